"""One benchmark trial, inside a sandbox: the same probe and the same fault for every contender."""

from __future__ import annotations

import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...topologies.model import Event, Probe
from ..network import Json
from ..probe_log import ProbeLog
from ..trial import Progress, Trial

if TYPE_CHECKING:
    from ..live.network import LiveNetwork

_SENDS_BEFORE = 100
_SHARE_ON_LINK = 0.8
_LOOK_EVERY = 0.05
_LEARNING_TIME = 1


@dataclass(frozen=True)
class Pace:
    """In real seconds. A path has healed once it has answered for `steady`."""

    interval: float
    steady: float
    give_up: float


QUICK = Pace(interval=0.001, steady=0.3, give_up=5)
SLOW = Pace(interval=0.02, steady=3, give_up=90)
# For a large or loaded network, where only healing at all is asked.
PATIENT = Pace(interval=0.02, steady=1, give_up=10)


@dataclass(frozen=True)
class Attempt:
    """`link` must carry the probe beforehand. `least` is how long to watch in any case."""

    source: str
    target: str
    link: int | None
    event: Event | None
    pace: Pace
    phase: float = 0
    least: float = 0


def await_ready(network: LiveNetwork, _: Progress | None = None) -> Json:
    Trial(network).wait_until_ready()
    return network.environment()


def apply_unwatched(event: Event, network: LiveNetwork, _: Progress | None) -> None:
    network.faults.apply(event)


def kill_controller(network: LiveNetwork, _: Progress | None) -> None:
    """Every host speaks first: a dead controller learns none, and their frames would flood for good."""
    network.introduce(list(network.lab.hosts))
    time.sleep(_LEARNING_TIME)
    network.faults.apply(Event(0, "controller", "kill"))


def time_outage(attempt: Attempt, network: LiveNetwork, _: Progress | None) -> Json:
    """`outage_s` is in real seconds, or None. `refused` says why a trial does not count."""
    speed, pace = network.options.speed, attempt.pace
    Trial(network).wait_until_ready()
    time.sleep(attempt.phase)
    network.introduce([attempt.source, attempt.target])
    (log,) = network.start_probes(
        [Probe(attempt.source, attempt.target, interval=pace.interval * speed)]
    )
    refusal = _refusal(attempt, network, log)
    start = network.now()
    if attempt.event is not None and not refusal:
        network.faults.apply(attempt.event)
    time.sleep(0 if refusal else max(attempt.least, pace.steady))
    while (
        not (refusal or _is_steady(log, pace))
        and network.now() < start + (attempt.least + pace.give_up) * speed
    ):
        time.sleep(_LOOK_EVERY)
    network.stop_probes()
    first = log.boundary(start, network.probe_flight_time)
    outage = log.figures(first, len(log.sent), start)["outage_s"]
    return {
        "outage_s": outage and round(outage / speed, 6),
        "longest_pause_s": round(log.longest_pause(max(first - 1, 0)) / speed, 6),
        "refused": refusal,
    }


def _is_steady(log: ProbeLog, pace: Pace) -> bool:
    """The very latest sends are still on their way, and are left out."""
    recent = log.answers[
        -round(pace.steady / pace.interval) : -round(_LOOK_EVERY / pace.interval) - 1
    ]
    return 0 not in recent


def _refusal(attempt: Attempt, network: LiveNetwork, log: ProbeLog) -> str:
    before = _frames_on(network, attempt.link)
    time.sleep(_SENDS_BEFORE * attempt.pace.interval)
    answered = len(log.answers) - log.answers.count(0)
    if attempt.link is None:
        return ""
    if answered < _SHARE_ON_LINK * len(log.answers):
        return "the path did not work before the fault"
    crossed = _frames_on(network, attempt.link) - before
    return "" if crossed >= 2 * _SHARE_ON_LINK * answered else "the fault was off the probe's path"


def _frames_on(network: LiveNetwork, link: int | None) -> int:
    """By the interface's own counters, which take nobody's word for where the tree lies."""
    if link is None:
        return 0
    folder = Path("/sys/class/net", network.testbed.topo.interface(network.lab.links[link].ends[0]))
    return sum(
        int((folder / "statistics" / name).read_text()) for name in ("tx_packets", "rx_packets")
    )
