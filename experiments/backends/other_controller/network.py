"""The live network under another controller. Made only inside the worker's namespaces."""

from __future__ import annotations

import signal
import socket
import struct
import time
from typing import Callable, Sequence

from ....controller.console.errors import CommandError
from ....controller.json_types import Json
from ....controller.status_types import Status
from ....controller.wire.ethernet import BROADCAST
from ....topologies.model import Lab, Probe
from ...measure.probe_log import ProbeLog
from ..live.network import LiveNetwork
from ..live.options import LiveOptions
from ..network import Observation
from .description import OtherController
from .process import ControllerProcess
from .sniffing import links_crossed
from .steadiness import islands, passes_steadily, passing_since, trial_pings
from .storm_guard import StormGuard

# 802.1D needs 50 s for a silent fault.
_PATIENCE = 90.0
_ARP_EVERY = 2.0
_ARP_REQUEST = struct.Struct("!6s6sHHHBBH6s4s6x4s18x")
# Ryu sends a discovery frame from one port after another. Floods before it is done may loop.
_DISCOVERY_TIME, _DISCOVERY_TIME_A_PORT = 1.5, 0.05
_SHORTEST_LOOK, _LONGEST_LOOK = 0.1, 1.0
_PAUSE_AFTER_A_STORM = 1.0
_TOO_SOON = "the probes have yet to pass steadily"


class OtherNetwork(LiveNetwork):
    controller: ControllerProcess

    def __init__(self, other: OtherController, lab: Lab, options: LiveOptions) -> None:
        self._other = other
        self._running: list[tuple[Probe, ProbeLog]] | None = None
        self._is_trying = False
        self._ready_after_faults: int | None = None
        self._next_arp = 0.0
        self._waiting_for = [_TOO_SOON]
        self._senders: dict[str, Callable[[bytes], int]] = {}
        self._log_lines: list[Json] = []
        super().__init__(lab, options)
        self.patience = _PATIENCE + other.settling_time
        longest = max((2 * probe.interval for probe in lab.probes), default=0)
        self._look = min(max(longest, _SHORTEST_LOOK), _LONGEST_LOOK) + lab.flight_time
        self.observing_time += self._look
        self._link_at = {
            self.testbed.topo.interface(end): index
            for index, link in enumerate(lab.links)
            for end in link.ends
            if end.node not in lab.hosts
        }
        self._guard = StormGuard(lab, self._link_at, self._end_storm)
        self._connected_at = self.now()
        if other.discovers_links:
            time.sleep(
                _DISCOVERY_TIME + _DISCOVERY_TIME_A_PORT * len(self._link_at) + lab.news_time
            )

    def start_switches(self) -> None:
        self.start_controller()
        self.connect_switches(self.controller.await_port())
        self._await_switches()

    def start_controller(self) -> None:
        self.controller = ControllerProcess(self._other)

    def order_controller(self, order: str) -> None:
        if order == "start":
            self.controller.process.wait()
            self.start_controller()
            self.controller.await_port()
            self._await_switches()
        else:
            signals = {"pause": signal.SIGSTOP, "resume": signal.SIGCONT, "kill": signal.SIGKILL}
            self.controller.signal_all(signals[order])
        self.controller_runs = order in ("start", "resume")

    def is_ready(self) -> bool:
        faults = len(self.faults.applied)
        if self._running is None and self._ready_after_faults == faults:
            return True
        if self._running is None:
            self.start_probes(trial_pings(self.lab))
            self._is_trying = True
        failing = self._failing()
        if self._is_trying and self.now() >= self._next_arp:
            self._next_arp = self.now() + _ARP_EVERY
            self._ask_addresses(failing)
        if failing or self.now() < self._changed_at() + self._other.settling_time or self.storm:
            return False
        if self._is_trying:
            self.stop_probes()
        self._ready_after_faults = faults
        return True

    def start_probes(self, probes: Sequence[Probe]) -> list[ProbeLog]:
        if self._running is not None:
            self.stop_probes()
        logs = super().start_probes(probes)
        self._running = list(zip(probes, logs))
        return logs

    def stop_probes(self) -> list[ProbeLog]:
        if self._is_trying and self._running:
            since = max(passing_since(log) for _, log in self._running)
            self.converged_in = self.converged_in or since - self._connected_at
        elif self._running is not None:
            # Its status is asked for once they have stopped, and can then be told no longer.
            self._waiting_for = self._reasons()
            self._ready_after_faults = len(self.faults.applied) if self.is_ready() else None
        self._running, self._is_trying = None, False
        return super().stop_probes()

    def introduce(self, hosts: Sequence[str]) -> None:
        """They have spoken already, on the way to ready."""
        self._add_static_arp(self.lab.probes)

    def observe(self) -> Observation:
        probes = [probe for probe, _ in self._running or ()]
        paths = links_crossed(self.lab, probes, self._link_at, self._look) if probes else []
        return Observation(self.now(), self.count_rules(), paths)

    def count_loops(self) -> int:
        return self._guard.loops

    def execute(self, switch: str, line: str) -> str:
        raise CommandError(f'{self._other.name} has no console: "dpctl dump-flows" shows its rules')

    def status(self) -> Status:
        is_ready = self._ready_after_faults == len(self.faults.applied) and not self.storm
        waiting = self._waiting_for if self._running is None else self._reasons()
        if self._running and not self._is_trying:
            is_ready = self.is_ready()
        return {
            "ready": is_ready,
            "problems": [],
            "waiting_for": [] if is_ready else waiting,
            "switches": dict(self.testbed.foreign.status()),
        }

    def take_notices(self) -> list[Json]:
        lines, self._log_lines = self._log_lines, []
        return [*self.testbed.foreign.take_notices(), *lines]

    def environment(self) -> Json:
        return {**super().environment(), "controller": self._other.describe()}

    def _reasons(self) -> list[str]:
        failing = [f"{p.source} does not steadily reach {p.target}" for p in self._failing()]
        return failing or [_TOO_SOON]

    def _failing(self) -> list[Probe]:
        """Of those that a working path joins."""
        island = islands(self.lab, self.faults.failed_links())
        until = self.now() - self.probe_flight_time
        return [
            probe
            for probe, log in self._running or ()
            if island[probe.source] == island[probe.target]
            and not passes_steadily(log, until - self._other.settling_time, until)
        ]

    def _changed_at(self) -> float:
        return self.faults.applied[-1][0] if self.faults.applied else self._connected_at

    def _ask_addresses(self, probes: Sequence[Probe]) -> None:
        """The hosts know the answers already, but many applications find hosts by their ARP."""
        pairs = {pair for p in probes for pair in ((p.source, p.target), (p.target, p.source))}
        for source, target in (map(self.lab.hosts.__getitem__, pair) for pair in sorted(pairs)):
            mac, everyone = source.mac.to_bytes(6, "big"), BROADCAST.to_bytes(6, "big")
            own, wanted = socket.inet_aton(source.address), socket.inet_aton(target.address)
            request = _ARP_REQUEST.pack(everyone, mac, 0x0806, 1, 0x0800, 6, 4, 1, mac, own, wanted)
            if source.name not in self._senders:
                self._senders[source.name] = self.testbed.raw_sender(source.name)
            self._senders[source.name](request)

    def _await_switches(self) -> None:
        assert self.messages is not None
        wanted, connected = len(self.lab.plan().switches), self.messages.connected_switches
        self.controller.insist_on(
            lambda: connected() >= wanted,
            lambda: (
                f"accepted {connected()} of {wanted} switches in {self._other.start_time:g} s."
                " They speak OpenFlow 1.0 to 1.5, without TLS"
            ),
        )

    def _end_storm(self, description: str) -> None:
        """Silences every link between switches: for good, or for a moment if someone is at a prompt."""
        with self.turn:
            ends = [
                end
                for index, link in enumerate(self.lab.links)
                for side, end in enumerate(link.ends)
                if (index, side) not in self.faults.lossy
                and not any(e.node in self.lab.hosts for e in link.ends)
            ]
            self.testbed.shaping.set_loss(ends, lossy=True)
            if not self.options.is_attended:
                self.storm = f"{description}, and the trial was stopped"
                return
            time.sleep(_PAUSE_AFTER_A_STORM)
            self.testbed.shaping.set_loss(ends, lossy=False)
            line = f"{description}. Every link was silenced for a moment to end it"
            self._log_lines.append({"time": self.now(), "switch": "lab", "log": line})
