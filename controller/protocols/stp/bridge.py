"""One spanning tree as IEEE 802.1D-1998 clause 8 defines it, with Cisco's PortFast."""

from __future__ import annotations

from typing import Mapping

from ...wire.bpdu import ConfigBpdu, TcnBpdu, same_bridge
from ...wire.tree_frames import RootLinkQuery, TreeMessage
from ..timers import NEVER
from ..tree import (
    BridgeConfig,
    Inconsistency,
    PortConfig,
    PortSnapshot,
    Role,
    State,
    path_through,
    sane_times,
)
from .backbonefast import BackboneFast
from .procedures import Procedures, StpPort
from .topology_change import TopologyChange
from .uplinkfast import UplinkFast

HOLD_TIME = 1.0
MESSAGE_AGE_INCREMENT = 1.0

_BRIDGE = 0  # stands for the port in the key of a timer that has none


class StpTree(Procedures):
    protocol = "stp"

    def __init__(self, config: BridgeConfig, now: float) -> None:
        super().__init__(config, now)
        self.change = TopologyChange(self)
        self.uplinkfast = UplinkFast(self)
        self.backbonefast = BackboneFast(self)
        self.timers.start(("hello", _BRIDGE), now + config.times.hello)

    def configure(self, config: BridgeConfig, ports: Mapping[int, PortConfig]) -> None:
        """8.8.4 to 8.8.6"""
        self.note_settings(config, ports)
        for number, changed in ports.items():
            port = self.ports[number]
            port.reconfigure(changed)
            if port.edge:
                self.forward_at_once(port, Role.DESIGNATED, " and it has PortFast")
        self.reselect()

    def add_port(self, number: int, config: PortConfig) -> None:
        """8.8.2. Like a Catalyst, the port speaks at once and does not wait for a hello."""
        port = self.ports[number] = StpPort(number, config, State.DISABLED, self.now)
        self.reason = "its link came up" + (" and it has PortFast" if port.edge else "")
        self.move(port, Role.DESIGNATED, State.FORWARDING if port.edge else State.BLOCKING)
        self._select_state(port)
        self.transmit_config(port)

    def remove_port(self, number: int, has_link: bool) -> None:
        """8.8.3. As on a Catalyst, losing a forwarding port is a topology change."""
        port = self.ports.pop(number)
        self.note_departure(port, has_link)
        for timer in ("message age", "forward delay", "hold"):
            self.timers.stop((timer, number))
        self.backbonefast.forget(port)
        was_root_port = port is self.root_port
        self.uplinkfast.forget(port)
        if was_root_port:
            self.reselect()
            self.uplinkfast.root_port_lost(port)
        if port.state in (State.LEARNING, State.FORWARDING) and not port.edge:
            self.change.detect(port)

    def resume_port(self, port: StpPort, snapshot: PortSnapshot) -> None:
        if snapshot.forwarding:
            self.forward_at_once(port, snapshot.role)
        elif port.state is State.FORWARDING:
            port.state = State.BLOCKING
        if port.received:
            self.timers.start(
                ("message age", port.number),
                self.now + snapshot.times.max_age - snapshot.times.message_age,
            )
        if snapshot.role is Role.ROOT and port.received:
            self.root_port = port
            self.timers.stop(("hello", _BRIDGE))
        if not snapshot.held_down:  # a hold-down starts over
            port.up_at = -NEVER

    def holds_down(self, port: StpPort) -> bool:
        return port in self.uplinkfast.held

    def set_inconsistency(self, number: int, inconsistency: Inconsistency | None) -> None:
        port = self.ports[number]
        port.inconsistency, port.edge = inconsistency, False
        self.note_inconsistency(inconsistency)
        if inconsistency:
            self.discard(port)
        self.reselect()

    def receive(self, number: int, message: TreeMessage) -> None:
        port = self.ports[number]
        port.edge, port.heard_at = False, self.now
        port.bpdus_received += 1
        if isinstance(message, ConfigBpdu):
            self._receive_config(port, message)
        elif isinstance(message, TcnBpdu) and port.received is None:
            self.change.detect(port)  # 8.7.2
            port.acknowledge_change = True
            self.transmit_config(port)
        elif isinstance(message, RootLinkQuery):
            self.backbonefast.receive(port, message)

    def expire_timers(self) -> None:
        for timer, number in self.timers.expired(self.now):
            if timer == "hello":
                self._say_hello()
            elif timer == "hold":
                self._send_pending(self.ports[number])
            elif timer == "message age":
                self._age_out(self.ports[number])
            elif timer == "forward delay":
                self._advance(self.ports[number])
            elif timer in UplinkFast.TIMERS:
                self.uplinkfast.timer_expired(timer, self.ports[number])
            else:
                self.change.timer_expired(timer)

    @property
    def changing(self) -> bool:
        return self.short_ageing or self.change.detected

    @property
    def detected_change(self) -> bool:
        return self.change.detected

    def in_transition(self) -> bool:
        moving = (State.LISTENING, State.LEARNING)
        return bool(self.uplinkfast.held) or any(p.state in moving for p in self.ports.values())

    def _receive_config(self, port: StpPort, bpdu: ConfigBpdu) -> None:
        """8.7.1"""
        if bpdu.times.message_age >= bpdu.times.max_age or bpdu.vector[2:] == self.offer(port)[2:]:
            return
        if self._supersedes(port, bpdu):
            self.reason = f"a better BPDU arrived on {port.config.label}"
            self.backbonefast.forget(port)
            self.accept(port, bpdu)
        elif port.received is None:
            self.transmit_config(port)
        else:
            port.is_outdated |= same_bridge(bpdu.vector.bridge, port.received.bridge)
            self.backbonefast.inferior_bpdu(port, bpdu)

    def _supersedes(self, port: StpPort, bpdu: ConfigBpdu) -> bool:
        """8.6.2.2"""
        known, heard = port.received or self.offer(port), bpdu.vector
        if heard[:3] != known[:3]:
            return heard < known
        return heard.bridge != self.config.bridge_id or heard.port <= known.port

    def accept(self, port: StpPort, bpdu: ConfigBpdu) -> None:
        """8.6.2 and 8.6.3: record a BPDU, and relay it if it came from the root."""
        is_news, times = bpdu.vector != port.received, sane_times(bpdu.times)
        port.received, port.received_times, port.received_at = bpdu.vector, times, self.now
        port.is_outdated = False
        self.timers.start(
            ("message age", port.number), self.now + times.max_age - times.message_age
        )
        if is_news:
            self.reselect()
        if port is self.root_port:
            self.times, self.short_ageing = times, bpdu.topology_change
            self._generate_configs()
            if bpdu.acknowledgement:
                self.change.acknowledged()

    def discard(self, port: StpPort) -> None:
        port.received = None
        self.timers.stop(("message age", port.number))
        self.backbonefast.forget(port)

    def _age_out(self, port: StpPort) -> None:
        """8.7.4"""
        lifetime = f"max age ({port.received_times.max_age:g} s)"
        reason = f"the BPDU stored on {port.config.label} reached {lifetime} with none to renew it"
        self.note_expiry(port, "max age", reason)
        self.discard(port)
        self.guard_against_loop(port)
        self.reselect()

    def reselect(self) -> None:
        """8.6.7 and 8.6.11, with what follows from becoming the root or ceasing to be it."""
        was_root = self.root_port is None
        self._select_root()
        for port in self.ports.values():  # 8.6.9
            if port.received and port is not self.root_port and self.offer(port) < port.received:
                self.discard(port)
        if was_root and self.root_port is not None:
            self.timers.stop(("hello", _BRIDGE))
            self.change.ceased_to_be_root()
        for port in self.ports.values():
            self._select_state(port)
        if not was_root and self.root_port is None:
            self.change.became_root()
            self._say_hello()

    def _select_root(self) -> None:
        """8.6.8"""
        candidates = sorted(filter(self.leads_to_root, self.ports.values()), key=path_through)
        best = self.uplinkfast.choose_root_port(candidates)
        self.choose_root(best)
        self.times = best.received_times if best else self.config.times

    def leads_to_root(self, port: StpPort) -> bool:
        own, heard = self.config.bridge_id, port.received
        return heard is not None and heard.root < own and not same_bridge(heard.bridge, own)

    def _select_state(self, port: StpPort) -> None:
        """8.6.11 to 8.6.13"""
        if port.received is None:
            role = Role.DESIGNATED
        else:
            port.config_pending = port.acknowledge_change = False
            looped = same_bridge(port.received.bridge, self.config.bridge_id)
            role = (
                Role.ROOT if port is self.root_port else Role.BACKUP if looped else Role.ALTERNATE
            )
        if role in (Role.ALTERNATE, Role.BACKUP) or port.inconsistency:
            was_active = port.state in (State.LEARNING, State.FORWARDING)
            self.timers.stop(("forward delay", port.number))
            self.move(port, role, State.BLOCKING, self.guard_remark(port))
            if was_active:
                self.change.detect(port)
        elif port.state is State.BLOCKING:
            self.move(port, role, State.LISTENING)
            self.timers.start(("forward delay", port.number), self.now + self.times.forward_delay)
        else:
            self.move(port, role, port.state)

    def _advance(self, port: StpPort) -> None:
        """8.7.5"""
        self.note_expiry(
            port, "forward delay", f"it has been {port.state.value} for one forward delay"
        )
        if port.state is State.LISTENING:
            self.move(port, port.role, State.LEARNING)
            self.timers.start(("forward delay", port.number), self.now + self.times.forward_delay)
            return
        self.move(port, port.role, State.FORWARDING)
        if any(other.received is None for other in self.ports.values()):
            self.change.detect(port)

    def forward_at_once(self, port: StpPort, role: Role, because: str = "") -> None:
        self.timers.stop(("forward delay", port.number))
        self.move(port, role, State.FORWARDING, because)

    def _say_hello(self) -> None:
        """8.7.3"""
        self._generate_configs()
        self.timers.start(("hello", _BRIDGE), self.now + self.config.times.hello)

    def _generate_configs(self) -> None:
        """8.6.4"""
        for port in self.ports.values():
            if port.received is None:
                self.transmit_config(port)

    def _send_pending(self, port: StpPort) -> None:
        """8.7.8"""
        if port.config_pending:
            self.transmit_config(port)

    def transmit_config(self, port: StpPort) -> None:
        """8.6.1"""
        port.config_pending = ("hold", port.number) in self.timers
        if port.config_pending:
            return
        times, source = self.times, self.root_port
        if source is not None:
            age = source.received_times.message_age + self.now - source.received_at
            times = times._replace(message_age=age + MESSAGE_AGE_INCREMENT)
        if times.message_age < times.max_age:
            self.transmit(
                port,
                ConfigBpdu(self.offer(port), times, self.short_ageing, port.acknowledge_change),
            )
            port.acknowledge_change = False
            self.timers.start(("hold", port.number), self.now + HOLD_TIME)
