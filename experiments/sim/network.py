"""The controller's own switches, exchanging encoded frames in virtual time."""

from __future__ import annotations

import heapq
import itertools
from typing import Any, Callable, Sequence, Tuple

from ...controller.console.session import Session
from ...controller.fabric.fabric import Fabric, Work
from ...controller.fabric.memory import Memory, forwarding_ports, recall, remember, settings_from
from ...controller.switch.effects import (
    NOTICES,
    Barrier,
    Effect,
    LearnStation,
    SendFrame,
    SetPortPower,
    TopologyChange,
)
from ...controller.switch.notice_data import notice_json
from ...controller.timers import NEVER, Timers
from ...controller.wire.ethernet import BROADCAST, parse_frame
from ...topologies.model import CONTROLLER_AFTER, OUR_ENGINE, Lab, Probe
from ..captures import Captures
from ..network import Json, Network
from ..probe_log import ProbeLog
from .cabling import Cabling, Journey
from .datapath import Datapath, Packet
from .probes import SimProbes

# Round figures that give events an order. They are a model, not a measurement.
CARRIER_DELAY = 0.001
FRAME_DELAY = 0.0002
_BFD_MISSES = 3


class SimNetwork(Network):
    simulated = True

    def __init__(self, lab: Lab, capture: bool = False) -> None:
        super().__init__(lab)
        self._now = 0.0
        self.fabric = Fabric(lab.plan())
        self.cabling = Cabling(lab)
        if capture:
            self.captures = captures = Captures(lab)
            self.cabling.tap = lambda link, frame: captures.add(link, self._now, frame)
        # Counts changes to anything that decides a frame's fate.
        self.version = 0
        self.after_each_effect: Callable[[str, Effect], None] | None = None
        self._queue: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._order = itertools.count()
        self._watches: Timers[Tuple[str, Tuple[int, int, int]]] = Timers()
        self._plugged = [link.starts_up for link in lab.links]
        self._unpowered: set[tuple[int, int]] = set()
        self._probes = SimProbes(self, ())
        self._sessions: dict[str, Session] = {}
        self._notices: list[Json] = []
        self._controller = "running"
        self._paused_at = self._stalled_for = self._time_reached = 0.0
        self._unread: list[tuple[Callable[..., None], tuple[Any, ...]]] = []
        self._start_switches({})

    def _start_switches(self, memories: dict[str, Memory]) -> None:
        for plan in self.lab.switches.values():
            switch, memory = plan.build(), memories.get(plan.name)
            switch.settings = settings_from(memory["settings"]) if memory else switch.settings
            self.fabric.add(switch, self._time, ours=plan.engine == OUR_ENGINE, warm=bool(memory))
            if memory:
                recall(switch, memory, self._time)
                self._finish(plan.name)
            for port in plan.ports:
                link, _ = self.cabling.sockets[plan.name, port.number]
                switch.set_link(port.number, self.cabling.carrier[link], self._time)
            self._finish(plan.name)

    def _restart_controller(self) -> None:
        """As live: a switch whose tables are as remembered is taken up, and any other starts cold."""
        memories = {name: remember(switch) for name, switch in self.fabric.switches.items()}
        links = self.fabric.interlock.links.as_data()
        self.fabric, self._sessions = Fabric(self.lab.plan()), {}
        self.fabric.interlock.adopt({n: forwarding_ports(m) for n, m in memories.items()}, links)
        for name, old in self.cabling.datapaths.items():
            gates = [gate for vlan in old.gates.values() for gate in vlan.values()]
            if {(gate.vlan, gate.port) for gate in gates} != forwarding_ports(memories[name]):
                memories[name].update(trees=[], links_up=[], partners={})
                gates = []
                self.fabric.interlock.forget_switch(name)
            self.cabling.datapaths[name] = Datapath(old.plain)
            for gate in gates:
                self.cabling.datapaths[name].apply(gate, self._now)
        self.version += 1
        self._start_switches(memories)

    def order_controller(self, order: str) -> None:
        self._controller = CONTROLLER_AFTER[order]
        unread, self._unread = self._unread, []
        if order == "resume":
            self._stalled_for += self._now - self._paused_at
            for action, arguments in unread:
                action(*arguments)
            for name, switch in self.fabric.switches.items():
                for vlan in switch.vlans:
                    switch.flush_stations(vlan, self._time)
                self._finish(name)
        elif order == "start":
            self._restart_controller()
        self._paused_at = self._now

    @property
    def _time(self) -> float:
        """The controller's own, which stands still while it is paused."""
        return max(self._now - self._stalled_for, self._time_reached)

    def now(self) -> float:
        return self._now

    @property
    def next_deadline(self) -> float:
        queued = self._queue[0][0] if self._queue else NEVER
        return min(queued, self._controller_deadline, self._watches.next_deadline)

    @property
    def _controller_deadline(self) -> float:
        running = self._controller == "running"
        return self.fabric.next_deadline + self._stalled_for if running else NEVER

    def run_until(self, until: float) -> None:
        while True:
            deadline = self.next_deadline
            if self._probes.due < min(deadline, until):
                self._now = max(self._now, self._probes.due)
                self._probes.step(min(deadline, until))
            elif deadline <= until:
                self._now = max(self._now, deadline)
                self._step()
            else:
                self._now = max(self._now, until)
                return

    def is_ready(self) -> bool:
        return not self._queue and (
            self._controller != "running" or self.fabric.is_ready(self._time)
        )

    def set_cable(self, link: int, side: int, plugged: bool) -> None:
        self._plugged[link] = plugged
        self._update_carrier(link)

    def set_loss(self, link: int, side: int, lossy: bool) -> None:
        (self.cabling.lossy.add if lossy else self.cabling.lossy.discard)((link, side))
        self.version += 1
        if self.lab.protection and self.lab.bfd_interval:
            self._later(_BFD_MISSES * self.lab.bfd_interval, self._notice_liveness, link)

    def execute(self, switch: str, line: str) -> str:
        if switch not in self._sessions:
            self._sessions[switch] = Session(self.fabric.switches[switch])
        try:
            return self._sessions[switch].execute(line, self._time)
        finally:
            self._finish(switch)

    def introduce(self, hosts: Sequence[str]) -> None:
        for host in hosts:
            self.send_from_host(host, BROADCAST)

    def start_probes(self, probes: Sequence[Probe]) -> list[ProbeLog]:
        self._probes = SimProbes(self, probes)
        return self._probes.logs

    def stop_probes(self) -> list[ProbeLog]:
        logs, self._probes = self._probes.logs, SimProbes(self, ())
        return logs

    def status(self) -> Json:
        status = self.fabric.status(self._time)
        return {**status, "ready": status["ready"] and self._controller == "running"}

    def take_notices(self) -> list[Json]:
        notices, self._notices = self._notices, []
        return notices

    def environment(self) -> Json:
        return {"datapath": "simulated"}

    def send_from_host(self, host: str, destination: int) -> Journey:
        return self._carry(host, 1, Packet(self.lab.hosts[host].mac, destination))

    def _step(self) -> None:
        now = self._now
        if self._queue and self._queue[0][0] <= now:
            _, _, action, arguments = heapq.heappop(self._queue)
            action(*arguments)
        elif self._controller_deadline <= now:
            self._time_reached = max(self._time_reached, self.fabric.next_deadline)
            self._carry_out(self.fabric.expire_timers(self._time))
        else:
            self._check_watch(*next(self._watches.expired(now)))

    def _later(self, delay: float, action: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._queue, (self._now + delay, next(self._order), action, arguments))

    def _finish(self, name: str) -> None:
        self._carry_out(self.fabric.finish(self.fabric.switches[name], self._time))

    def _carry_out(self, work: Work) -> None:
        for name, effects in work.items():
            for effect in effects:
                self._perform(name, effect)
                if self.after_each_effect:
                    self.after_each_effect(name, effect)

    def _perform(self, name: str, effect: Effect) -> None:
        if isinstance(effect, SendFrame):
            frame = parse_frame(effect.data)
            packet = Packet(frame.source, frame.destination, effect.data)
            self._carry(name, effect.port, packet, frame.tag)
        elif isinstance(effect, NOTICES):
            if not isinstance(effect, TopologyChange):
                self._notices.append(notice_json(self._now, name, effect))
        elif isinstance(effect, Barrier):
            self._later(0, self._to_controller, self._pass_barrier, name)
        elif isinstance(effect, SetPortPower):
            socket = self.cabling.sockets[name, effect.port]
            (self._unpowered.discard if effect.enabled else self._unpowered.add)(socket)
            self._update_carrier(socket[0])
        else:
            self.cabling.datapaths[name].apply(effect, self._now)
            self.version += 1
            if isinstance(effect, LearnStation) and effect.watch is not None:
                key = effect.vlan, effect.port, effect.mac
                self._watches.start((name, key), self._now + effect.watch)

    def _carry(self, node: str, wire: int, packet: Packet, tag: int | None = None) -> Journey:
        journey = self.cabling.carry(node, wire, packet, tag)
        for watch in journey.watched:
            watch.last_seen = self._now
        for name, port, _ in journey.processors:
            self._later(FRAME_DELAY, self._to_controller, self.deliver, name, port, packet.data)
        strangers = journey.strangers if self._controller == "running" else []
        for name, vlan, port in strangers:
            self._later(0, self._to_controller, self._learn, name, vlan, port, packet.source)
        self.version += bool(strangers)
        return journey

    def deliver(self, name: str, port: int, data: bytes) -> None:
        self.fabric.switches[name].receive(port, data, self._time)
        self._finish(name)

    def _learn(self, name: str, vlan: int, port: int, mac: int) -> None:
        self.fabric.switches[name].station_seen(vlan, port, mac, self._time)
        self._finish(name)

    def _pass_barrier(self, name: str) -> None:
        self._carry_out(self.fabric.barrier_passed(name, self._time))

    def _check_watch(self, name: str, key: tuple[int, int, int]) -> None:
        watches = self.cabling.datapaths[name].watches
        if key not in watches:
            return
        silent_at = watches[key].last_seen + watches[key].period
        if silent_at > self._now:
            self._watches.start((name, key), silent_at)
            return
        del watches[key]
        self.version += 1
        self._to_controller(self._report_silence, name, key)

    def _report_silence(self, name: str, key: tuple[int, int, int]) -> None:
        self.fabric.switches[name].station_silent(*key, self._time)
        self._finish(name)

    def _to_controller(self, action: Callable[..., None], *arguments: Any) -> None:
        if self._controller == "running":
            action(*arguments)
        elif self._controller == "paused":
            self._unread.append((action, arguments))

    def _notice_liveness(self, link: int) -> None:
        lossy = not self.cabling.lossy.isdisjoint([(link, 0), (link, 1)]) and self.lab.bfd_interval
        dead = lossy or not self.cabling.carrier[link]
        (self.cabling.known_dead.add if dead else self.cabling.known_dead.discard)(link)
        self.version += 1

    def _update_carrier(self, link: int) -> None:
        powered = (link, 0) not in self._unpowered and (link, 1) not in self._unpowered
        carrier = self._plugged[link] and powered
        if carrier != self.cabling.carrier[link]:
            self.cabling.carrier[link] = carrier
            self.version += 1
            self._later(CARRIER_DELAY, self._notice_liveness, link)
            for end in self.lab.links[link].ends:
                if end.node in self.lab.switches:
                    self._later(
                        CARRIER_DELAY,
                        self._to_controller,
                        self._notice_carrier,
                        end.node,
                        end.number,
                        carrier,
                    )

    def _notice_carrier(self, name: str, port: int, carrier: bool) -> None:
        self.fabric.switches[name].set_link(port, carrier, self._time)
        self._finish(name)
