"""Probes in virtual time. While nothing changes, one frame's fate stands for all that follow."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Sequence

from ....controller.wire.ethernet import BROADCAST
from ....topologies.model import Probe
from ...measure.background_loss import TCP_FIRST_TIMEOUT, background_loss
from ...measure.probe_log import ProbeLog
from .cabling import Crossing, IdleTimer, Journey, Packet, Trace
from .engine import SimEngine
from .impairments import Route

_TCP_LAST_TIMEOUT = 120.0


@dataclass
class _Flight:
    """One send, with all its copies and their replies. Its times count from the send."""

    sequence: int
    # That of the network when it left, or None if it was taken up on its way.
    version: int | None
    passes: dict[bool, Journey] = field(default_factory=dict)
    # Each with its start, and whether it is of the reply.
    crossings: list[tuple[float, Crossing, bool]] = field(default_factory=list)
    answers: list[tuple[float, Route]] = field(default_factory=list)
    refreshed: list[IdleTimer] = field(default_factory=list)
    on_their_way: int = 0
    duration: float = 0


class _Sender:
    def __init__(self, network: SimEngine, probe: Probe, start: float) -> None:
        self.log = ProbeLog(background_loss(network.lab, probe))
        self._network, self._probe, self._start = network, probe, start
        source, target = (network.lab.hosts[name].mac for name in (probe.source, probe.target))
        # By whether it is the reply.
        self._packets = {
            False: Packet(source, BROADCAST if probe.kind == "broadcast" else target),
            True: Packet(target, source),
        }
        # The flight that stands for later sends, and the first of those.
        self._pattern: _Flight | None = None
        self._repeated_from: int | None = None
        self._retransmit_at = 0.0
        self._timeout = TCP_FIRST_TIMEOUT

    @property
    def due(self) -> float:
        return self._start + len(self.log.sent) * self._probe.interval

    @property
    def is_steady(self) -> bool:
        return self._pattern is not None and self._pattern.version == self._network.version

    def send(self) -> None:
        now, flight = self.due, _Flight(len(self.log.sent), self._network.version)
        self.log.record_sends([now])
        if now >= self._retransmit_at:
            self._launch(flight, False, (), 0)
            self._land(flight)

    def repeat_until(self, limit: float) -> None:
        """Their answers are written down at once, and taken back if the network changes."""
        pattern, interval, first = self._pattern, self._probe.interval, len(self.log.sent)
        assert pattern is not None
        end = math.ceil((limit - self._start) / interval) + 1
        times = [self._start + n * interval for n in range(first, end)]
        while times and times[-1] >= limit:
            times.pop()
        self._repeated_from = first if self._repeated_from is None else self._repeated_from
        impairments = self._network.cabling.impairments
        if self._probe.kind == "iperf" or any(impairments.vary(r) for _, r in pattern.answers):
            self.log.record_sends(times)
            for sequence in range(first, first + len(times)):
                for delay, route in pattern.answers:
                    self._answer(sequence, delay, route)
        else:
            copies = len(pattern.answers)
            delay = pattern.answers[0][0] if copies else 0
            self.log.record_sends(times, min(copies, 1) if self._probe.is_tcp else copies, delay)
        for idle_timeout in pattern.refreshed if times else ():
            idle_timeout.last_seen = max(idle_timeout.last_seen, times[-1])

    def take_up_repeats(self) -> None:
        """The network has changed, so those still on their way go on from where they are."""
        pattern, first, self._repeated_from = self._pattern, self._repeated_from, None
        if pattern is None or first is None:
            return
        for sequence in reversed(range(first, len(self.log.sent))):
            age, flight = self._network.now() - self.log.sent[sequence], _Flight(sequence, None)
            if age >= pattern.duration:
                break
            self.log.forget_answers(sequence)
            for delay, route in (answer for answer in pattern.answers if answer[0] <= age):
                self._answer(sequence, delay, route)
            for start, crossing, is_reply in pattern.crossings:
                if start <= age < start + crossing.delay:
                    self._cross(flight, start, crossing, is_reply)

    def _launch(self, flight: _Flight, is_reply: bool, route: Route, age: float) -> None:
        host = self._probe.target if is_reply else self._probe.source
        packet, journey = self._packets[is_reply], flight.passes.setdefault(is_reply, {})
        trace = self._network.carry(Crossing(host, 1, (), route), packet, journey)
        self._follow(flight, trace, is_reply, age)

    def _cross(self, flight: _Flight, start: float, crossing: Crossing, is_reply: bool) -> None:
        flight.on_their_way += 1
        flight.crossings.append((start, crossing, is_reply))
        age = start + crossing.delay
        arrival = self.log.sent[flight.sequence] + age
        self._network.at(arrival, self._arrive, flight, crossing, is_reply, age)

    def _arrive(self, flight: _Flight, crossing: Crossing, is_reply: bool, age: float) -> None:
        flight.on_their_way, flight.duration = flight.on_their_way - 1, age
        journey = flight.passes.setdefault(is_reply, {})
        trace = self._network.carry(crossing, self._packets[is_reply], journey)
        self._follow(flight, trace, is_reply, age)
        self._land(flight)

    def _follow(self, flight: _Flight, trace: Trace, is_reply: bool, age: float) -> None:
        flight.refreshed += trace.refreshed
        for crossing in trace.crossings:
            self._cross(flight, age, crossing, is_reply)
        receiver = self._probe.source if is_reply else self._probe.target
        for route in (route for host, route in trace.arrivals if host == receiver):
            if self._probe.is_answered and not is_reply:
                self._launch(flight, True, route, age)
            else:
                flight.answers.append((age, route))
                self._answer(flight.sequence, age, route)

    def _answer(self, sequence: int, delay: float, route: Route) -> None:
        log, impairments = self.log, self._network.cabling.impairments
        if self._probe.is_tcp and log.answers[sequence]:
            return
        if self._probe.kind == "iperf":
            log.record_bit_rate(sequence, impairments.throughput(self._probe, route))
        elif not route or impairments.lets_through(route):
            log.record_answer(sequence, log.sent[sequence] + delay + impairments.jitter(route))

    def _land(self, flight: _Flight) -> None:
        if flight.on_their_way:
            return
        sent, is_stalled = self.log.sent[flight.sequence], self._probe.is_tcp and not flight.answers
        if not is_stalled:
            self._timeout = TCP_FIRST_TIMEOUT
            if flight.version == self._network.version and not self.is_steady:
                self._pattern = flight
        elif sent >= self._retransmit_at:
            self._retransmit_at = sent + self._timeout
            self._timeout = min(2 * self._timeout, _TCP_LAST_TIMEOUT)


class SimProbes:
    def __init__(self, network: SimEngine, probes: Sequence[Probe]) -> None:
        self._network = network
        self._senders = [_Sender(network, probe, network.now()) for probe in probes]
        self._repeated_at: int | None = None
        self.due = network.now() if probes else math.inf

    @property
    def logs(self) -> list[ProbeLog]:
        return [sender.log for sender in self._senders]

    def follow_changes(self) -> None:
        """To be called before time goes on."""
        if self._repeated_at is not None and self._repeated_at != self._network.version:
            self._repeated_at = None
            for sender in self._senders:
                sender.take_up_repeats()

    def step(self, limit: float) -> None:
        """Send the next probe, or all before `limit` if their fate is known."""
        if all(sender.is_steady for sender in self._senders):
            self._repeated_at = self._network.version
            for sender in self._senders:
                sender.repeat_until(limit)
        else:
            min(self._senders, key=lambda sender: sender.due).send()
        self.due = min(sender.due for sender in self._senders)
