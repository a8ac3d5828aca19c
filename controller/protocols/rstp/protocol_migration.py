"""Port Protocol Migration (17.24, 13.30): falling back to 802.1D on one port, and coming back."""

from __future__ import annotations

from ...wire.bpdu import Bpdu, RstBpdu
from .bridge_variables import BridgeVariables
from .port import MDELAY_WHILE, MIGRATE_TIME, RstpPort


def check_rstp(tree: BridgeVariables, port: RstpPort) -> None:
    select(tree, port, legacy=False)


def sense(tree: BridgeVariables, port: RstpPort, bpdu: Bpdu) -> None:
    legacy = not isinstance(bpdu, RstBpdu)
    if legacy != port.speaks_legacy and not port.running(MDELAY_WHILE):
        select(tree, port, legacy)


def select(tree: BridgeVariables, port: RstpPort, legacy: bool) -> None:
    # The CIST's designated priority vector depends on it.
    tree.reselect |= legacy != port.speaks_legacy and tree.remaining_hops is not None
    port.speaks_legacy, port.new_info = legacy, True
    port.start(MDELAY_WHILE, tree.now + MIGRATE_TIME)
