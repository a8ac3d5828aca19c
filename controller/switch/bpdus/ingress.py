"""Sorts the frames that reach a switch's processor, and hands each to the tree it is for."""

from __future__ import annotations

from collections import deque

from ...protocols.causes import Heard
from ...protocols.no_tree import NoTree
from ...protocols.tree import Inconsistency
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES, Frame, MalformedFrame, parse_frame
from ...wire.tree_frames import RootLinkQuery, TreeFrame, TreeMessage, decode_tree_frame
from ..channels.groups import Channels
from ..chassis import Chassis
from ..ports import BridgePort, PhysicalPort
from ..settings import DEFAULT_VLAN
from ..trees.instance import Instance
from ..trees.mst import MstTrees
from ..trees.trees import Trees
from .guards import Guards
from .mst_ingress import MstIngress
from .relay import BpduRelay

# A frame can overtake the notice that its link is up, so the latest few wait this long for it.
_EARLY_FRAME_LIFETIME = 1.0
_MOST_EARLY_FRAMES = 1024


class Ingress:
    def __init__(self, switch: Chassis, channels: Channels, guards: Guards) -> None:
        self._switch = switch
        self._channels = channels
        self._guards = guards
        self._relay = BpduRelay(switch)
        self._mst = MstIngress(switch, guards)
        self._early: deque[tuple[float, PhysicalPort, bytes]] = deque(maxlen=_MOST_EARLY_FRAMES)

    def link_came_up(self, trees: Trees, port: PhysicalPort, now: float) -> None:
        early = [entry for entry in self._early if now - entry[0] < _EARLY_FRAME_LIFETIME]
        self._early.clear()
        self._early.extend(entry for entry in early if entry[1] is not port)
        for _, arrival, data in early:
            if arrival is port:
                self.receive(trees, port, data, now)

    def receive(self, trees: Trees, port: PhysicalPort, data: bytes, now: float) -> None:
        if not port.carrier:
            self._early.append((now, port, data))
            return
        try:
            frame = parse_frame(data)
            if frame.destination in (IEEE_BRIDGES, CISCO_PVST):
                self._receive_tree_frame(trees, port, frame, data, now)
            else:
                self._note_sender(port, data, now)
                self._channels.receive(port.spec.number, frame, data, now)
        except MalformedFrame:
            self._switch.counters["malformed_frames"] += 1
        finally:
            self._switch.trigger = None

    def _receive_tree_frame(
        self, trees: Trees, physical: PhysicalPort, frame: Frame, data: bytes, now: float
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
        mismatch = _mismatch(port, decoded, arrival)
        if isinstance(trees, MstTrees):
            if decoded.is_pvst or frame.tag is None:
                self._mst.receive(trees, port, decoded, arrival, mismatch, now)
        elif mismatch:
            self._block_both(trees, port, mismatch, arrival, decoded.origin_vlan, now)
        elif not (decoded.is_pvst and arrival == DEFAULT_VLAN):  # VLAN 1 runs on the IEEE copy
            instance = trees.instances.get(arrival)
            if instance is not None and port.number in instance.ports:
                self._hand_over(instance, port, message, now)

    def _note_sender(self, port: PhysicalPort, data: bytes, now: float) -> None:
        switch, spec = self._switch, port.spec
        shared = spec.shared or not switch.settings.port(port.key).is_point_to_point(spec.shared)
        switch.policy.heard((switch.name, spec.number), data, shared, now)

    def _hand_over(
        self, instance: Instance, port: BridgePort, message: TreeMessage, now: float
    ) -> None:
        seen = instance.tree.ports[port.number]
        if instance.tree.protocol == NoTree.protocol:
            if not isinstance(message, RootLinkQuery):
                self._relay.relay(instance, port.number, message, now)
        elif isinstance(message, RootLinkQuery) or self._guards.admits(
            instance, port, message, None, now
        ):
            before = seen.received, seen.edge, seen.speaks_legacy
            instance.touch(now).tree.receive(port.number, message)
            if before != (seen.received, seen.edge, seen.speaks_legacy):
                self._switch.revision += 1

    def _block_both(
        self,
        trees: Trees,
        port: BridgePort,
        why: Inconsistency,
        arrival: int,
        origin: int | None,
        now: float,
    ) -> None:
        """The VLAN that a BPDU came from, and the one that it arrived in."""
        vlans = [arrival, origin or 0] if port.settings.trunk else [port.settings.access_vlan]
        for instance in filter(None, map(trees.instances.get, vlans)):
            if port.number in instance.ports and instance.tree.protocol != NoTree.protocol:
                self._guards.block(instance, port, why, now)


def _mismatch(port: BridgePort, decoded: TreeFrame, arrival: int) -> Inconsistency | None:
    """How a PVST+ BPDU shows that the two ends disagree, if it does."""
    if not decoded.is_pvst:
        return None
    if not port.settings.trunk:
        return Inconsistency.TYPE
    return None if decoded.origin_vlan in (None, arrival) else Inconsistency.PVID


def _vlan_of(port: BridgePort, frame: Frame, decoded: TreeFrame) -> int:
    if frame.tag is not None:
        return frame.tag if port.settings.trunk else 0
    is_ieee = not decoded.is_pvst and not isinstance(decoded.message, RootLinkQuery)
    return DEFAULT_VLAN if is_ieee and port.settings.trunk else port.settings.untagged_vlan
