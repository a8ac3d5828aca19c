"""A result's figures by what was measured, with a value for each trial."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ...controller.json_types import Json
from ..measure.cut_off import is_judged
from .studies import cells_of, label_of
from .windows import event_name, windows


@dataclass
class Series:
    outages: list[float | None] = field(default_factory=list)
    total_losses: list[float | None] = field(default_factory=list)
    judged: bool = False

    @property
    def has_several_gaps(self) -> bool:
        return any((total or 0) > (one or 0) for one, total in zip(self.outages, self.total_losses))


def series(result: Json) -> dict[str, Series]:
    if "study" in result:
        return {
            f"{label_of(params)}; {label}": measured
            for params, cell in cells_of(result)
            for label, measured in series(cell).items()
        }
    if "cells" in result:
        return {
            "{topology}, {fault}: {contender}".format(**cell): Series(
                cell["outages_s"], cell.get("total_losses_s", []), judged=True
            )
            for cell in result["cells"]
            if cell["outages_s"]
        }
    found: defaultdict[str, Series] = defaultdict(Series)
    for trial in result["trials"]:
        repeats: Counter[str] = Counter()
        for event in windows(trial):
            for probe in event["probes"]:
                label = f"{event_name(event)}: {probe['kind']} {probe['from']} > {probe['to']}"
                repeats[label] += 1
                if repeats[label] > 1:
                    label += f" ({repeats[label]})"
                if probe["sent"]:
                    found[label].outages.append(probe["outage_s"])
                    found[label].total_losses.append(probe["total_loss_s"])
                    found[label].judged |= is_judged(event, probe)
    return dict(found)
