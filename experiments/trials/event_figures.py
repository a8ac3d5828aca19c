"""Gives each event of a trial the figures of its window, and says whether it struck the path."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import List, Optional, Sequence, cast

from ...controller.json_types import Json
from ...topologies.model import REPAIRS, Event, Lab, Probe
from ..backends.network import Network, Observation
from ..measure.history import History
from ..measure.path_quality import count_reordered, round_trips, settled_round_trip, throughput
from ..measure.probe_log import ProbeLog, pace_of
from ..result_types import ControlTraffic, EventResult, ProbeFigures, ProbeName, RulesInUse

# Its links, hop by hop. None if it is not known.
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
    observations: Sequence[Observation],
    origin: float,
    finish: float,
) -> list[EventResult]:
    lab = network.lab
    entries = {id(played): _event_result(played, origin) for played in events}
    measured = [played for played in events if not played.event.only_looks]
    # Events of the same moment are one failure, and share its figures.
    moments = {played.event.at: played.time for played in reversed(measured)}
    starts = sorted(moments.values())
    is_sniffed = any(observation.paths is not None for observation in observations)

    def paths_until(since: float, time: float) -> list[_Path]:
        if is_sniffed:
            return _seen_paths(lab, _latest(observations, since, time))
        return _paths(lab, history, time)

    for previous, start, end in zip([-math.inf, *starts], starts, [*starts[1:], math.inf]):
        group = [played for played in measured if moments[played.event.at] == start]
        before = paths_until(previous, start)
        restores = any(played.event.action not in (*REPAIRS, "do") for played in group)
        after = paths_until(start, end) if restores else before
        for index, (probe, log) in enumerate(zip(lab.probes, logs)):
            edges = [log.boundary(t, network.probe_flight_time) for t in (previous, start, end)]
            figures = _probe_figures(probe, network, log, edges[1], edges[2], origin, start)
            if probe.kind == "ping":
                was, now = (settled_round_trip(log, *edges[n : n + 2]) for n in (0, 1))
                figures["rtt_s"] = {"before": was, "after": now}
            for played in group:
                paths = before if played.event.action in REPAIRS else after
                on_path = _on_path(lab, played.event, paths[index])
                entries[id(played)]["probes"].append({**figures, "on_path": on_path})
        if counted := control_figures(network, observations, start, min(end, finish), previous):
            for played in group:
                entries[id(played)]["control"], entries[id(played)]["rules"] = counted
    return list(entries.values())


def control_figures(
    network: Network,
    observations: Sequence[Observation],
    start: float,
    end: float,
    previous: float = -math.inf,
) -> tuple[ControlTraffic, RulesInUse] | None:
    """`previous` is the time of the event before, from which on the rules were as they were."""
    traffic = network.control_traffic(start, end)
    before, after = (_latest(observations, *span) for span in ((previous, start), (start, end)))
    rules: RulesInUse = {"before": before and before.rules, "after": after and after.rules}
    return (traffic, rules) if traffic else None


def _latest(observations: Sequence[Observation], start: float, end: float) -> Observation | None:
    return next((seen for seen in reversed(observations) if start < seen.time <= end), None)


def describe_probe(probe: Probe) -> ProbeName:
    return {"from": probe.source, "to": probe.target, "kind": probe.kind}


def whole_probe(probe: Probe, network: Network, log: ProbeLog, origin: float) -> ProbeFigures:
    figures = _probe_figures(probe, network, log, 0, len(log.sent), origin)
    if probe.kind == "ping" and log.has_delays:
        figures["round_trips"] = round_trips(log, origin)
    return figures


def _probe_figures(
    probe: Probe,
    network: Network,
    log: ProbeLog,
    first: int,
    end: int,
    origin: float,
    event_time: float | None = None,
) -> ProbeFigures:
    pace = pace_of(probe.kind, probe.interval, network.simulated, network.speed)
    if (shortest := log.shortest_gap) > 1:
        pace["resolution_s"] = round(pace["resolution_s"] + (shortest - 1) * pace["interval_s"], 6)
    window = log.figures(first, end, origin, event_time)
    figures = cast(ProbeFigures, {**describe_probe(probe), **pace, **window})
    figures["reordered"] = count_reordered(log, first, end)
    if probe.kind == "iperf":
        figures["throughput"] = throughput(log, first, end, origin)
    return figures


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
    return [history.with_detours(path or []) for path in paths]


def _seen_paths(lab: Lab, observation: Observation | None) -> list[_Path]:
    seen = (observation and observation.paths) or [None] * len(lab.probes)
    return [None if links is None else [[link] for link in links] for links in seen]


def _on_path(lab: Lab, event: Event, path: _Path) -> bool | None:
    """None where it cannot be told: a command, one member of a bundle, or a path not seen."""
    if event.action in ("do", "controller") or path is None:
        return None
    for hop in path:
        if event.link in hop:
            return True if len(hop) == 1 else None
        if event.link is None and any(end.node == event.target for end in lab.links[hop[0]].ends):
            return True
    return False
