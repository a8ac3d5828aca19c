"""Fails and restores every link or switch in turn, under probes between the hosts."""

from __future__ import annotations

import itertools
import os
import random
from dataclasses import replace
from functools import partial
from typing import Iterator

from ...controller.json_types import Json
from ...topologies.labfile.resolved import resolved_document
from ...topologies.labfile.units import format_time
from ...topologies.model import REPAIRS, Event, Lab, Probe
from ...topologies.problems import refuse
from ..measure.cut_off import WorkingPaths, is_judged, never_recovered
from ..measure.expectations import slack_at
from ..measure.history import settled_graph
from ..measure.probe_log import pace_of
from ..progress import Progress
from ..result_types import Result, Sweep, TrialResult
from ..results.windows import event_name
from ..review.prediction import converged_network
from ..trials.run import HELLO, run_setups
from ..trials.setups import Backend, Setup
from ..trials.trial import Trial
from ..trials.workers import Workers
from .batches import merge_batches

FAULTS = ("down", "silence", "one-way", "switch")
MOST_PAIRS = 32

# Each batch starts from the lab's first state, so a result does not depend on how batches are spread.
_TARGETS_A_BATCH = 8
_LIVE_SENDS_A_SECOND = 2000
_SLOW_INTERVAL, _FAST_INTERVAL = 0.01, 0.002


def sweep_lab(
    lab: Lab,
    fault: str,
    backend: Backend,
    workers: Workers,
    trials: int = 1,
    seed: int = 0,
    pcap: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    max_outage: float | None = None,
) -> Result:
    setup = sweep_setup(lab, fault, backend, trials, seed, max_outage)
    return run_setups([setup], workers, seed, pcap, progress)[0]


def sweep_setup(
    lab: Lab, fault: str, backend: Backend, trials: int, seed: int, max_outage: float | None
) -> Setup:
    generator, targets, backend = random.Random(seed), _targets(lab, fault), backend.suited_to(lab)
    start_up = converged_network(lab).take_notices()
    pairs = connected_pairs(lab, start_up)
    if not targets or not pairs:
        raise refuse(lab.name, "a sweep needs a link between switches, and two hosts in one VLAN")
    chosen = sample_pairs(pairs, generator)
    is_rapid = lab.mode != "stp" or lab.protection or backend.controller
    interval = _FAST_INTERVAL if is_rapid else _SLOW_INTERVAL
    interval = min((p.interval for p in lab.probes if p.kind != "iperf"), default=interval)
    speed = backend.speed
    if not backend.sim:
        interval = max(interval, len(chosen) * speed / _LIVE_SENDS_A_SECOND)
    interval = pace_of("ping", interval, backend.sim, speed)["interval_s"]
    probes = tuple(Probe(*pair, interval=interval) for pair in chosen)
    lab = replace(lab, probes=probes, events=(), duration=None)
    lab = replace(lab, resolved=resolved_document(lab))
    batches = [targets[i : i + _TARGETS_A_BATCH] for i in range(0, len(targets), _TARGETS_A_BATCH)]
    scripts = [
        [partial(_script, batch, generator.random()) for batch in batches] for _ in range(trials)
    ]
    about: Sweep = {
        "fault": fault,
        "pairs": len(pairs),
        "probed_pairs": len(chosen),
        "interval_s": interval,
        "max_outage_s": max_outage,
    }
    judged = partial(_judged, WorkingPaths(lab, start_up), max_outage, slack_at(speed))
    return Setup(lab, backend, scripts, merge=judged, sweep=about)


def _judged(
    paths: WorkingPaths, max_outage: float | None, slack: float, batches: list[TrialResult]
) -> TrialResult:
    trial = merge_batches(batches)
    paths.mark(trial["events"])
    if "storm" not in trial:
        trial["failures"] += _failures(trial, max_outage, slack)
    return trial


def has_failed_failover(result: Json) -> bool:
    faults = (e for trial in result["trials"] for e in trial["events"] if e["action"] in REPAIRS)
    return any(never_recovered(p) and not p["cut_off"] for e in faults for p in e["probes"])


def _targets(lab: Lab, fault: str) -> list[Event]:
    if fault == "switch":
        return [Event(0, "power-off", name) for name in lab.switches]
    return [
        Event(0, fault, str(link.ends[side]), index, side)
        for index, link in enumerate(lab.links)
        if link.starts_up and not any(end.node in lab.hosts for end in link.ends)
        for side in ((0, 1) if fault == "one-way" else (int(link.ends[0].node in lab.hubs),))
    ]


def connected_pairs(lab: Lab, start_up: list[Json]) -> list[tuple[str, str]]:
    graph = settled_graph(lab, start_up)
    pairs: list[tuple[str, str]] = []
    placed: set[str] = set()
    for host in (host for host in lab.hosts if host not in placed):
        routes = graph.routes(host)
        island = [other for other in lab.hosts if (other, None) in routes]
        placed.update(island)
        pairs += itertools.combinations(island, 2)
    return pairs


def sample_pairs(pairs: list[tuple[str, str]], generator: random.Random) -> list[tuple[str, str]]:
    """As many different hosts as may be, so that few links go unprobed."""
    if len(pairs) <= MOST_PAIRS:
        return pairs
    shuffled = generator.sample(pairs, min(len(pairs), 100 * MOST_PAIRS))
    seen: set[str] = set()
    fresh = []
    for pair in shuffled:
        if seen.isdisjoint(pair):
            seen.update(pair)
            fresh.append(pair)
    return list(dict.fromkeys(fresh + shuffled))[:MOST_PAIRS]


def _script(targets: list[Event], seed: float, trial: Trial) -> TrialResult:
    generator, network = random.Random(seed), trial.network
    trial.begin()
    for fault in targets:
        for event in (fault, replace(fault, action=REPAIRS[fault.action])):
            trial.wait(network.now() + generator.uniform(0, HELLO))
            trial.play(replace(event, at=round(network.now() - trial.origin, 6)))
            trial.settle()
    return trial.finish()


def _failures(trial: Json, max_outage: float | None, slack: float) -> Iterator[str]:
    for event in trial["events"]:
        for probe in (probe for probe in event["probes"] if is_judged(event, probe)):
            pair, cause = f"{probe['from']} to {probe['to']}", f"after {event_name(event)}"
            if never_recovered(probe):
                if max_outage is not None or event["action"] not in REPAIRS:
                    yield f"{pair} did not recover {cause}"
            elif max_outage is None:
                continue
            elif not probe["sent"]:
                yield f"{pair} sent nothing {cause}: shorten the interval of the lab's probes"
            elif probe["total_loss_s"] > max_outage + slack:
                lost = format_time(probe["total_loss_s"])
                if probe["gap_count"] > 1:
                    lost += f" in {probe['gap_count']} gaps"
                yield f"{pair} lost {lost} {cause}, and may lose {format_time(max_outage)}"
