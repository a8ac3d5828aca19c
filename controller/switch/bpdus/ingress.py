"""Sorts the frames that reach a switch's processor, and hands each to the tree it is for."""

from __future__ import annotations

from collections import deque
from typing import Mapping

from ...protocols.causes import Heard
from ...protocols.no_tree import NoTree
from ...protocols.tree import Inconsistency
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES, Frame, MalformedFrame, parse_frame
from ...wire.tree_frames import RootLinkQuery, TreeFrame, TreeMessage, decode_tree_frame
from ..channels.groups import Channels
from ..chassis import Chassis
from ..ports import BridgePort, PhysicalPort
from ..settings import DEFAULT_VLAN
from ..vlan import Vlan
from .guards import Guards
from .relay import BpduRelay

# A frame can overtake the notice that its link is up, so the latest few wait this long for it.
_EARLY_FRAME_LIFETIME = 1.0
_MOST_EARLY_FRAMES = 1024


class Ingress:
    def __init__(
        self, switch: Chassis, vlans: Mapping[int, Vlan], channels: Channels, guards: Guards
    ) -> None:
        self._switch = switch
        self._vlans = vlans
        self._channels = channels
        self._guards = guards
        self._relay = BpduRelay(switch)
        self._early: deque[tuple[float, PhysicalPort, bytes]] = deque(maxlen=_MOST_EARLY_FRAMES)

    def link_came_up(self, port: PhysicalPort, now: float) -> None:
        early = [entry for entry in self._early if now - entry[0] < _EARLY_FRAME_LIFETIME]
        self._early.clear()
        self._early.extend(entry for entry in early if entry[1] is not port)
        for _, arrival, data in early:
            if arrival is port:
                self.receive(port, data, now)

    def receive(self, port: PhysicalPort, data: bytes, now: float) -> None:
        if not port.carrier:
            self._early.append((now, port, data))
            return
        try:
            frame = parse_frame(data)
            if frame.destination in (IEEE_BRIDGES, CISCO_PVST):
                self._receive_tree_frame(port, frame, data, now)
            else:
                self._note_sender(port, data, now)
                self._channels.receive(port.spec.number, frame, data, now)
        except MalformedFrame:
            self._switch.counters["malformed_frames"] += 1
        finally:
            self._switch.trigger = None

    def _receive_tree_frame(
        self, physical: PhysicalPort, frame: Frame, data: bytes, now: float
    ) -> None:
        switch, decoded = self._switch, decode_tree_frame(frame)
        port = self._channels.bridge_port_of(physical.spec.number)
        if port is None:
            self._note_sender(physical, data, now)
            self._channels.hear_bridge(physical.spec.number, now)
            return
        switch.counters["bpdus_received"] += 1
        message, arrival = decoded.message, _vlan_of(port, frame, decoded)
        switch.trigger = Heard(port.name, message)
        if self._guards.refuses_bpdus(port, now):
            return
        self._note_sender(physical, data, now)
        vlan = self._vlans.get(arrival)
        if not self._is_consistent(port, decoded, arrival, now):
            return
        # VLAN 1 runs on the IEEE copy.
        is_copy = decoded.is_pvst and arrival == DEFAULT_VLAN
        if vlan is not None and port.number in vlan.ports and not is_copy:
            self._hand_over(vlan, port, message, now)

    def _note_sender(self, port: PhysicalPort, data: bytes, now: float) -> None:
        switch, spec = self._switch, port.spec
        shared = spec.shared or not switch.settings.port(port.key).is_point_to_point(spec.shared)
        switch.policy.heard((switch.name, spec.number), data, shared, now)

    def _hand_over(self, vlan: Vlan, port: BridgePort, message: TreeMessage, now: float) -> None:
        switch, seen = self._switch, vlan.tree.ports[port.number]
        if vlan.tree.protocol == NoTree.protocol:
            if not isinstance(message, RootLinkQuery):
                self._relay.relay(vlan, port.number, message, now)
        elif isinstance(message, RootLinkQuery) or self._guards.admits(vlan, port, message, now):
            before = seen.received, seen.edge, seen.speaks_legacy
            vlan.touch(now).tree.receive(port.number, message)
            if before != (seen.received, seen.edge, seen.speaks_legacy):
                switch.revision += 1

    def _is_consistent(
        self, port: BridgePort, decoded: TreeFrame, arrival: int, now: float
    ) -> bool:
        """Blocks the VLANs concerned when a PVST+ BPDU shows that the two ends disagree."""
        if not decoded.is_pvst:
            return True
        if not port.settings.trunk:
            why, numbers = Inconsistency.TYPE, [port.settings.access_vlan]
        elif decoded.origin_vlan in (None, arrival):
            return True
        else:
            why, numbers = Inconsistency.PVID, [arrival, decoded.origin_vlan or 0]
        for vlan in filter(None, map(self._vlans.get, numbers)):
            if port.number in vlan.ports and vlan.tree.protocol != NoTree.protocol:
                self._guards.block(vlan, port, why, now)
        return False


def _vlan_of(port: BridgePort, frame: Frame, decoded: TreeFrame) -> int:
    if frame.tag is not None:
        return frame.tag if port.settings.trunk else 0
    is_ieee = not decoded.is_pvst and not isinstance(decoded.message, RootLinkQuery)
    return DEFAULT_VLAN if is_ieee and port.settings.trunk else port.settings.untagged_vlan
