"""Hands a BPDU to an MST bridge, once each instance's guards have seen their part of it."""

from __future__ import annotations

from ...protocols.mstp.bridge import MstBridge
from ...protocols.mstp.port_receive import Message
from ...protocols.tree import Inconsistency
from ...wire.bpdu import Bpdu, TcnBpdu
from ...wire.region import CIST
from ...wire.tree_frames import RootLinkQuery, TreeFrame
from ..chassis import Chassis
from ..ports import BridgePort
from ..trees.mst import MstTrees
from .guards import Guards
from .pvst_simulation import PvstSimulation


class MstIngress:
    def __init__(self, switch: Chassis, guards: Guards) -> None:
        self._switch = switch
        self._guards = guards
        self._simulation = PvstSimulation(switch, guards)

    def receive(
        self,
        trees: MstTrees,
        port: BridgePort,
        decoded: TreeFrame,
        arrival: int,
        mismatch: Inconsistency | None,
        now: float,
    ) -> None:
        """`mismatch` is what a PVST+ BPDU has shown to be wrong with the link."""
        bpdu, bridge, cist = decoded.message, trees.touch(now), trees.instances[CIST]
        if isinstance(bpdu, RootLinkQuery):
            return
        before = _heard(bridge, port.number)
        if not decoded.is_pvst:
            self._receive_ieee(trees, port, bpdu, now)
        else:
            bridge.receive_pvst(port.number, bpdu)
            if mismatch:
                self._guards.block(cist, port, mismatch, now)
            elif not isinstance(bpdu, TcnBpdu):
                is_carried = arrival in trees.vlans and port.settings.carries(arrival)
                self._simulation.check(
                    cist, port, arrival if is_carried else None, bpdu.vector, now
                )
        self._simulation.review(cist, now)
        self._switch.revision += before != _heard(bridge, port.number)

    def _receive_ieee(self, trees: MstTrees, port: BridgePort, bpdu: Bpdu, now: float) -> None:
        def admits(instance: int, message: Message) -> bool:
            return self._guards.admits(trees.instances[instance], port, *message[:2], now)

        is_tcn = isinstance(bpdu, TcnBpdu)
        if not is_tcn or self._guards.admits(trees.instances[CIST], port, bpdu, None, now):
            trees.bridge.receive(port.number, bpdu, admits)


def _heard(bridge: MstBridge, number: int) -> list[object]:
    """What a successor must know of a port."""
    port = bridge.cist.port(number)
    received = [(each.received, each.received_hops) for each in (port, *port.mstis)]
    return [port.edge, port.speaks_legacy, port.neighbour, received]
