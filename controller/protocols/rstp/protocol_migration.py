"""Port Protocol Migration (17.24): falling back to 802.1D on one port, and coming back."""

from __future__ import annotations

from ...wire.bpdu import Bpdu, RstBpdu
from .bridge_variables import BridgeVariables
from .port import MDELAY_WHILE, MIGRATE_TIME, RstpPort


def check_rstp(tree: BridgeVariables, port: RstpPort) -> None:
    _select(tree, port, legacy=False)


def sense(tree: BridgeVariables, port: RstpPort, bpdu: Bpdu) -> None:
    legacy = not isinstance(bpdu, RstBpdu)
    if legacy != port.speaks_legacy and not port.running(MDELAY_WHILE):
        _select(tree, port, legacy)


def _select(tree: BridgeVariables, port: RstpPort, legacy: bool) -> None:
    port.speaks_legacy, port.new_info = legacy, True
    port.start(MDELAY_WHILE, tree.now + MIGRATE_TIME)
