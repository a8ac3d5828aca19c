"""Takes stock of every link: whether it works, forwards and may be used."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from typing import Collection, Iterable, Iterator, Mapping

from ...switch.effects import Tagging
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.ports import FIRST_BUNDLE
from ..interlock.link_map import Segment
from .detours import Cable, Detour, cable_of
from .links import Health, Link, Node
from .liveness import LivenessReports
from .steering import Steering

# Read for every link of every survey, and an enum's member is slow to look up.
_SOUND = Health.SOUND


class Survey:
    """`leaving` are the physical ports that wait to be shut down.

    A switch without a control connection is taken to forward as it last did. Only its neighbours
    can show that it does not.
    """

    def __init__(
        self,
        steering: Steering,
        liveness: LivenessReports,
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
            for port in vlan.kept_closed()
        }
        self._failing = self._failing_ports()
        self._unheard = set() if liveness.are_the_only_sign else self._cables_without_bpdus()
        # The plain cables between two switches. Only these have detours, and carry them.
        self.cables: dict[Cable, Health] = {}
        self._hubs: dict[VlanPort, Node] = {}
        pairs = self._pair_ports()
        cables = [self._note_cable(*pair) for pair in pairs]
        if interlock.has_absent_switch:
            self._note_cables_of_the_absent()
        self._sound = {cable for cable, health in self.cables.items() if health is _SOUND}
        self.links = [*map(self._link, pairs, cables), *self._hub_links(pairs)]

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

    def sound_cables(self) -> list[frozenset[SwitchPort]]:
        """The bridge ports that each cable, bundle or hub joins, whichever VLANs they carry."""
        switches, out_of_use = self._steering.switches, {*self._silent, *self._leaving}
        out_of_use.update(end for cable in self._unheard for end in cable)
        unsound = (k for k in self.links if k.health is not _SOUND or k.is_leaving)
        failing = {(port.switch, port.port) for link in unsound for port in link.ports}
        cables = [
            [
                (name, port.number)
                for name, wire in segment.members
                if name in switches and (port := switches[name].bridge_port_of(wire))
                if port.number >= FIRST_BUNDLE or (name, wire) not in out_of_use
            ]
            for segment in self._map.segments()
        ]
        for pair in sorted(self._steering.bundle_pairs):
            cables.append([(p.switch, p.port) for p in pair if p in self._steering.interlock.ports])
        return list(dict.fromkeys(frozenset(ends).difference(failing) for ends in cables))

    def _pair_ports(self) -> list[tuple[VlanPort, VlanPort]]:
        sides: defaultdict[tuple[Segment, int | None], list[VlanPort]] = defaultdict(list)
        segment_of, tagged = self._map.segment_of, Tagging.TAGGED
        for port, (wires, tagging, _) in self.bindings.items():
            for wire in wires:
                if segment := segment_of((port.switch, wire)):
                    sides[segment, port.vlan if tagging is tagged else None].append(port)
        pairs: list[tuple[VlanPort, VlanPort]] = []
        for (segment, _), ports in sides.items():
            ports.sort()
            one, other = ports[0], ports[-1]
            if segment.shared:
                self._hubs.update(dict.fromkeys(ports, one))
            elif one != other:
                pairs.append((one, other))
                if one.port >= FIRST_BUNDLE and other.port >= FIRST_BUNDLE:
                    self._steering.bundle_pairs.add((one, other))
        pairs += (p for p in self._steering.bundle_pairs if all(map(self.bindings.get, p)))
        return sorted(dict.fromkeys(pairs))

    def _note_cable(self, one: VlanPort, other: VlanPort) -> Cable:
        cable = _cable(one, other)
        is_plain = one.port < FIRST_BUNDLE and other.port < FIRST_BUNDLE
        if is_plain and one.switch != other.switch and cable not in self.cables:
            health = self._health_of(one, other)
            is_unheard = health is _SOUND and cable in self._unheard
            self.cables[cable] = Health.SUSPECT if is_unheard else health
        return cable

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

    def _failing_ports(self) -> dict[VlanPort, Health]:
        present = self._steering.interlock.ports
        failing = {p: Health.DEAD for p in self._open if p not in present and not self.is_absent(p)}
        switches = {name for name, _ in self._silent}
        for port in present if switches else ():
            if port.switch in switches and self._all_wires_in(port, self._silent):
                failing[port] = Health.SUSPECT
        return failing

    def _health_of(self, one: VlanPort, other: VlanPort) -> Health:
        """By carrier and liveness, which is all that a switch knows."""
        if one in self._failing or other in self._failing:
            return max(self._failing.get(one, _SOUND), self._failing.get(other, _SOUND))
        return _SOUND

    def _cables_without_bpdus(self) -> set[Cable]:
        switches = self._steering.switches
        return {
            cable_of(*ends)
            for ends in self._map.bpdu_timeouts(self._steering.now)
            if all(end[0] in switches and end not in self._vouched_for for end in ends)
        }

    def _all_wires_in(self, port: VlanPort, some: Collection[SwitchPort]) -> bool:
        return all((port.switch, wire) in some for wire in self.bindings[port].wires)

    def _link(self, ports: tuple[VlanPort, VlanPort], cable: Cable) -> Link:
        one, other = ports
        is_open, health = one in self._open and other in self._open, self.cables.get(cable)
        if health is None:
            health = self._health_of(one, other)
        is_leaving = bool(self._leaving) and any(
            self._all_wires_in(p, self._leaving) for p in ports
        )
        if health is not _SOUND and is_open and (detour := self._detour_in_use(ports, cable)):
            health = Health.DETOURED
            is_leaving |= any(end in self._leaving for hop in detour.hops for end in hop)
        is_usable = (
            health is _SOUND
            and not is_leaving
            and self._closed_by_guards.isdisjoint(ports)
            and _agree(one, self.bindings[one], other, self.bindings[other])
        )
        return Link(ports, (one[:2], other[:2]), health, is_open, is_usable, is_leaving)

    def _detour_in_use(self, ports: tuple[VlanPort, VlanPort], cable: Cable) -> Detour | None:
        """A switch turns to it by carrier or liveness, and knows nothing of BPDUs."""
        detour, is_noticed = self._detours.get(cable), self._health_of(*ports) is not _SOUND
        return detour if detour and is_noticed and detour.runs_over(self._sound) else None

    def _hub_links(self, pairs: Iterable[tuple[VlanPort, VlanPort]]) -> Iterator[Link]:
        """Hosts may live on a hub, so it counts even when only one of our ports is left on it."""
        paired = chain.from_iterable((*pairs, *self._steering.bundle_pairs))
        for port in set(self._steering.orders).difference(self._hubs, paired):
            vlan = self._steering.vlan_of(port)
            seen = vlan.tree.ports.get(port.port) if vlan else None
            is_shared = seen and not seen.config.point_to_point
            if is_shared and not self._map.faces_a_switch(port.switch, self.bindings[port]):
                self._hubs[port] = port
        for port, hub in sorted(self._hubs.items()):
            health = self._failing.get(port, _SOUND)
            is_leaving = bool(self._leaving) and self._all_wires_in(port, self._leaving)
            is_usable = health is _SOUND and not is_leaving
            is_usable &= port not in self._closed_by_guards
            yield Link((port,), (port[:2], hub), health, port in self._open, is_usable, is_leaving)


def _cable(one: VlanPort, other: VlanPort) -> Cable:
    return cable_of((one.switch, one.port), (other.switch, other.port))


def _agree(one: VlanPort, its: PortBinding, other: VlanPort, others: PortBinding) -> bool:
    """Where the two ends are set differently, the protocol is about to block one."""
    return its.tagging is others.tagging and (
        one.vlan == other.vlan or its.tagging is Tagging.ACCESS
    )
