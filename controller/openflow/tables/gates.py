"""Gates: one rule and one group that open and close a trunk for all VLANs of an MST instance.

Each VLAN's own rules stay in place, and a frame passes only where both they and the gate allow. A
gate is as open as its most open VLAN. So a VLAN's rules change only when it differs from the rest,
as when the interlock holds it alone.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Iterable, Mapping, NamedTuple

from ...switch.effects import PortState, SetPortState, SetSharing, Tagging
from .. import messages as of
from . import layout
from .exits import Exits, PortRules
from .shadow import ShadowTables

_CLOSED, _LEARNING, _FORWARDING = PortState


class Change(NamedTuple):
    """In the order that opens nothing early and closes nothing that stays open."""

    narrowed: list[PortRules]
    gates: list[tuple[int, int, PortState]]
    widened: list[PortRules]
    unused_gates: list[tuple[int, int]]


class Gates:
    """`installed` is what the pipeline has made of the changes, by VLAN and port."""

    def __init__(
        self, shadow: ShadowTables, exits: Exits, installed: Mapping[int, Mapping[int, PortRules]]
    ) -> None:
        self._shadow, self._exits, self._installed = shadow, exits, installed
        self._sharing: dict[int, Mapping[int, tuple[Tagging, int]]] = {}
        # For each port that shares or has just stopped, the VLANs in which it is to be open.
        self.wanted: dict[int, dict[int, SetPortState]] = {}
        self._gates: defaultdict[int, dict[int, PortState]] = defaultdict(dict)
        self._gated: defaultdict[int, set[int]] = defaultdict(set)
        self.stale: dict[int, set[int]] = {}

    def share(self, effect: SetSharing) -> None:
        port = effect.port
        if port not in self.wanted:
            open_now = (ports[port] for ports in self._installed.values() if port in ports)
            self.wanted[port] = {rules.vlan: SetPortState(*rules[:4]) for rules in open_now}
        self._sharing[port] = effect.vlans
        self.review(port)

    def review(self, port: int) -> None:
        if port in self.wanted:
            vlans = self.stale.setdefault(port, set())
            vlans.update(self._sharing[port], self.wanted[port], self._gated[port])

    def want(self, effect: SetPortState) -> None:
        if effect.port_state is _CLOSED:
            self.wanted[effect.port].pop(effect.vlan, None)
        else:
            self.wanted[effect.port][effect.vlan] = effect
        self.stale.setdefault(effect.port, set()).add(effect.vlan)

    def take_change(self) -> Change:
        change, stale, self.stale = Change([], [], [], []), self.stale, {}
        for port, vlans in stale.items():
            self._plan(port, vlans, change)
        change.gates.sort(key=lambda gate: gate[2])
        return change

    def set_gate(self, port: int, slot: int, state: PortState) -> bytes:
        """The rule stops frames that come in, and the group those that would go out."""
        before, self._gates[port][slot] = self._gates[port].get(slot), state
        key = layout.EGRESS, layout.GATE, _arrivals(port, slot)
        if state is _FORWARDING:
            return self._set_group(port, slot) + self._shadow.delete(*key)
        steps = of.goto(layout.SOURCE) if state is _LEARNING else b""
        rule = self._shadow.add(*key, steps, layout.gate_cookie(port))
        return rule + (self._set_group(port, slot) if before in (None, _FORWARDING) else b"")

    def remove_gate(self, port: int, slot: int) -> bytes:
        del self._gates[port][slot]
        rule = self._shadow.delete(layout.EGRESS, layout.GATE, _arrivals(port, slot))
        return rule + self._shadow.delete_group(layout.gate_group(port, slot))

    def reroute(self, port: int) -> bytes:
        """The port has gained or lost its detour."""
        gates = self._gates.get(port, {})
        return b"".join(self._set_group(port, s) for s in gates if gates[s] is _FORWARDING)

    def _set_group(self, port: int, slot: int) -> bytes:
        is_open, group = self._gates[port][slot] is _FORWARDING, layout.gate_group(port, slot)
        change = of.indirect_group(group, self._exits.as_it_is([port] if is_open else []))
        is_there = group in self._shadow.groups
        messages = self._shadow.set_group(change)
        return change if is_there else messages

    def _plan(self, port: int, touched: set[int], change: Change) -> None:
        wanted, before = self.wanted[port], self._gates[port]
        sharing = self._sharing[port] if self._exits.wires_of(port) else {}
        gates = dict.fromkeys((slot for _, slot in sharing.values()), _CLOSED)
        for vlan, effect in wanted.items():
            tagging, slot = sharing.get(vlan, (None, 0))
            if tagging is effect.tagging and effect.port_state > gates[slot]:
                gates[slot] = effect.port_state
        moved = {slot for slot, state in gates.items() if before.get(slot) is not state}
        change.gates.extend((port, slot, gates[slot]) for slot in moved)
        change.unused_gates.extend((port, slot) for slot in before if slot not in gates)
        behind: Iterable[int] = (vlan for vlan, (_, slot) in sharing.items() if slot in moved)
        for vlan in sorted(touched.union(behind)):
            rules = _rules(vlan, port, wanted.get(vlan), sharing.get(vlan), gates)
            present = self._installed.get(vlan, {}).get(port)
            if rules != present:
                self._plan_vlan(present, rules, wanted.get(vlan), change)
        if not self._sharing[port]:
            del self._sharing[port], self.wanted[port]

    def _plan_vlan(
        self,
        present: PortRules | None,
        rules: PortRules | None,
        wanted: SetPortState | None,
        change: Change,
    ) -> None:
        if present is not None:
            self._gated[present.port].discard(present.vlan)
            if rules is None or rules.tagging is not present.tagging:
                present = present._replace(port_state=_CLOSED)
                change.narrowed.append(present)
            elif rules.slot != present.slot:  # for the moment it does without a gate
                gate = self._gates[present.port].get(present.slot, _FORWARDING)
                state = min(present.port_state, gate, wanted.port_state if wanted else _CLOSED)
                present = present._replace(port_state=state, slot=0)
                change.narrowed.append(present)
            elif rules.port_state < present.port_state:
                present = rules
                change.narrowed.append(present)
        if rules is not None:
            self._gated[rules.port].add(rules.vlan)
            change.widened.extend([rules] if rules != present else ())


def _rules(
    vlan: int,
    port: int,
    wanted: SetPortState | None,
    shared: tuple[Tagging, int] | None,
    gates: Mapping[int, PortState],
) -> PortRules | None:
    state = wanted.port_state if wanted else _CLOSED
    if shared is None or (wanted and wanted.tagging is not shared[0]):
        return PortRules(vlan, port, state, wanted.tagging) if wanted else None
    if state is gates[shared[1]]:
        return PortRules(vlan, port, _FORWARDING, *shared)
    return PortRules(vlan, port, state, *shared) if wanted else None


def _arrivals(port: int, slot: int) -> bytes:
    marks = layout.arrival(0, port) | layout.in_slot(slot)
    return of.metadata(marks, layout.ARRIVAL_MASK | layout.SLOT_MASK)
