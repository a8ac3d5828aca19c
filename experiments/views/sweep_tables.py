"""A sweep's figures as text: the pairs that could fail over, and apart from them the rest."""

from __future__ import annotations

from typing import Iterable, NamedTuple

from ...controller.json_types import Json
from ...topologies.labfile.units import format_time
from ...topologies.model import REPAIRS
from ...topologies.names import some_of
from ..measure.cut_off import is_judged, never_recovered
from ..results.stats import ranked, worst
from ..results.windows import event_name, proves_nothing
from .tables import Table, format_outage, gap_cells, gap_headings, outage_tells_all

CUT_OFF_TITLE = "Cut off, with no working path left, and so not judged:"


class Step(NamedTuple):
    """A failure or a repair, with its probes' figures from all trials."""

    event: Json
    probes: list[Json]

    @property
    def judged(self) -> list[Json]:
        return [probe for probe in self.probes if probe["sent"] and is_judged(self.event, probe)]

    @property
    def cut_off(self) -> list[Json]:
        return [probe for probe in self.probes if probe.get("cut_off")]


def steps_of(result: Json) -> list[Step]:
    return [
        Step(repeats[0], [probe for event in repeats for probe in event["probes"]])
        for repeats in zip(*(trial["events"] for trial in result["trials"]))
    ]


def pairs_of(probes: Iterable[Json]) -> list[str]:
    return list(dict.fromkeys(map(_pair, probes)))


def method(result: Json) -> str:
    sweep, loops = result["sweep"], sum(trial["loops"] for trial in result["trials"])
    pairs = f"a seeded sample of {sweep['probed_pairs']} of the"
    pairs = "all" if sweep["probed_pairs"] == sweep["pairs"] else pairs
    interval = format_time(sweep["interval_s"])
    return f"pings every {interval} between {pairs} {sweep['pairs']} host pairs; loops: {loops}"


def outage_table(result: Json) -> Table:
    steps = steps_of(result)
    with_gaps = not outage_tells_all(probe for step in steps for probe in step.judged)
    headings = gap_headings(of_several=True) if with_gaps else []
    table = Table(["event", "worst outage>", "between", *headings, ""], [])
    for step in steps:
        gaps = gap_cells(step.judged) if with_gaps else []
        table.rows.append([event_name(step.event), *_worst_cells(step), *gaps, _remark(step)])
    return table


def cut_off_table(result: Json) -> Table:
    table, steps = Table(["event", "pairs", "back after the repair>"], []), steps_of(result)
    for fault, repair in zip(steps, steps[1:]):
        if fault.event["action"] in REPAIRS and fault.cut_off:
            returns = [probe["recovery_s"] for probe in repair.cut_off if probe["sent"]]
            back = format_outage(worst(returns)) if returns else "nothing sent"
            table.rows.append([event_name(fault.event), some_of(pairs_of(fault.cut_off)), back])
    return table


def worst_cases(result: Json) -> list[str]:
    """The longest outage, and the greatest total loss where that is more."""
    judged = [{**step.event, **probe} for step in steps_of(result) for probe in step.judged]
    if not judged:
        return ["worst case: no probed pair had a path left to fail over to"]
    longest, most = (_worst_by(key, judged) for key in ("outage_s", "total_loss_s"))
    if longest["outage_s"] == 0:
        return ["worst case: no loss between the pairs that had a path left"]
    lines = [f"worst case: {format_outage(longest['outage_s'])}, {_where(longest)}"]
    if most["total_loss_s"] != longest["outage_s"] and most["gap_count"] > 1:
        lost = f"{format_outage(most['total_loss_s'])} in {most['gap_count']} gaps"
        lines.append(f"most lost: {lost}, {_where(most)}")
    return lines


def _worst_cells(step: Step) -> list[str]:
    if not step.judged:
        return ["-", ""]
    probe = _worst_by("outage_s", step.judged)
    if probe["outage_s"] == 0:
        return ["no loss", ""]
    return [format_outage(probe["outage_s"]), _pair(probe)]


def _remark(step: Step) -> str:
    remarks = []
    if unhealed := pairs_of(filter(never_recovered, step.judged)):
        remarks.append(f"{len(unhealed)} never recovered: {some_of(unhealed)}")
        if healed := [p["outage_s"] for p in step.judged if p["outage_s"]]:
            remarks.append(f"the rest within {format_time(max(healed))}")
    if step.cut_off and step.event["action"] in REPAIRS:
        remarks.append(f"{len(pairs_of(step.cut_off))} cut off")
    if not any(probe["sent"] for probe in step.probes):
        remarks.append("nothing sent")
    elif proves_nothing(step.probes):
        remarks.append("on no probe's path: proves nothing")
    return "; ".join(remarks)


def _worst_by(figure: str, probes: Iterable[Json]) -> Json:
    return max(probes, key=lambda probe: ranked([probe[figure]]))


def _where(probe: Json) -> str:
    return f"{_pair(probe)}, after {event_name(probe)}"


def _pair(probe: Json) -> str:
    return f"{probe['from']} - {probe['to']}"
