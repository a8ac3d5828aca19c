"""A switch's forwarding tables, kept from the same effects that program Open vSwitch."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from ...controller.switch.effects import (
    Effect,
    ForgetPort,
    ForgetStation,
    Gate,
    LearnStation,
    SetBundle,
    SetDetourHop,
    SetFailover,
    SetGate,
    Tagging,
)
from ...controller.switch.settings import DEFAULT_VLAN


class Packet(NamedTuple):
    """`data` is there when a switch sent it, and may be for another switch to read."""

    source: int
    destination: int
    data: bytes | None = None


@dataclass
class Watch:
    period: float
    last_seen: float


class Datapath:
    """A `plain` bridge knows no VLANs, and passes tags through."""

    def __init__(self, plain: bool = False) -> None:
        self.plain = plain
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
        elif isinstance(effect, SetBundle):
            self._bundles[effect.port] = effect.members
            self._bundle_of = {m: port for port, members in self._bundles.items() for m in members}

    def admit(self, wire: int, tag: int | None) -> SetGate | None:
        """The gate through which a frame enters, if one is open to it."""
        port = self._bundle_of.get(wire, wire)
        if self.plain:
            return self.gates[DEFAULT_VLAN].get(port)
        gate = self.gates[tag or self._untagged.get(port, 0)].get(port)
        return None if gate is None or (tag and gate.tagging is Tagging.ACCESS) else gate

    def exits(
        self, entry: SetGate, packet: Packet, tag: int | None
    ) -> list[tuple[int, int | None]]:
        """The physical ports by which a frame leaves, each with its tag there."""
        if entry.gate is not Gate.FORWARDING:
            return []
        gates = self.gates[entry.vlan]
        known = self._stations.get((entry.vlan, packet.destination))
        chosen = gates.values() if known is None else [gates[known]] if known in gates else []
        return [
            (
                self._wire(gate.port, packet),
                tag if self.plain else entry.vlan if gate.tagging is Tagging.TAGGED else None,
            )
            for gate in chosen
            if gate.gate is Gate.FORWARDING and gate.port != entry.port
        ]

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
