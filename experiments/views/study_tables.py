"""A study's figures as rows of text, and what a trial cost on the control channel."""

from __future__ import annotations

from typing import Iterator, Sequence

from ...controller.json_types import Json
from ...topologies.labfile.units import time_or_never
from ..results.stats import CONFIDENCE, median
from ..results.studies import cells_of
from ..results.windows import event_name, windows
from .tables import Table

METHOD = (
    "Each figure is the outage of the probe that fared worst. The interval is for the median,"
    " by order statistics, and needs 6 samples to reach 95%."
)


def study_table(result: Json) -> Table:
    study = result["study"]
    figures = ["n>", "median>", "95% interval>", "worst>", "never recovered>"]
    table = Table([*study["varied"], "event", *figures, ""], [])
    rows: dict[str, list[list[str]]] = {}
    for (params, own), cell in zip(cells_of(result), study["cells"]):
        for summary in cell["summaries"]:
            remarks = "; ".join([*_remarks(summary), *_remarks_on_trials(own["trials"])])
            row = [*params.values(), summary["event"], *_cells(summary), remarks]
            rows.setdefault(summary["event"], []).append(row)
        if not cell["summaries"]:
            times = median([trial["converged_s"] for trial in own["trials"]])
            remark = f"no probe ran; converged in {time_or_never(times)}"
            row = [*params.values(), "", str(len(own["trials"])), "-", "-", "-", "-", remark]
            rows.setdefault("", []).append(row)
    table.rows.extend(row for of_one_event in rows.values() for row in of_one_event)
    return table


def _cells(summary: Json) -> list[str]:
    low, high = map(time_or_never, summary["interval_s"])
    interval = f"{low} to {high}" if summary["n"] > 1 else "-"
    if summary["n"] > 1 and summary["confidence"] < CONFIDENCE:
        interval += f" (only {summary['confidence']:.0%})"
    middle, most = time_or_never(summary["median_s"]), time_or_never(summary["worst_s"])
    return [str(summary["n"]), middle, interval, most, str(summary["never_recovered"])]


def _remarks(summary: Json) -> Iterator[str]:
    if summary["median_total_loss_s"] != summary["median_s"]:
        yield f"several gaps: median total loss {time_or_never(summary['median_total_loss_s'])}"
    if summary["off_path"] == summary["n"] and summary["worst_s"] == 0:
        yield "off the probes' paths: proves nothing"
    elif summary["off_path"]:
        yield f"{summary['off_path']} more were off the probes' paths"


def _remarks_on_trials(trials: Sequence[Json]) -> Iterator[str]:
    if storms := sum("storm" in trial for trial in trials):
        yield f"{storms} stormed"
    elif loops := sum(bool(trial["loops"]) for trial in trials):
        yield f"{loops} looped"


def control_table(result: Json) -> Table:
    """Medians over the trials, and over all of a sweep's events of one kind. Only live ones count."""
    names = list(result.get("study", {}).get("varied", ()))
    figures = ["control messages>", "bytes>", "in>", "rules before>", "after>"]
    table = Table([*names, "event", *figures], [])
    for params, own in cells_of(result):
        alike: dict[object, list[Json]] = {}
        for event in (e for trial in own["trials"] for e in windows(trial) if "control" in e):
            key = event["action"] if "sweep" in own else (event["at_s"], event_name(event))
            alike.setdefault(key, []).append(event)
        for events in alike.values():
            name = f"each {events[0]['action']}" if "sweep" in own else event_name(events[0])
            counts = [_middle(events, "control", key) for key in ("messages", "bytes")]
            seconds = time_or_never(median([event["control"]["seconds"] for event in events]))
            rules = [_middle(events, "rules", key) for key in ("before", "after")]
            table.rows.append([*params.values(), name, *counts, seconds, *rules])
    return table


def _middle(events: Sequence[Json], group: str, key: str) -> str:
    known = [event[group][key] for event in events if event[group][key] is not None]
    return f"{median(known):,.0f}" if known else "-"
