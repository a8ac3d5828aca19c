"""One MST bridge: takes inputs for its CIST and its MSTIs, and runs them to rest together."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, Mapping

from ...wire.bpdu import Bpdu, MstBpdu, TcnBpdu, same_bridge
from ...wire.region import CIST, RegionId
from ..rstp import port_information, topology_change
from ..rstp import port_receive as rstp_receive
from ..tree import BridgeConfig, Inconsistency, PortConfig, PortSnapshot, Role
from . import agreements, boundary, port_receive, port_transmit, role_transitions
from .port import CistPort, Neighbour
from .port_receive import Message, Messages
from .trees import Cist, Msti, MstTree

# Whether an instance's guards let it have a message.
Admits = Callable[[int, Message], bool]

_MOST_ROUNDS = 100


class MstBridge:
    """Every mapping is by instance. Set each tree's `now` and `trigger` before an input.

    Timers, guards and changes of settings go to the tree that they concern.
    """

    def __init__(self, region: RegionId, configs: Mapping[int, BridgeConfig], now: float) -> None:
        self.region = region
        self.cist = Cist(self, CIST, configs[CIST], now)
        self._mstis = [Msti(self, self.cist, n, configs[n], now) for n in configs if n != CIST]
        for msti in self._mstis:
            msti.machines = port_information.step, role_transitions.step, topology_change.step
        self.trees: dict[int, MstTree] = {t.number: t for t in (self.cist, *self._mstis)}
        self._way_out = self.cist.way_out
        self._to_speak: dict[int, None] = {}
        self._is_busy = False

    @contextmanager
    def one_input(self) -> Iterator[None]:
        """The trees run, and speak, only once all of it has been given."""
        was_busy, self._is_busy = self._is_busy, True
        try:
            yield
        finally:
            self._is_busy = was_busy
        self.run()

    def add_port(self, number: int, configs: Mapping[int, PortConfig]) -> None:
        with self.one_input():
            for instance, tree in self.trees.items():
                tree.add_port(number, configs[instance])

    def remove_port(self, number: int, has_link: bool) -> None:
        with self.one_input():
            for tree in self.trees.values():
                tree.remove_port(number, has_link)

    def resume(self, snapshots: Mapping[int, Mapping[int, PortSnapshot]]) -> None:
        with self.one_input():
            self.cist.resume(snapshots.get(CIST, {}))
            self.cist.settle()
            self.cist.keep_agreements()
            self._way_out = self.cist.way_out
            self.cist.wake(*self.cist.ports.values())
            for msti in self._mstis:
                msti.resume(snapshots.get(msti.number, {}))
        for msti in self._mstis:
            msti.keep_agreements()

    def restart_migration(self, number: int) -> None:
        port = self.cist.port(number)
        if port.speaks_legacy:
            port.neighbour = Neighbour.EXTERNAL
        self.cist.restart_migration(number)

    def receive(self, number: int, bpdu: Bpdu, admits: Admits) -> None:
        if rstp_receive.is_too_old(bpdu):
            return
        cist, port = self.cist, self.cist.port(number)
        messages = port_receive.messages_in(bpdu, self.region)
        is_internal = port_receive.from_same_region(bpdu, self.region)
        with self._hearing(port):
            port_receive.note_neighbour(cist, port, bpdu, is_internal)
            message = messages.get(CIST)
            if message and message.vector[-2:] == cist.designated_vector(port)[-2:]:
                return  # the port's own, come back to it
            port.message = message = message if message and admits(CIST, message) else None
            self._settle()
            if isinstance(bpdu, MstBpdu) and is_internal:
                self._receive_records(port, bpdu, messages, admits)
            elif isinstance(bpdu, TcnBpdu):
                self._receive_tcn(port)
            elif message and bpdu.topology_change:
                self._notify_mstis(port)

    def receive_pvst(self, number: int, bpdu: Bpdu) -> None:
        """Of another VLAN's tree, MST takes only its topology changes."""
        port = self.cist.port(number)
        with self._hearing(port):
            port_receive.note_pvst_neighbour(self.cist, port)
            if isinstance(bpdu, TcnBpdu):
                self._receive_tcn(port)
            elif bpdu.topology_change and port is self.cist.root_port:
                port.rcvd_tc = True
                self._notify_mstis(port)

    def run(self, *ports: int) -> None:
        self._to_speak.update(dict.fromkeys(ports))
        if self._is_busy:
            return
        self._settle()
        speaking, self._to_speak = self._to_speak, {}
        for number in filter(self.cist.ports.__contains__, speaking):
            port_transmit.transmit(self.cist, self._mstis, self.region, self.cist.port(number))

    @contextmanager
    def _hearing(self, port: CistPort) -> Iterator[None]:
        with self.one_input():
            for tree in self.trees.values():
                tree.reason = f"a BPDU arrived on {port.config.label}"
            rstp_receive.note_bridge(self.cist, port)
            self.cist.wake(port)
            yield

    def _receive_records(
        self, outer: CistPort, bpdu: MstBpdu, messages: Messages, admits: Admits
    ) -> None:
        """Port Information (13.33) for each MSTI, with recordMastered (13.27.16)."""
        has_same_way_out = outer.heard_way_out == self.cist.way_out
        mastered = {record.instance for record in bpdu.records if record.master}
        for msti, port in zip(self._mstis, outer.mstis if outer.runs_mstis else ()):
            message = messages.get(msti.number)
            if message is None and port.received and same_bridge(port.received.bridge, bpdu.sender):
                port.received, msti.reselect = None, True  # ours: it has taken its offer back
            if message is None or port_receive.is_from_master_port(message):
                continue
            port.bpdus_received += 1
            if not admits(msti.number, message):
                continue
            port.mastered = msti.number in mastered and port.config.point_to_point
            port.message = message = agreements.vetted(message, has_same_way_out)
            port_information.step(msti, port)
            agreements.record_from_designated(port, message)
            msti.wake(port)

    def _receive_tcn(self, port: CistPort) -> None:
        """Ours: a port that PVST simulation blocks answers too, or its neighbour would never stop."""
        port.rcvd_tcn = True
        self.cist.wake(port)
        self._notify_mstis(port)
        self._settle()
        if port.inconsistency is Inconsistency.PVST and port.role is Role.DESIGNATED:
            port.tc_ack = port.new_info = True

    def _notify_mstis(self, outer: CistPort) -> None:
        """setTcFlags (13.27.23): a change from outside the region concerns every instance."""
        for msti, port in zip(self._mstis, outer.mstis):
            port.rcvd_tc = True
            msti.wake(port)

    def _settle(self) -> None:
        """The CIST comes first, since the MSTIs take their boundary and their times from it."""
        for _ in range(_MOST_ROUNDS):
            if not any(tree.is_awake for tree in self.trees.values()):
                return
            self._settle_cist()
            for msti in self._mstis:
                if msti.is_awake:
                    self._settle_msti(msti)
        raise AssertionError("the MSTP state machines did not come to rest")

    def _settle_cist(self) -> None:
        cist, before = self.cist, self._way_out
        visited = cist.settle()
        self._to_speak.update(dict.fromkeys(visited))
        self._way_out = cist.way_out
        for msti in self._mstis:
            msti.reselect |= msti.times[1:] != cist.times[1:]
            for number in visited:
                boundary.follow_cist(msti, msti.port(number))
            if role_transitions.needs_sync(before, self._way_out):
                msti.reason, msti.trigger = "the region has a new way to the root", cist.trigger
                role_transitions.sync_master(msti)
        for number in cist.ports if self._way_out != before and self._mstis else ():
            # An agreement that was given for the former way out has not counted.
            cist.ports[number].new_info |= cist.port(number).runs_mstis
            self._to_speak[number] = None

    def _settle_msti(self, msti: Msti) -> None:
        self._to_speak.update(dict.fromkeys(msti.settle()))
        if msti.syncs_master:
            msti.wake(*msti.uplinks)
            self._to_speak.update(dict.fromkeys(msti.settle()))
        self._to_speak.update((p.number, None) for p in agreements.agree_on_designated_ports(msti))
