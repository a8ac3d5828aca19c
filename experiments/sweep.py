"""Fails and restores every link or switch in turn, under probes between the hosts."""

from __future__ import annotations

import itertools
import os
import random
from dataclasses import replace
from functools import partial

from ..topologies.model import REPAIRS, Event, Lab, Probe
from ..topologies.problems import refuse
from ..topologies.resolved import resolved_document
from .network import Json
from .prediction import converged_network, forwarding_graph
from .run import HELLO, Backend, run_scripts
from .trial import Progress, Trial
from .workers import Workers

MOST_PAIRS = 32

# Each batch has a network of its own, so a result does not depend on how batches are spread.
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
) -> Json:
    generator, targets = random.Random(seed), _targets(lab, fault)
    pairs = _connected_pairs(lab)
    if not targets or not pairs:
        raise refuse(lab.name, "a sweep needs a link between switches, and two hosts in one VLAN")
    chosen = _sample(pairs, generator)
    interval = _FAST_INTERVAL if lab.mode == "rstp" or lab.protection else _SLOW_INTERVAL
    interval = min((probe.interval for probe in lab.probes), default=interval)
    if not backend.sim:
        interval = max(interval, len(chosen) * backend.speed / _LIVE_SENDS_A_SECOND)
    probes = tuple(Probe(*pair, interval=interval) for pair in chosen)
    lab = replace(lab, probes=probes, events=(), duration=None)
    lab = replace(lab, resolved=resolved_document(lab))
    batches = [targets[i : i + _TARGETS_A_BATCH] for i in range(0, len(targets), _TARGETS_A_BATCH)]
    scripts = [
        partial(_script, batch, generator.random()) for _ in range(trials) for batch in batches
    ]
    result = run_scripts(lab, scripts, backend, workers, seed, pcap, progress)
    parts = iter(result["trials"])
    result["trials"] = [_merge([next(parts) for _ in batches]) for _ in range(trials)]
    result["sweep"] = {
        "fault": fault,
        "pairs": len(pairs),
        "probed_pairs": len(chosen),
        "interval_s": interval,
    }
    return result


def _targets(lab: Lab, fault: str) -> list[Event]:
    if fault == "switch":
        return [Event(0, "power-off", name) for name in lab.switches]
    return [
        Event(0, fault, str(link.ends[side]), index, side)
        for index, link in enumerate(lab.links)
        if link.starts_up and not any(end.node in lab.hosts for end in link.ends)
        for side in ((0, 1) if fault == "one-way" else (int(link.ends[0].node in lab.hubs),))
    ]


def _connected_pairs(lab: Lab) -> list[tuple[str, str]]:
    graph = forwarding_graph(converged_network(lab))
    pairs: list[tuple[str, str]] = []
    placed: set[str] = set()
    for host in (host for host in lab.hosts if host not in placed):
        routes = graph.routes(host)
        island = [other for other in lab.hosts if (other, None) in routes]
        placed.update(island)
        pairs += itertools.combinations(island, 2)
    return pairs


def _sample(pairs: list[tuple[str, str]], generator: random.Random) -> list[tuple[str, str]]:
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


def _script(targets: list[Event], seed: float, trial: Trial) -> Json:
    generator, network = random.Random(seed), trial.network
    trial.begin()
    for fault in targets:
        for event in (fault, replace(fault, action=REPAIRS[fault.action])):
            trial.wait(network.now() + generator.uniform(0, HELLO))
            trial.play(replace(event, at=round(network.now() - trial.origin, 6)))
            trial.settle()
    return trial.finish()


def _merge(parts: list[Json]) -> Json:
    """Lays the batches end to end, as if one network had seen them all."""
    merged: Json = {
        **parts[0],
        "events": [],
        "timeline": [],
        "roots": [],
        "protection": [],
        "loops": 0,
        "duration_s": 0.0,
        "failures": [],
    }
    del merged["probes"]
    for part in parts:
        offset = merged["duration_s"]
        for event in part["events"]:
            for probe in event["probes"]:
                probe.pop("around", None)
                probe["gaps"] = [[t and round(t + offset, 6) for t in gap] for gap in probe["gaps"]]
                if event["action"] in REPAIRS.values() and probe["outage_s"] is None:
                    pair = f"{probe['from']} to {probe['to']}"
                    merged["failures"].append(
                        f"{pair} did not recover after {event['action']} {event['target']}"
                    )
        for key in ("events", "timeline", "roots", "protection"):
            merged[key] += [_put_off(e, offset) for e in part[key] if not offset or e["at_s"] >= 0]
        merged["loops"] += part["loops"]
        merged["failures"] += part["failures"]
        merged["duration_s"] = round(offset + part["duration_s"], 6)
        merged["final"] = part["final"]
    return merged


def _put_off(entry: Json, offset: float) -> Json:
    times: Json = {
        key: round(entry[key] + offset, 6) for key in ("at_s", "played_s") if key in entry
    }
    return {**entry, **times}
