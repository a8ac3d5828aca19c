"""Gives each event of a trial the figures of its window, and says whether it struck the path."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import List, Optional, Sequence

from ...controller.json_types import Json
from ...topologies.model import REPAIRS, Event, Lab, Probe
from ..backends.network import Network
from ..measure.history import History
from ..measure.probe_log import ProbeLog, pace_of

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
) -> list[Json]:
    lab = network.lab
    entries = {
        id(played): {
            **describe_event(played.event),
            "played_s": round(played.time - origin, 6),
            **played.output,
            "probes": [],
        }
        for played in events
    }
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
            figures = {
                **describe_with_pace(probe, network),
                **log.figures(first, last, origin, start),
            }
            for played in group:
                paths = before if played.event.action in REPAIRS else after
                on_path = _on_path(lab, played.event, paths[index])
                entries[id(played)]["probes"].append({**figures, "on_path": on_path})
    return list(entries.values())


def describe_probe(probe: Probe) -> Json:
    return {"from": probe.source, "to": probe.target, "kind": probe.kind}


def describe_with_pace(probe: Probe, network: Network) -> Json:
    pace = pace_of(probe.kind, probe.interval, network.simulated, network.speed)
    return {**describe_probe(probe), **pace}


def describe_event(event: Event) -> Json:
    link = {"link": event.link, "side": event.side} if event.link is not None else {}
    commands = {"commands": list(event.commands)} if event.commands else {}
    return {"at_s": event.at, "action": event.action, "target": event.target, **link, **commands}


def _paths(lab: Lab, history: History, time: float) -> list[_Path]:
    graph = history.graph_before(time)
    routes = {source: graph.routes(source) for source in {probe.source for probe in lab.probes}}
    return [routes[probe.source].get((probe.target, None)) for probe in lab.probes]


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
