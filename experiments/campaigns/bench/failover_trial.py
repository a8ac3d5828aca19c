"""One benchmark trial, inside a sandbox: the same probe and the same fault for every contender."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import Sequence

from ....controller.json_types import Json
from ....topologies.labfile.units import format_time
from ....topologies.model import End, Event, Probe
from ...backends.network import RealNetwork
from ...measure.probe_log import ProbeLog
from ...progress import Progress
from ...trials.trial import Trial, quiet_time
from .bench_topologies import FaultCase

_SENDS_BEFORE = 100
_SHARE_ON_LINK = 0.8
_LOOK_EVERY = 0.05
# A busy switch daemon can sit on frames for this long, and they are then late and not lost.
_LATEST_ANSWER = 0.1
_LEARNING_TIME = 1
_CHANGES = "flow-mod", "group-mod"
# The protocol looks ready for a while after these, which leave the carrier as it is.
_UNSEEN_ACTIONS = ("silence", "one-way", "mend")


@dataclass(frozen=True)
class Pace:
    """In real seconds. A path has healed once it has answered for `steady`."""

    interval: float
    steady: float
    give_up: float


QUICK = Pace(interval=0.001, steady=0.3, give_up=5)
# Long enough for RSTP to count to infinity.
COUNTING = Pace(interval=0.001, steady=0.3, give_up=30)
SLOW = Pace(interval=0.02, steady=3, give_up=90)
UNKNOWN = Pace(interval=0.001, steady=1, give_up=90)
# For a large or loaded network, where only healing at all is asked.
PATIENT = Pace(interval=0.02, steady=1, give_up=10)


@dataclass(frozen=True)
class Attempt:
    """`link` must carry the probe beforehand. `least` is how long to watch in any case."""

    source: str
    target: str
    link: int | None
    events: Sequence[Event]
    pace: Pace
    phase: float = 0
    least: float = 0


def await_ready(network: RealNetwork, _: Progress | None = None) -> Json:
    Trial(network).wait_until_ready()
    return network.environment()


def apply_events(events: Sequence[Event], network: RealNetwork, _: Progress | None = None) -> None:
    for event in events:
        if event.action != "do":
            network.faults.apply(event)
        for line in (*event.commands, "end") if event.commands else ():
            network.execute(event.target, line)


def undo_unwatched(events: Sequence[Event], network: RealNetwork, _: Progress | None) -> None:
    """The next trial must not take the network for ready before the protocol has noticed."""
    apply_events(events, network)
    if any(event.action in _UNSEEN_ACTIONS for event in events):
        Trial(network).wait(network.now() + quiet_time(network.lab))


def kill_controller(network: RealNetwork, _: Progress | None) -> None:
    """Every host speaks first: a dead controller learns none, and their frames would flood for good."""
    network.introduce(list(network.lab.hosts))
    time.sleep(_LEARNING_TIME)
    network.faults.apply(Event(0, "controller", "kill"))


def on_the_uplink_in_use(case: FaultCase, network: RealNetwork, _: Progress | None) -> FaultCase:
    """A user's controller may leave the sender's switch by another link than our tree does."""
    links, (event,) = network.lab.links, case.events
    (own,) = (link for link in links if End(case.source, 1) in link.ends)
    switch = next(end.node for end in own.ends if end.port)
    # Each with the side that is at this switch.
    uplinks = {
        index: side
        for index, link in enumerate(links)
        for side, end in enumerate(link.ends)
        if link.joins_switches and end.node == switch
    }
    if not Trial(network).wait_until_ready():
        return case
    network.start_probes([Probe(case.source, case.target, interval=QUICK.interval)])
    before = {index: network.count_frames(index) for index in uplinks}
    time.sleep(QUICK.steady)
    busiest = max(uplinks, key=lambda index: network.count_frames(index) - before[index])
    network.stop_probes()
    side = uplinks[busiest] if event.side == uplinks[case.link] else 1 - uplinks[busiest]
    moved = replace(event, link=busiest, side=side, target=str(links[busiest].ends[side]))
    return replace(case, link=busiest, events=(moved,))


def time_outage(attempt: Attempt, network: RealNetwork, _: Progress | None) -> Json:
    """Times are real seconds, or None. `refused` says why a trial does not count."""
    speed, pace = network.speed, attempt.pace
    network.introduce([])  # a link that has returned is taken back only once its check is up
    was_ready = Trial(network).wait_until_ready()
    time.sleep(attempt.phase)
    network.introduce([attempt.source, attempt.target])
    (log,) = network.start_probes(
        [Probe(attempt.source, attempt.target, interval=pace.interval * speed)]
    )
    refusal = _refusal(attempt, network, log) if was_ready else "the network was not ready"
    refusal = network.storm or refusal
    start = network.now()
    settled = False if refusal else _apply_and_wait(attempt, network, log)
    traffic = network.control_traffic(start, network.now())
    network.stop_probes()
    first = log.boundary(start, network.probe_flight_time)
    figures = log.figures(first, len(log.sent), start)

    def real(seconds: float | None) -> float | None:
        return None if refusal or seconds is None else round(seconds / speed, 6)

    return {
        "outage_s": real(figures["outage_s"]),
        "total_loss_s": real(figures["total_loss_s"]),
        "recovery_s": real(figures["recovery_s"]),
        "gap_count": figures["gap_count"],
        "duplicates": figures["duplicates"],
        "control_messages": traffic and traffic["messages"],
        "control_bytes": traffic and traffic["bytes"],
        "control_changes": traffic and sum(traffic["by_type"].get(kind, 0) for kind in _CHANGES),
        "rules_after": network.count_rules(),
        "settled": settled,
        "longest_pause_s": round(log.longest_pause(max(first - 1, 0)) / speed, 6),
        "refused": refusal,
    }


def describe_loss(timed: Json) -> str:
    """In words, what `time_outage` gave."""
    if timed.get("refused"):
        return f"was refused: {timed['refused']}"
    if timed["outage_s"] is None:
        return "never healed"
    lost = f"lost {format_time(timed['total_loss_s'])}"
    return f"{lost} in {timed['gap_count']} gaps" if timed["gap_count"] > 1 else lost


def _apply_and_wait(attempt: Attempt, network: RealNetwork, log: ProbeLog) -> bool:
    """Applies the fault, and tells whether the path healed and the network then settled."""
    start, trial = network.now(), Trial(network)
    apply_events(attempt.events, network)
    # Nobody is asked whether it is ready until the path has healed, as asking would slow it.
    time.sleep(attempt.least)
    if not _await_steady(log, attempt.pace):
        return False
    if any(event.action in _UNSEEN_ACTIONS for event in attempt.events):
        trial.wait(start + quiet_time(network.lab))
    settled = trial.wait_until_ready()
    return _await_steady(log, attempt.pace) and settled


def _await_steady(log: ProbeLog, pace: Pace) -> bool:
    deadline = time.monotonic() + pace.give_up
    time.sleep(pace.steady)
    while not _is_steady(log, pace):
        if time.monotonic() >= deadline:
            return False
        time.sleep(_LOOK_EVERY)
    return True


def _is_steady(log: ProbeLog, pace: Pace) -> bool:
    """The very latest sends are still on their way, and are left out."""
    recent = log.answers[
        -round(pace.steady / pace.interval) : -round(_LOOK_EVERY / pace.interval) - 1
    ]
    return 0 not in recent


def _refusal(attempt: Attempt, network: RealNetwork, log: ProbeLog) -> str:
    before = 0 if attempt.link is None else network.count_frames(attempt.link)
    time.sleep(_SENDS_BEFORE * attempt.pace.interval)
    if attempt.link is None:
        return ""
    sent = len(log.answers)
    time.sleep(_LATEST_ANSWER)
    answered = sent - log.answers[:sent].count(0)
    if answered < _SHARE_ON_LINK * sent:
        return "the path did not work before the fault"
    crossed = network.count_frames(attempt.link) - before
    return "" if crossed >= 2 * _SHARE_ON_LINK * answered else "the fault was off the probe's path"
