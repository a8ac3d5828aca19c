"""Sorts the frames that reach a switch's processor, and hands each to the tree it is for."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from ..causes import Heard
from ..tree import Inconsistency
from ..wire.ethernet import CISCO_PVST, IEEE_BRIDGES, Frame, MalformedFrame, parse_frame
from ..wire.tree_frames import RootLinkQuery, TreeFrame, decode_tree_frame
from .effects import SendFrame
from .no_tree import NoTree
from .ports import BridgePort, PhysicalPort
from .settings import DEFAULT_VLAN

if TYPE_CHECKING:
    from .switch import Switch
    from .vlan import Vlan

# A frame can overtake the notice that its link is up, so the latest few wait this long for it.
_EARLY_FRAME_LIFETIME = 1.0
_MOST_EARLY_FRAMES = 1024


class Ingress:
    def __init__(self, switch: Switch) -> None:
        self._switch = switch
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
                self._switch.channels.receive(port.spec.number, frame, data, now)
        except MalformedFrame:
            self._switch.counters["malformed_frames"] += 1
        finally:
            self._switch.trigger = None

    def _receive_tree_frame(
        self, physical: PhysicalPort, frame: Frame, data: bytes, now: float
    ) -> None:
        switch, decoded = self._switch, decode_tree_frame(frame)
        port = switch.bridge_port_of(physical.spec.number)
        if port is None:
            return
        switch.counters["bpdus_received"] += 1
        message, arrival = decoded.message, _vlan_of(port, frame, decoded)
        switch.trigger = Heard(port.name, message)
        if switch.guards.refuses_bpdus(port, now) or not self._is_consistent(
            port, decoded, arrival, now
        ):
            return
        vlan = switch.vlans.get(arrival)
        if vlan is None or port.number not in vlan.ports:
            return
        if vlan.tree.protocol == NoTree.protocol:
            self._flood(vlan, port, data, decoded)
        elif isinstance(message, RootLinkQuery):
            switch.touch(vlan, now).tree.receive(port.number, message)
        elif not (decoded.is_pvst and arrival == DEFAULT_VLAN):  # VLAN 1 runs on the IEEE copy
            shared = not vlan.tree.ports[port.number].config.point_to_point
            switch.warden.heard(vlan.endpoint(port.number), data, shared)
            if switch.guards.admits(vlan, port, message, now):
                switch.touch(vlan, now).tree.receive(port.number, message)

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
        for vlan in filter(None, map(self._switch.vlans.get, numbers)):
            if port.number in vlan.ports and vlan.tree.protocol != NoTree.protocol:
                self._switch.guards.block(vlan, port, why, now)
        return False

    def _flood(self, vlan: Vlan, arrival: BridgePort, data: bytes, decoded: TreeFrame) -> None:
        """So that the bridges around a switch without a tree can still find their loops."""
        message, source = decoded.message, parse_frame(data).source
        if isinstance(message, RootLinkQuery) or (decoded.is_pvst and vlan.number == DEFAULT_VLAN):
            return
        for port in vlan.ports.values():
            if port.number != arrival.number:
                frames = port.bpdu_frames(source, message, vlan.number)
                self._switch.outbox.frames += [SendFrame(port.members[0].number, f) for f in frames]


def _vlan_of(port: BridgePort, frame: Frame, decoded: TreeFrame) -> int:
    if frame.tag is not None:
        return frame.tag if port.settings.trunk else 0
    is_ieee = not decoded.is_pvst and not isinstance(decoded.message, RootLinkQuery)
    return DEFAULT_VLAN if is_ieee and port.settings.trunk else port.settings.untagged_vlan
