"""Port Transmit (17.26, 13.32)."""

from __future__ import annotations

from typing import Callable

from ...wire.bpdu import Bpdu, ConfigBpdu, RstBpdu, SenderRole, TcnBpdu
from ..tree import Role
from .bridge_variables import BridgeVariables
from .port import HELLO_WHEN, TC_WHILE, TX_TICK, RstpPort

SENDER_ROLES = {
    Role.ROOT: SenderRole.ROOT,
    Role.DESIGNATED: SenderRole.DESIGNATED,
    Role.ALTERNATE: SenderRole.ALTERNATE_OR_BACKUP,
    Role.BACKUP: SenderRole.ALTERNATE_OR_BACKUP,
    Role.MASTER: SenderRole.UNKNOWN,
}


def hello_due(tree: BridgeVariables, port: RstpPort) -> None:
    """TRANSMIT_PERIODIC"""
    port.new_info |= port.role is Role.DESIGNATED or port.running(TC_WHILE)


def second_passed(tree: BridgeVariables, port: RstpPort) -> None:
    port.tx_count -= 1
    if port.tx_count:
        port.start(TX_TICK, tree.now + 1)


def transmit(
    tree: BridgeVariables, port: RstpPort, extend: Callable[[RstBpdu], Bpdu] | None = None
) -> None:
    """`extend` makes an MST BPDU of an RST BPDU."""
    if not port.new_info or port.tx_count >= tree.config.hold_count:
        return
    port.new_info, bpdu = False, _compose(tree, port)
    if bpdu is None:
        return
    tree.transmit(port, extend(bpdu) if extend and isinstance(bpdu, RstBpdu) else bpdu)
    port.tc_ack = port.tc_owed = False
    port.start(HELLO_WHEN, tree.now + tree.times.hello)
    port.tx_count += 1
    if port.tx_count == 1:
        port.start(TX_TICK, tree.now + 1)


def _compose(tree: BridgeVariables, port: RstpPort) -> Bpdu | None:
    change = port.running(TC_WHILE) or port.tc_owed
    if not port.speaks_legacy:
        return RstBpdu(
            tree.offer(port),
            tree.times,
            SENDER_ROLES[port.role],
            topology_change=change,
            proposal=port.proposing,
            agreement=port.agree,
            learning=port.learning,
            forwarding=port.forwarding,
        )
    if port.role is Role.DESIGNATED:
        return ConfigBpdu(tree.offer(port), tree.times, change, port.tc_ack)
    return TcnBpdu() if change else None
