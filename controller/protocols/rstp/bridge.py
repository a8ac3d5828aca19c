"""One rapid spanning tree: takes inputs, and runs the state machines to rest after each."""

from __future__ import annotations

from typing import Callable, Iterable, Mapping, Sequence

from ...wire.tree_frames import RootLinkQuery, TreeMessage
from ..tree import BridgeConfig, Inconsistency, PortConfig, PortSnapshot, Role, State
from . import (
    bridge_detection,
    port_information,
    port_receive,
    port_transmit,
    protocol_migration,
    role_selection,
    role_transitions,
    topology_change,
)
from .bridge_variables import BridgeVariables
from .port import FD_WHILE, HELLO_WHEN, RCVD_INFO_WHILE, TX_TICK, RstpPort

# Takes at most one transition, and tells whether it did.
Machine = Callable[[BridgeVariables, RstpPort], bool]

_MOST_STEPS_PER_PORT = 1000


class RstpTree(BridgeVariables):
    protocol = "rstp"
    closed_state = State.DISCARDING
    # In order of precedence.
    machines: Sequence[Machine] = (
        port_information.step,
        bridge_detection.step,
        role_transitions.step,
        topology_change.step,
    )

    def configure(self, config: BridgeConfig, ports: Mapping[int, PortConfig]) -> None:
        self.note_settings(config, ports)
        self.reselect = True
        for number, changed in ports.items():
            self.ports[number].reconfigure(changed)
        self._run(*(self.ports[number] for number in ports))

    def add_port(self, number: int, config: PortConfig) -> None:
        port = self.ports[number] = self._make_port(number, config)
        self.reason = "its link came up" + (" and it is an edge port" if port.edge else "")
        self.move(port, Role.DESIGNATED, State.DISCARDING)
        port.start(FD_WHILE, self.now + self.times.forward_delay)
        protocol_migration.check_rstp(self, port)
        port_information.update(self, port)
        self._run(port)

    def remove_port(self, number: int, has_link: bool) -> None:
        port = self.ports.pop(number)
        port.stop_timers()
        self.note_departure(port, has_link)
        self.reselect = port.received is not None
        self._run(*(uplink for uplink in self.uplinks if uplink is not port))

    def resume_port(self, port: RstpPort, snapshot: PortSnapshot) -> None:
        port.role, port.state = (
            snapshot.role,
            State.FORWARDING if snapshot.forwarding else State.DISCARDING,
        )
        port.tc_active = port.agreed = port.synced = snapshot.forwarding
        port.proposing, port.mine = False, None
        if port.received:
            port.start(RCVD_INFO_WHILE, self.now + 3 * snapshot.times.hello)
        if snapshot.forwarding:
            port.stop(FD_WHILE)

    def resume(self, snapshots: Mapping[int, PortSnapshot]) -> None:
        super().resume(snapshots)
        self.keep_agreements()

    def keep_agreements(self) -> None:
        """After a restart. Its neighbours agreed to this very information, so no sync is needed."""
        for port in self.ports.values():
            port.agreed = port.synced = port.forwarding or port.synced

    def set_inconsistency(self, number: int, inconsistency: Inconsistency | None) -> None:
        port = self.ports[number]
        port.inconsistency = inconsistency
        port.edge = port.agreed = port.proposing = False
        # PVST simulation closes a port, and leaves it its role.
        if inconsistency and port.received and inconsistency is not Inconsistency.PVST:
            port.received, self.reselect = None, True
        port.start(FD_WHILE, self.now + self.times.forward_delay)
        self.note_inconsistency(inconsistency)
        self._run(port)

    def receive(self, number: int, message: TreeMessage) -> None:
        if not isinstance(message, RootLinkQuery):
            port = self.ports[number]
            self.reason = f"a BPDU arrived on {port.config.label}"
            port_receive.receive(self, port, message)
            self._run(port)

    def restart_migration(self, number: int) -> None:
        self.reason = "it was told to look for RSTP again"
        protocol_migration.check_rstp(self, self.ports[number])
        self._run(self.ports[number])

    def expire_timers(self) -> None:
        for timer, number in self.timers.expired(self.now):
            port = self.ports[number]
            if timer == HELLO_WHEN:
                self._hello_due(port)
            elif timer == TX_TICK:
                port_transmit.second_passed(self, port)
            else:
                self.note_expiry(port, timer, f"the {timer} timer ran out on {port.config.label}")
                self.wake(port)
            if self._awake:
                self._run()
            self._transmit_on([port])

    def in_transition(self) -> bool:
        unsent = any(port.new_info for port in self.ports.values())
        return unsent or any(
            port.role in (Role.ROOT, Role.DESIGNATED, Role.MASTER)
            and not (port.forwarding or port.inconsistency or port.stays_disputed)
            for port in self.ports.values()
        )

    def settle(self) -> dict[int, RstpPort]:
        """Runs the machines to rest, for the ports that something has woken, and returns those."""
        visited: dict[int, RstpPort] = {}
        for _ in range(_MOST_STEPS_PER_PORT * (len(self.ports) + 1)):
            if self.reselect:
                role_selection.select_roles(self)
            if not self._awake:
                return visited
            port = next(iter(self._awake.values()))
            visited[port.number] = port
            was_synced = port.synced
            for step in self.machines:
                if step(self, port):
                    if port.synced and not was_synced:
                        self.wake(*self.uplinks)
                    break
            else:
                del self._awake[port.number]
        raise AssertionError("the RSTP state machines did not come to rest")

    def _make_port(self, number: int, config: PortConfig) -> RstpPort:
        return RstpPort(number, config, self.now, self.timers)

    def _run(self, *ports: RstpPort) -> None:
        """Transmission comes last."""
        self.wake(*ports)
        self._transmit_on(self.settle().values())

    def _hello_due(self, port: RstpPort) -> None:
        port_transmit.hello_due(self, port)

    def _transmit_on(self, ports: Iterable[RstpPort]) -> None:
        for port in ports:
            port_transmit.transmit(self, port)
