"""Port Protocol Migration (17.24): falling back to 802.1D on one port, and coming back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...wire.bpdu import Bpdu, RstBpdu
from .port import MDELAY_WHILE, MIGRATE_TIME, RstpPort

if TYPE_CHECKING:
    from .bridge import RstpTree


def check_rstp(tree: RstpTree, port: RstpPort) -> None:
    _select(tree, port, legacy=False)


def sense(tree: RstpTree, port: RstpPort, bpdu: Bpdu) -> None:
    legacy = not isinstance(bpdu, RstBpdu)
    if legacy != port.speaks_legacy and not port.running(MDELAY_WHILE):
        _select(tree, port, legacy)


def _select(tree: RstpTree, port: RstpPort, legacy: bool) -> None:
    port.speaks_legacy, port.new_info = legacy, True
    port.start(MDELAY_WHILE, tree.now + MIGRATE_TIME)
