"""Port Receive (17.23, 13.29)."""

from __future__ import annotations

from ...wire.bpdu import Bpdu, ConfigBpdu, TcnBpdu
from . import protocol_migration
from .bridge_variables import BridgeVariables
from .port import EDGE_DELAY_WHILE, MIGRATE_TIME, RstpPort


def receive(tree: BridgeVariables, port: RstpPort, bpdu: Bpdu) -> None:
    if is_too_old(bpdu):
        return
    note_bridge(tree, port)
    protocol_migration.sense(tree, port, bpdu)
    if isinstance(bpdu, TcnBpdu):
        port.rcvd_tcn = True
    elif bpdu.vector[2:] != tree.offer(port)[2:]:  # not the port's own, come back to it
        port.message = bpdu, bpdu.vector, None


def is_too_old(bpdu: Bpdu) -> bool:
    return isinstance(bpdu, ConfigBpdu) and bpdu.times.message_age >= bpdu.times.max_age


def note_bridge(tree: BridgeVariables, port: RstpPort) -> None:
    port.bpdus_received += 1
    port.edge = False
    if port.proposing:
        port.start(EDGE_DELAY_WHILE, tree.now + MIGRATE_TIME)
