"""Gives each event of a trial the figures of its window, and says whether it struck the path."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import List, Optional, Sequence, cast

from ...controller.json_types import Json
from ...topologies.model import REPAIRS, Event, Lab, Probe
from ..backends.network import Network
from ..measure.history import History
from ..measure.probe_log import ProbeLog, pace_of
from ..result_types import EventResult, ProbeFigures, ProbeName, WindowFigures

_Path = Optional[List[List[int]]]


@dataclass
class Played:
    event: Event
    time: float
    output: Json


def measure_events(
    network: Network,
    events: Sequence[Played],
    history: History,
    logs: list[ProbeLog],
    origin: float,
) -> list[EventResult]:
    lab = network.lab
    entries = {id(played): _event_result(played, origin) for played in events}
    measured = [played for played in events if not played.event.only_looks]
    # Events of the same moment are one failure, and share its figures.
    moments = {played.event.at: played.time for played in reversed(measured)}
    starts = sorted(moments.values())
    for start, end in zip(starts, [*starts[1:], math.inf]):
        group = [played for played in measured if moments[played.event.at] == start]
        before = _paths(lab, history, start)
        restores = any(played.event.action not in (*REPAIRS, "do") for played in group)
        after = _paths(lab, history, end) if restores else before
        for index, (probe, log) in enumerate(zip(lab.probes, logs)):
            first, last = (log.boundary(time, network.probe_flight_time) for time in (start, end))
            figures = probe_figures(probe, network, log.figures(first, last, origin, start))
            for played in group:
                paths = before if played.event.action in REPAIRS else after
                on_path = _on_path(lab, played.event, paths[index])
                entries[id(played)]["probes"].append({**figures, "on_path": on_path})
    return list(entries.values())


def describe_probe(probe: Probe) -> ProbeName:
    return {"from": probe.source, "to": probe.target, "kind": probe.kind}


def probe_figures(probe: Probe, network: Network, window: WindowFigures) -> ProbeFigures:
    pace = pace_of(probe.kind, probe.interval, network.simulated, network.speed)
    return cast(ProbeFigures, {**describe_probe(probe), **pace, **window})


def describe_event(event: Event) -> EventResult:
    """As if it had been played on time, and no probe had run."""
    entry: EventResult = {
        "at_s": event.at,
        "action": event.action,
        "target": event.target,
        "played_s": event.at,
        "probes": [],
    }
    if event.link is not None:
        entry["link"], entry["side"] = event.link, event.side
    if event.commands:
        entry["commands"] = list(event.commands)
    return entry


def _event_result(played: Played, origin: float) -> EventResult:
    entry = describe_event(played.event)
    entry["played_s"] = round(played.time - origin, 6)
    if "output" in played.output:
        entry["output"] = played.output["output"]
    if "error" in played.output:
        entry["error"] = played.output["error"]
    return entry


def _paths(lab: Lab, history: History, time: float) -> list[_Path]:
    graph = history.graph_before(time)
    routes = {source: graph.routes(source) for source in {probe.source for probe in lab.probes}}
    paths = (routes[probe.source].get((probe.target, None)) for probe in lab.probes)
    return [path and history.with_detours(path) for path in paths]


def _on_path(lab: Lab, event: Event, path: _Path) -> bool | None:
    """None where it cannot be told: a command, or one member of a bundle."""
    if event.action in ("do", "controller"):
        return None
    for hop in path or []:
        if event.link in hop:
            return True if len(hop) == 1 else None
        if event.link is None and any(end.node == event.target for end in lab.links[hop[0]].ends):
            return True
    return False
