"""A seeded run of link, switch and controller faults, checked by broadcast after each."""

from __future__ import annotations

import random
from dataclasses import replace

from ....controller.json_types import Json
from ....topologies.model import REPAIRS, Event
from ...backends.network import Network
from ...measure.probe_log import ProbeLog
from ...progress import Progress
from ...trials.trial import Trial

_MOST_FAULTS_AT_ONCE = 2
_RETURNS = {"pause": "resume", "kill": "start"}
_SENDS_JUDGED = 3


def soak(count: int, seed: int, network: Network, progress: Progress | None = None) -> Json:
    """The lab's probes are broadcasts. Those whose hosts cables still join must get through."""
    generator, trial, lab = random.Random(seed), Trial(network, progress), network.lab
    trunks = [i for i, link in enumerate(lab.links) if link.joins_switches]
    trial.wait_until_ready()
    logs, unreached = network.start_probes(lab.probes), []
    priority_vectors: list[Event] = []
    for number in range(count):
        away = generator.choice([*_RETURNS, *[""] * 18])
        if away:
            network.faults.apply(Event(0, "controller", away))
        if len(priority_vectors) == _MOST_FAULTS_AT_ONCE or (
            priority_vectors and generator.random() < 0.5
        ):
            fault = priority_vectors.pop(generator.randrange(len(priority_vectors)))
            event = replace(fault, action=REPAIRS[fault.action])
        else:
            link = generator.choice(
                [link for link in trunks if link not in network.faults.failed_links()]
            )
            event = Event(
                0,
                generator.choice(["down", "down", "power-off"]),
                lab.links[link].ends[0].node,
                link,
            )
            event = replace(event, link=None) if event.action == "power-off" else event
            priority_vectors.append(event)
        network.faults.apply(event)
        if away:
            trial.wait(network.now() + generator.uniform(0, 8))
            network.faults.apply(Event(0, "controller", _RETURNS[away]))
        trial.wait(network.now() + 1)
        trial.wait_until_ready()
        trial.wait(network.now() + (_SENDS_JUDGED + 1) * lab.probes[0].interval)
        joined = _joined_to(lab.probes[0].source, network)
        unreached += [
            number
            for probe, log in zip(lab.probes, logs)
            if probe.target in joined and not _answers(log)
        ]
        network.take_notices()
    network.stop_probes()
    copies = max(max(log.answers) for log in logs)
    return {"faults": count, "most_copies": copies, "unreached_after": sorted(set(unreached))}


def _answers(log: ProbeLog) -> bool:
    return any(log.answers[-_SENDS_JUDGED:])


def _joined_to(host: str, network: Network) -> set[str]:
    failed, joined = network.faults.failed_links(), {host}
    pairs = [
        {end.node for end in link.ends}
        for i, link in enumerate(network.lab.links)
        if i not in failed
    ]
    while grown := set().union(*(pair for pair in pairs if pair & joined)) - joined:
        joined |= grown
    return joined
