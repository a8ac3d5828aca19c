"""The rules of an overlay: the second tree that carries a VLAN's frames during a hand-over."""

from __future__ import annotations

from typing import Iterable, Iterator

from ...switch.effects import SetOverlay
from .. import messages as of
from . import layout
from .detour_rules import labelled, push_label
from .exits import Exits, PortRules
from .shadow import Key, ShadowTables


class OverlayRules:
    def __init__(self, shadow: ShadowTables, exits: Exits) -> None:
        self.wanted: dict[int, SetOverlay] = {}
        self._shadow, self._exits = shadow, exits
        self._installed: dict[int, dict[Key, bytes]] = {}

    def refresh(self, vlan: int, forwarding: Iterable[PortRules]) -> bytes:
        """Only differences are sent."""
        overlay, before = self.wanted[vlan], self._installed.pop(vlan, {})
        outer = [port_state for port_state in forwarding if port_state.port not in overlay.inner]
        rules = dict(self._rules(overlay, outer))
        if overlay.ports:
            self._installed[vlan] = rules
        else:
            del self.wanted[vlan]
        messages = [self._shadow.delete(*key) for key in before if key not in rules]
        for key, steps in rules.items():
            if self._shadow.rules.get(key) != (steps, layout.COOKIE):
                messages.append(self._shadow.add(*key, steps, layout.COOKIE))
        return b"".join(messages)

    def _rules(self, overlay: SetOverlay, outer: list[PortRules]) -> Iterator[tuple[Key, bytes]]:
        """A labelled frame teaches no station: its way in is not yet the plain tree's."""
        exits, vlan = self._exits, overlay.vlan
        ports = [port for port in overlay.ports if exits.wires_of(port)]
        delivery = of.POP_TAG + exits.in_vlan(vlan, outer)
        for arrival in ports:
            steps = of.apply(exits.as_it_is(port for port in ports if port != arrival) + delivery)
            for wire in exits.wires_of(arrival):
                yield (layout.INGRESS, layout.OVERLAY, labelled(wire, overlay.label)), steps
        onward = push_label(overlay.label) + exits.as_it_is(ports) + of.POP_TAG
        for entry in outer if overlay.diverts else ():
            mask = layout.VLAN_MASK | layout.ARRIVAL_MASK
            fields = of.metadata(layout.arrival(vlan, entry.port), mask)
            actions = onward + exits.in_vlan(vlan, [other for other in outer if other is not entry])
            yield (
                (layout.EGRESS, layout.OVERLAY, fields),
                of.apply(actions) + of.goto(layout.SOURCE),
            )
