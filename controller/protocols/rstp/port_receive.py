"""Port Receive (17.23)."""

from __future__ import annotations

from ...wire.bpdu import Bpdu, ConfigBpdu, TcnBpdu
from . import protocol_migration
from .bridge_variables import BridgeVariables
from .port import EDGE_DELAY_WHILE, MIGRATE_TIME, RstpPort


def receive(tree: BridgeVariables, port: RstpPort, bpdu: Bpdu) -> None:
    if isinstance(bpdu, ConfigBpdu) and bpdu.times.message_age >= bpdu.times.max_age:
        return
    port.bpdus_received += 1
    port.edge = False
    if port.proposing:
        port.start(EDGE_DELAY_WHILE, tree.now + MIGRATE_TIME)
    protocol_migration.sense(tree, port, bpdu)
    if isinstance(bpdu, TcnBpdu):
        port.rcvd_tcn = True
    elif bpdu.vector[2:] != tree.offer(port)[2:]:  # not the port's own, come back to it
        port.message = bpdu
