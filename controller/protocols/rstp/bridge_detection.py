"""Bridge Detection (17.25, 13.31): a port whose proposals nobody answers is an edge port."""

from __future__ import annotations

from . import topology_change
from .bridge_variables import BridgeVariables
from .port import EDGE_DELAY_WHILE, RstpPort


def step(tree: BridgeVariables, port: RstpPort) -> bool:
    unanswered = port.proposing and not port.speaks_legacy and not port.running(EDGE_DELAY_WHILE)
    if port.edge or not unanswered or not port.config.auto_edge or port.inconsistency:
        return False
    port.edge, port.proposing = True, False
    tree.note_expiry(
        port, EDGE_DELAY_WHILE, "no bridge answered its proposal, so it is an edge port"
    )
    if port.bpdus_received or not port.config.point_to_point:
        # The hosts of this segment may have been reached through a bridge that has gone.
        topology_change.announce(tree, port)
    return True
