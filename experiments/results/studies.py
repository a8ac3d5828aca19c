"""A study's result: made from its cells' results, and taken apart into them again."""

from __future__ import annotations

from collections import defaultdict
from typing import Iterator, Mapping, NamedTuple, Sequence

from ...controller.json_types import Json
from ...topologies.model import REPAIRS
from ..measure.cut_off import is_judged
from ..result_types import Result, StudyCell, Summary
from .stats import median, median_interval, worst
from .windows import event_name, proves_nothing, windows


class Sample(NamedTuple):
    """What one event cost the probe that fared worst. None is never having recovered."""

    outage: float | None
    total_loss: float | None
    is_off_path: bool


def join_cells(
    source: str, results: Sequence[Result], varied: dict[str, list[str]], resumed: int
) -> Result:
    """The trials are in the order in which they were run. The header is the first cell's."""
    cells = []
    for result in results:
        cell: StudyCell = {
            "params": result["trials"][0]["params"],
            "lab": result["lab"],
            "speed": result["speed"],
            "environment": result["environment"],
            "summaries": list(summaries(result)),
        }
        cells.append({**cell, "sweep": result["sweep"]} if "sweep" in result else cell)
    names = {result["lab"] for result in results}
    trials = (trial for result in results for trial in result["trials"])
    return {
        **results[0],
        "lab": names.pop() if len(names) == 1 else source,
        "trials": sorted(trials, key=lambda trial: trial["order"]),
        "study": {
            "varied": varied,
            "resumed_trials": resumed,
            "cells": cells,
        },
    }


def cells_of(result: Json) -> Iterator[tuple[dict[str, str], Json]]:
    """Each cell's varied values and its own result. A result that is no study's is one cell."""
    if "study" not in result:
        yield {}, result
        return
    trials = defaultdict(list)
    for trial in result["trials"]:
        trials[frozenset(trial["params"].items())].append(trial)
    for cell in result["study"]["cells"]:
        header = {key: value for key, value in cell.items() if key not in ("params", "summaries")}
        own = {**result, **header, "trials": trials[frozenset(cell["params"].items())]}
        del own["study"]
        yield {name: cell["params"][name] for name in result["study"]["varied"]}, own


def label_of(params: Mapping[str, str]) -> str:
    return ", ".join(f"{name}={value}" for name, value in params.items())


def samples_of(result: Json) -> dict[str, list[Sample]]:
    """By event, with one for each trial. All of a sweep's failures count as one event, as do its repairs."""
    found: defaultdict[str, list[Sample]] = defaultdict(list)
    for trial in result["trials"]:
        for event in windows(trial):
            name = f"{event_name(event)} at {event['at_s']:g} s" if event["target"] else "whole run"
            if "sweep" in result:
                name = "each failure" if event["action"] in REPAIRS else "each repair"
            probes = [p for p in event["probes"] if p["sent"] and is_judged(event, p)]
            if "storm" in trial and event["probes"]:
                found[name].append(Sample(None, None, False))
            elif probes:
                outage, total = (
                    worst([p[k] for p in probes]) for k in ("outage_s", "total_loss_s")
                )
                found[name].append(Sample(outage, total, proves_nothing(probes)))
    return dict(found)


def telling(samples: Sequence[Sample]) -> list[Sample]:
    """A fault off every probe's path measures nothing, and would only pull a median down."""
    return [sample for sample in samples if not sample.is_off_path] or list(samples)


def summaries(result: Json) -> Iterator[Summary]:
    for event, samples in samples_of(result).items():
        counted = telling(samples)
        outages = [sample.outage for sample in counted]
        low, high, confidence = median_interval(outages)
        yield {
            "event": event,
            "n": len(counted),
            "never_recovered": outages.count(None),
            "off_path": sum(sample.is_off_path for sample in samples),
            "median_s": median(outages),
            "interval_s": (low, high),
            "confidence": confidence,
            "worst_s": worst(outages),
            "median_total_loss_s": median([sample.total_loss for sample in counted]),
        }
