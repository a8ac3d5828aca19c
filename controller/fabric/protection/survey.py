"""Takes stock of every link: whether it works, forwards and may be used."""

from __future__ import annotations

from collections import defaultdict
from typing import Collection, Iterator, Mapping

from ...switch.effects import Tagging
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.ports import FIRST_BUNDLE
from ..interlock.link_map import Segment
from .detours import Cable, Detour, cable_of
from .links import Health, Link, Node
from .liveness import Liveness
from .steering import Steering


class Survey:
    """`leaving` are the physical ports that wait to be shut down.

    A switch without a control connection is taken to forward as it last did. Only its neighbours
    can show that it does not.
    """

    def __init__(
        self,
        steering: Steering,
        liveness: Liveness,
        detours: Mapping[Cable, Detour],
        leaving: Collection[SwitchPort],
    ) -> None:
        interlock, now = steering.interlock, steering.now
        self._steering, self._map, self._detours = steering, interlock.links, detours
        self._silent, self._leaving = liveness.silent, leaving
        self._vouched_for = liveness.vouched_for(now)
        self._on_probation = liveness.on_probation(now)
        self._open = interlock.open.current
        self.bindings = {port: opening.binding for port, opening in self._open.items()}
        self.bindings.update(interlock.ports)
        self._closed_by_guards = {
            VlanPort(name, number, port)
            for name, switch in steering.switches.items()
            for number, vlan in switch.vlans.items()
            for port in vlan.ports
            if not vlan.may_open(port)
        }
        # The plain cables between two switches. Only these have detours, and carry them.
        self.cables: dict[Cable, Health] = {}
        self._hubs: dict[VlanPort, Node] = {}
        pairs = self._pair_ports()
        if interlock.has_absent_switch:
            self._note_cables_of_the_absent()
        self._sound = {cable for cable, health in self.cables.items() if health is Health.SOUND}
        self.links = [*(self._link(*pair) for pair in pairs), *self._hub_links()]

    def is_absent(self, port: VlanPort) -> bool:
        return port.switch not in self._steering.switches

    def is_on_probation(self, link: Link) -> bool:
        return bool(self._on_probation) and any(
            self._all_wires_in(port, self._on_probation) for port in link.ports
        )

    def cables_on_detours(self) -> set[Cable]:
        """Those of the tree that are not sound, whether their detours work or not."""
        ends = (
            link.ports for link in self.links if link.is_open and link.health is not Health.SOUND
        )
        return {_cable(ports[0], ports[-1]) for ports in ends}

    def _pair_ports(self) -> list[tuple[VlanPort, VlanPort]]:
        sides: defaultdict[tuple[Segment, int | None], list[VlanPort]] = defaultdict(list)
        segment_of = self._map.segment_of
        for port, (wires, tagging, _) in self.bindings.items():
            for wire in wires:
                if segment := segment_of((port.switch, wire)):
                    sides[segment, port.vlan if tagging is Tagging.TAGGED else None].append(port)
        pairs = set(self._steering.bundle_pairs)
        for (segment, _), ports in sides.items():
            one, other = min(ports), max(ports)
            if segment.shared:
                self._hubs.update(dict.fromkeys(ports, one))
            elif one != other:
                pairs.add((one, other))
                if max(one.port, other.port) < FIRST_BUNDLE:
                    self._note_cable(one, other)
                elif min(one.port, other.port) >= FIRST_BUNDLE:
                    self._steering.bundle_pairs.add((one, other))
        return sorted(p for p in pairs if p[0] in self.bindings and p[1] in self.bindings)

    def _note_cable(self, one: VlanPort, other: VlanPort) -> None:
        cable = _cable(one, other)
        if cable not in self.cables and one.switch != other.switch:
            health = max(self._health_at(one), self._health_at(other))
            if health is Health.SOUND and self._bpdus_have_stopped(cable):
                health = Health.SUSPECT
            self.cables[cable] = health

    def _note_cables_of_the_absent(self) -> None:
        """Detours also run over an absent switch's closed ports, which the interlock has not."""
        for cable, detour in self._detours.items():
            for hop in (cable, *(cable_of(*hop) for hop in detour.hops)):
                present = [end for end in hop if end[0] in self._steering.switches]
                if hop in self.cables or len(present) == 2:
                    continue
                if all(map(self._map.is_plugged, present)):
                    is_live = self._silent.isdisjoint(present)
                    self.cables[hop] = Health.SOUND if is_live else Health.SUSPECT

    def _health_at(self, port: VlanPort) -> Health:
        if port not in self._steering.interlock.ports:
            return Health.SOUND if self.is_absent(port) else Health.DEAD
        is_silent = self._silent and self._all_wires_in(port, self._silent)
        return Health.SUSPECT if is_silent else Health.SOUND

    def _bpdus_have_stopped(self, cable: Cable) -> bool:
        (one, other), now, timed_out = cable, self._steering.now, self._map.has_bpdu_timeout
        if not (timed_out(one, other, now) or timed_out(other, one, now)):
            return False
        return all(
            end[0] in self._steering.switches and end not in self._vouched_for for end in cable
        )

    def _all_wires_in(self, port: VlanPort, some: Collection[SwitchPort]) -> bool:
        return all((port.switch, wire) in some for wire in self.bindings[port].wires)

    def _link(self, one: VlanPort, other: VlanPort) -> Link:
        ports, is_open = (one, other), one in self._open and other in self._open
        cable = _cable(one, other)
        health = self.cables.get(cable)
        if health is None:
            health = max(self._health_at(one), self._health_at(other))
        is_leaving = bool(self._leaving) and any(
            self._all_wires_in(p, self._leaving) for p in ports
        )
        if health is not Health.SOUND and is_open and (detour := self._detour_in_use(ports, cable)):
            health = Health.DETOURED
            is_leaving |= any(end in self._leaving for hop in detour.hops for end in hop)
        is_usable = (
            health is Health.SOUND
            and not is_leaving
            and self._closed_by_guards.isdisjoint(ports)
            and _agree(one, self.bindings[one], other, self.bindings[other])
        )
        return Link(ports, (one[:2], other[:2]), health, is_open, is_usable, is_leaving)

    def _detour_in_use(self, ports: tuple[VlanPort, ...], cable: Cable) -> Detour | None:
        """A switch turns to it by carrier or liveness, and knows nothing of BPDUs."""
        detour = self._detours.get(cable)
        is_noticed = any(self._health_at(port) is not Health.SOUND for port in ports)
        return detour if detour and is_noticed and detour.runs_over(self._sound) else None

    def _hub_links(self) -> Iterator[Link]:
        """Hosts may live on a hub, so it counts even when only one of our ports is left on it."""
        paired = {port for pair in self._steering.bundle_pairs for port in pair}
        for port in self._steering.orders.keys() - self._hubs.keys() - paired:
            vlan = self._steering.vlan_of(port)
            seen = vlan.tree.ports.get(port.port) if vlan else None
            is_shared = seen and not seen.config.point_to_point
            if is_shared and not self._map.faces_a_switch(port.switch, self.bindings[port]):
                self._hubs[port] = port
        for port, hub in sorted(self._hubs.items()):
            health = self._health_at(port)
            is_leaving = bool(self._leaving) and self._all_wires_in(port, self._leaving)
            is_usable = health is Health.SOUND and not is_leaving
            is_usable &= port not in self._closed_by_guards
            yield Link((port,), (port[:2], hub), health, port in self._open, is_usable, is_leaving)


def _cable(one: VlanPort, other: VlanPort) -> Cable:
    return cable_of((one.switch, one.port), (other.switch, other.port))


def _agree(one: VlanPort, its: PortBinding, other: VlanPort, others: PortBinding) -> bool:
    """Where the two ends are set differently, the protocol is about to block one."""
    return its.tagging is others.tagging and (
        one.vlan == other.vlan or its.tagging is Tagging.ACCESS
    )
