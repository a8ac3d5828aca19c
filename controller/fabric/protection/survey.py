"""What the datapaths do and what the protocol wants, link by link. It changes nothing."""

from __future__ import annotations

from typing import Callable, FrozenSet, Iterable, Mapping

from ...protocols.tree import State
from ...switch.effects import PortState
from ...switch.forwarding_policy import VlanPort
from ...switch.ports import FIRST_BUNDLE
from ...switch.switch import Switch
from ...switch.vlan import Vlan
from ..interlock.interlock import Interlock
from ..interlock.link_map import Segment
from ..interlock.open_ports import Opening
from .detours import Cable, cable_of

# Ports that one link joins in one VLAN.
Part = FrozenSet[VlanPort]


class Survey:
    def __init__(self, interlock: Interlock, switches: Mapping[str, Switch]) -> None:
        self._interlock, self._links, self._switches = interlock, interlock.links, switches

    def segments(self) -> dict[Part, Segment]:
        """For each link and each VLAN on it, the bridge ports that it joins."""
        by_tag: dict[tuple[Segment, int | None], set[VlanPort]] = {}
        for end, binding in self._interlock.ports.items():
            port = Opening(end, binding)
            for link in filter(None, map(self._links.segment_of, port.switch_ports)):
                by_tag.setdefault((link, port.tags[0]), set()).add(end)
        return {frozenset(ends): link for (link, _), ends in by_tag.items() if len(ends) > 1}

    def working_cables(self, now: float) -> set[Cable]:
        cables, has_timed_out = set(), self._links.has_bpdu_timeout
        for part, link in self.segments().items():
            cable = None if link.shared else plain_cable(part)
            if cable and not (has_timed_out(*cable, now) or has_timed_out(cable[1], cable[0], now)):
                cables.add(cable)
        return cables

    def faces_a_switch(self, end: VlanPort) -> bool:
        wires = self._interlock.ports[end].wires
        return any(self._links.segment_of((end.switch, wire)) for wire in wires)

    def forwards(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        return vlan is not None and vlan.port_state(end.port) is PortState.FORWARDING

    def wants_to_forward(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        if vlan is None or end.port not in vlan.ports:
            return False
        return vlan.state(end.port) is State.FORWARDING

    def is_out_of_line(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        if vlan is None:
            return False
        return vlan.port_state(end.port) is not vlan.wanted_port_state(end.port)

    def protocol_is_moving(self) -> bool:
        interlock = self._interlock
        if not interlock.at_rest or not interlock.barriers_are_in():
            return True
        ours = (switch for switch in self._switches.values() if switch.policy is interlock)
        return any(vlan.tree.in_transition() for switch in ours for vlan in switch.vlans.values())

    def _vlan(self, end: VlanPort) -> Vlan | None:
        switch = self._switches.get(end.switch)
        return switch.vlans.get(end.vlan) if switch else None


def ports_of(part: Part) -> tuple[tuple[str, int], ...]:
    return tuple(sorted((end.switch, end.port) for end in part))


def plain_cable(part: Part) -> Cable | None:
    """None for a hub, a bundle, or a link from a switch to itself."""
    ports = ports_of(part)
    if len(ports) != 2 or ports[0][0] == ports[1][0]:
        return None
    return cable_of(*ports) if max(port for _, port in ports) < FIRST_BUNDLE else None


def open_parts(segments: Iterable[Part], is_open: Callable[[VlanPort], bool]) -> set[Part]:
    """Of each segment the ports that are open, where there are two or more."""
    parts = (frozenset(filter(is_open, segment)) for segment in segments)
    return {part for part in parts if len(part) > 1}
