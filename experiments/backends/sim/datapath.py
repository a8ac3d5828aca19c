"""A switch's forwarding tables, kept from the same effects that program Open vSwitch."""

from __future__ import annotations

from collections import defaultdict
from typing import Callable, NamedTuple

from ....controller.fabric.restart.start import OpenPort
from ....controller.switch.effects import (
    Effect,
    ForgetPort,
    ForgetStation,
    Gate,
    LearnStation,
    ResetTables,
    SetBundle,
    SetDetourHop,
    SetFailover,
    SetGate,
    Tagging,
)
from ....controller.switch.settings import DEFAULT_VLAN
from ....controller.wire.ethernet import IEEE_BRIDGES, is_reserved
from .cabling import Hop, Packet, Tags, Watch

# The priority of a detour's tag, whose VLAN ID is here the whole label.
_DETOUR = 1
_NOWHERE = Hop()


class UnknownSource(NamedTuple):
    """One kind of report. The other is of a protocol frame, and is the port that it came in by."""

    vlan: int
    port: int


class Datapath:
    """A `plain` bridge knows no VLANs, and passes tags through."""

    def __init__(self, is_live: Callable[[int], bool], plain: bool = False) -> None:
        self.plain = plain
        self._is_live = is_live
        self.gates: defaultdict[int, dict[int, SetGate]] = defaultdict(dict)
        self.watches: dict[tuple[int, int, int], Watch] = {}
        self.failovers: dict[int, SetFailover] = {}
        self.detour_hops: dict[tuple[int, int], SetDetourHop] = {}
        self._untagged: dict[int, int] = {}
        self._stations: dict[tuple[int, int], int] = {}
        self._bundles: dict[int, tuple[int, ...]] = {}
        self._bundle_of: dict[int, int] = {}

    def apply(self, effect: Effect, now: float) -> None:
        if isinstance(effect, SetGate):
            self._set_gate(effect)
        elif isinstance(effect, LearnStation):
            self._stations[effect.vlan, effect.mac] = effect.port
            self.watches.pop((effect.vlan, effect.moved_from or 0, effect.mac), None)
            if effect.watch is not None:
                self.watches[effect.vlan, effect.port, effect.mac] = Watch(effect.watch, now)
        elif isinstance(effect, ForgetStation):
            del self._stations[effect.vlan, effect.mac]
        elif isinstance(effect, ForgetPort):
            for (vlan, mac), port in list(self._stations.items()):
                if (vlan, port) == (effect.vlan, effect.port):
                    del self._stations[vlan, mac]
                    self.watches.pop((vlan, port, mac), None)
        elif isinstance(effect, SetFailover):
            self.failovers[effect.port] = effect
        elif isinstance(effect, SetDetourHop):
            self.detour_hops[effect.label, effect.arrival] = effect
            if not effect.present:
                del self.detour_hops[effect.label, effect.arrival]
        elif isinstance(effect, ResetTables):
            self._reset(effect.keep_ports)
        elif isinstance(effect, SetBundle):
            self._bundles[effect.port] = effect.members
            self._bundle_of = {m: port for port, members in self._bundles.items() for m in members}

    def open_ports(self) -> list[OpenPort]:
        return [
            OpenPort(
                gate.vlan,
                gate.port,
                gate.gate is Gate.FORWARDING,
                gate.tagging,
                self._bundles.get(gate.port, (gate.port,)),
            )
            for gates in self.gates.values()
            for gate in gates.values()
        ]

    def forward(self, wire: int, tags: Tags, packet: Packet, now: float | None) -> Hop:
        if tags and tags[0][1] == _DETOUR:
            hop = self.detour_hops.get((tags[0][0], wire))
            if hop is None:
                return _NOWHERE
            if not hop.ends_here:
                return Hop([(hop.onward, tags)])
            wire, tags = hop.onward, tags[1:]
        is_ieee = packet.destination >> 4 == IEEE_BRIDGES >> 4
        if is_ieee if self.plain else is_reserved(packet.destination):
            return Hop(reports=[wire])
        entry = self._admit(wire, tags[0][0] if tags else None)
        if entry is None:
            return _NOWHERE
        exits = self._exits(entry, packet, tags) if entry.gate is Gate.FORWARDING else []
        watch = self.watches.get((entry.vlan, entry.port, packet.source))
        if watch is None:
            return Hop(exits, entry.vlan, [UnknownSource(entry.vlan, entry.port)])
        if now is not None:
            watch.last_seen = now
        return Hop(exits, entry.vlan, watch=watch)

    def _reset(self, keep_ports: bool) -> None:
        for table in (self.watches, self.failovers, self.detour_hops, self._stations):
            table.clear()
        kept = {port for gates in self.gates.values() for port in gates} if keep_ports else set()
        self._bundles = {port: members for port, members in self._bundles.items() if port in kept}
        self._bundle_of = {m: port for port, members in self._bundles.items() for m in members}
        if not keep_ports:
            self.gates.clear()
            self._untagged.clear()

    def _admit(self, wire: int, tag: int | None) -> SetGate | None:
        """The gate through which a frame enters, if one is open to it."""
        port = self._bundle_of.get(wire, wire)
        if self.plain:
            return self.gates[DEFAULT_VLAN].get(port)
        gate = self.gates[tag or self._untagged.get(port, 0)].get(port)
        return None if gate is None or (tag and gate.tagging is Tagging.ACCESS) else gate

    def _exits(self, entry: SetGate, packet: Packet, tags: Tags) -> list[tuple[int, Tags]]:
        gates, exits = self.gates[entry.vlan], []
        known = self._stations.get((entry.vlan, packet.destination))
        for gate in gates.values() if known is None else filter(None, [gates.get(known)]):
            if gate.gate is not Gate.FORWARDING or gate.port == entry.port:
                continue
            if not self.plain:
                tags = ((entry.vlan, 0),) if gate.tagging is Tagging.TAGGED else ()
            failover = self.failovers.get(gate.port)
            if failover is None or failover.first_hop is None or self._is_live(gate.port):
                exits.append((self._wire(gate.port, packet), tags))
            else:
                exits.append((failover.first_hop, ((failover.label, _DETOUR), *tags)))
        return exits

    def _wire(self, port: int, packet: Packet) -> int:
        members = self._bundles.get(port) or (port,)
        return members[(packet.source ^ packet.destination) % len(members)]

    def _set_gate(self, gate: SetGate) -> None:
        if gate.gate is Gate.CLOSED:
            del self.gates[gate.vlan][gate.port]
            if self._untagged.get(gate.port) == gate.vlan:
                del self._untagged[gate.port]
        else:
            self.gates[gate.vlan][gate.port] = gate
            if gate.tagging is not Tagging.TAGGED:
                self._untagged[gate.port] = gate.vlan
