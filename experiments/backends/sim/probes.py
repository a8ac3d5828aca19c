"""Probes in virtual time. While nothing changes, one frame's fate stands for all that follow."""

from __future__ import annotations

import math
from typing import Sequence

from ....controller.wire.ethernet import BROADCAST
from ....topologies.model import Probe
from ...measure.probe_log import ProbeLog
from .cabling import IdleTimer
from .engine import SimEngine

_TCP_FIRST_TIMEOUT, _TCP_LAST_TIMEOUT = 0.2, 120.0


class _Sender:
    def __init__(self, network: SimEngine, probe: Probe, start: float) -> None:
        self.log = ProbeLog()
        self.steady_at = -1
        self._network = network
        self._probe = probe
        self._start = start
        self._answers = 0
        self._refreshed: list[IdleTimer] = []
        self._retransmit_at = 0.0
        self._timeout = _TCP_FIRST_TIMEOUT

    @property
    def due(self) -> float:
        return self._start + len(self.log.sent) * self._probe.interval

    def send(self) -> None:
        network, probe, now = self._network, self._probe, self.due
        version, target = network.version, network.lab.hosts[probe.target]
        self._answers, self._refreshed = 0, []
        if now >= self._retransmit_at:
            address = BROADCAST if probe.kind == "broadcast" else target.mac
            self._answers = self._leg(probe.source, address, probe.target)
            if self._answers and probe.kind in ("ping", "tcp"):
                self._answers *= self._leg(
                    probe.target, network.lab.hosts[probe.source].mac, probe.source
                )
            if probe.kind == "tcp":
                self._back_off(now)
        self.log.record_sends([now], self._answers)
        stalled = probe.kind == "tcp" and not self._answers
        self.steady_at = version if version == network.version and not stalled else -1

    def repeat_until(self, limit: float) -> None:
        interval, first = self._probe.interval, len(self.log.sent)
        end = math.ceil((limit - self._start) / interval) + 1
        times = [self._start + n * interval for n in range(first, end)]
        while times and times[-1] >= limit:
            times.pop()
        self.log.record_sends(times, self._answers)
        for idle_timeout in self._refreshed if times else ():
            idle_timeout.last_seen = max(idle_timeout.last_seen, times[-1])

    def _leg(self, sender: str, destination: int, receiver: str) -> int:
        trace = self._network.send_from_host(sender, destination)
        self._refreshed += trace.refreshed
        return trace.copies[receiver]

    def _back_off(self, now: float) -> None:
        self._answers = min(self._answers, 1)
        if self._answers:
            self._timeout = _TCP_FIRST_TIMEOUT
        else:
            self._retransmit_at = now + self._timeout
            self._timeout = min(2 * self._timeout, _TCP_LAST_TIMEOUT)


class SimProbes:
    def __init__(self, network: SimEngine, probes: Sequence[Probe]) -> None:
        self._network = network
        self._senders = [_Sender(network, probe, network.now()) for probe in probes]
        self.due = network.now() if probes else math.inf

    @property
    def logs(self) -> list[ProbeLog]:
        return [sender.log for sender in self._senders]

    def step(self, limit: float) -> None:
        """Send the next probe, or all before `limit` if their fate is known."""
        version = self._network.version
        if all(sender.steady_at == version for sender in self._senders):
            for sender in self._senders:
                sender.repeat_until(limit)
        else:
            min(self._senders, key=lambda sender: sender.due).send()
        self.due = min(sender.due for sender in self._senders)
