"""Moves the datapaths to another tree and loses no frame.

The two trees differ only round some cycles. There an overlay with the new tree's links is laid
beside the plain tree, and takes over the frames at every port that leads in. The plain tree is
rewritten while it is empty, and takes them back. So each frame meets one tree, and a whole one.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Collection, Iterable

from ...switch.effects import MoveStep, SetOverlay
from ...switch.forwarding_policy import VlanPort
from .labels import Labels
from .links import Health, Islands, Link, ports_of, without_branches
from .moves import Steps, Wait
from .steering import Steering
from .survey import Survey


class Overlays:
    """One for each VLAN whose tree is moving."""

    def __init__(self, steering: Steering, labels: Labels) -> None:
        self._steering, self._labels = steering, labels
        self._parts: dict[tuple[str, int], SetOverlay] = {}

    @property
    def switches(self) -> set[str]:
        return {name for name, _ in self._parts}

    def plan(self, inner: Collection[VlanPort], own: Collection[VlanPort]) -> set[int]:
        """Of the `inner` ports, those in `own` are its tree's. Returns the VLANs that got a label."""
        in_use = {port.vlan for port in self._steering.interlock.ports}
        labels = {vlan: self._labels.take(in_use) for vlan in sorted({p.vlan for p in inner})}
        bridges: defaultdict[tuple[str, int], list[VlanPort]] = defaultdict(list)
        for port in sorted(inner):
            bridges[port[:2]].append(port)
        for (name, vlan), ports in bridges.items():
            if (label := labels[vlan]) is not None:
                tree = tuple(port.port for port in ports if port in own)
                self._parts[name, vlan] = SetOverlay(
                    vlan, label, tree, frozenset(p.port for p in ports)
                )
        return {vlan for _, vlan in self._parts}

    def send(self, diverts: bool) -> None:
        for (name, _), overlay in self._parts.items():
            self._set(name, replace(overlay, diverts=diverts))

    def remove(self) -> None:
        parts, self._parts = self._parts, {}
        for (name, vlan), overlay in parts.items():
            self._labels.in_use.discard(overlay.label)
            self._set(name, SetOverlay(vlan))

    def _set(self, name: str, overlay: SetOverlay) -> None:
        steering = self._steering
        if vlan := steering.vlan_of(VlanPort(name, overlay.vlan, 0)):
            ports = [vlan.ports[number] for number in overlay.ports if number in vlan.ports]
            vlan.port_states.set_overlay(overlay, {p.number: vlan.binding(p) for p in ports})
            steering.touched.add(name)


class HandOver:
    """To the tree of the `wanted` ports. `drain` is how long a frame can be on its way."""

    def __init__(
        self, steering: Steering, survey: Survey, wanted: set[VlanPort], drain: float
    ) -> None:
        self._steering, self._survey, self._drain = steering, survey, drain
        self._wanted = wanted = wanted | set(filter(survey.is_absent, survey.bindings))
        moving = {port.vlan for port, order in steering.orders.items() if order != (port in wanted)}
        self._vlans = with_joined_vlans(moving, survey.links)
        self._links = [link for link in survey.links if link.ports[0].vlan in self._vlans]
        self._old = [link for link in self._links if link.carries]
        # The protocol's tree can have a cycle through a link on which its BPDUs are lost.
        chosen = [link for link in self._links if wanted.issuperset(link.ports)]
        self._tree = Islands().grow(sorted(chosen, key=lambda link: link.health))
        self._new = [link for link in self._tree if link.works]
        others = (link for link in survey.links if link.ports[0].vlan not in self._vlans)
        self.relies_on = {link.ports for link in (*self._new, *(k for k in others if k.carries))}

    def steps(self, overlays: Overlays, tree_name: str) -> Steps:
        steering, new = self._steering, ports_of(self._new)
        inner = ports_of(self._cycles())
        overlaid = overlays.plan(inner, new)
        switches, inner = overlays.switches, {port for port in inner if port.vlan in overlaid}
        ours = {port for port in steering.orders if port.vlan in self._vlans}
        old = Islands(self._old)
        # Where there is no overlay, or parts are joined, stations change sides far from the cycles.
        opened = [
            link for link in self._links if not link.is_open and self._wanted.issuperset(link.ports)
        ]
        stale = {k.ports[0].vlan for k in opened if k.ports[0] not in inner or not old.joins(k)}
        if overlaid:
            steering.order(self._hazards(overlaid), forwards=False)
            overlays.send(diverts=False)
            yield Wait(switches)
            steering.announce(MoveStep.OVERLAY, tree_name)
            overlays.send(diverts=True)
            yield Wait(switches, self._drain)
        failed = ports_of(link for link in self._links if link.health is not Health.SOUND)
        surplus = (inner | failed) - ports_of(self._tree)
        steering.order((ours - self._wanted) | surplus, forwards=False)
        steering.confirm(switches)
        yield Wait(switches)
        steering.order(new, forwards=True)
        steering.flush(inner)
        steering.confirm(switches)
        yield Wait(switches)
        if overlaid:
            overlays.send(diverts=False)
            yield Wait(switches, self._drain)
            overlays.remove()
            yield Wait(switches)
        steering.announce(MoveStep.HAND_OVER, tree_name)
        steering.order(ours & self._wanted, forwards=True)
        if stale:
            steering.relearn(with_joined_vlans(stale, self._links))

    def _cycles(self) -> list[Link]:
        """In those VLANs where each of their links can bear an overlay."""
        cycles = without_branches([*self._old, *self._new])
        uses = Counter(port for link in self._links for port in link.ports)
        # Switches without a tree can leave a cycle of old links alone, where an overlay has no port.
        has_new_link = {node for link in set(self._new).intersection(cycles) for node in link.nodes}
        unfit = {
            port.vlan
            for link in cycles
            for port in link.ports
            # A hub's hosts reach several switches at once, and so does a miscabled bundle.
            if len(link.ports) == 1
            or uses[port] > 1
            or port.vlan != link.ports[0].vlan
            or self._survey.is_absent(port)
            or port[:2] not in has_new_link
        }
        unfit = with_joined_vlans(unfit, cycles)
        return [link for link in cycles if link.ports[0].vlan not in unfit]

    def _hazards(self, overlaid: Collection[int]) -> set[VlanPort]:
        """Ports that pass nothing now, and would lead round the overlay if they began to."""
        held = self._steering.ordered_open() - self._steering.interlock.open.current.keys()
        failed = ports_of(link for link in self._links if link.is_open and not link.works)
        return {port for port in held | failed if port.vlan in overlaid}


def with_joined_vlans(vlans: set[int], links: Iterable[Link]) -> set[int]:
    """A cable between access ports of two VLANs makes them one."""
    pairs = {(link.ports[0].vlan, link.ports[-1].vlan) for link in links}
    while more := {v for pair in pairs if not vlans.isdisjoint(pair) for v in pair} - vlans:
        vlans = vlans | more
    return vlans
