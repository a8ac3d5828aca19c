"""What an MSTI adds to the handshake: a designated port agrees too, for the master port's sake."""

from __future__ import annotations

from dataclasses import replace

from ...wire.bpdu import RstBpdu, SenderRole
from ..tree import Role
from .port import MstiPort
from .port_receive import Message
from .trees import Msti


def vetted(message: Message, has_same_way_out: bool) -> Message:
    """recordAgreement (13.27.14): one counts only from a bridge with our root, cost and regional root."""
    bpdu = message.bpdu
    if has_same_way_out or not isinstance(bpdu, RstBpdu) or not bpdu.agreement:
        return message
    return message._replace(bpdu=replace(bpdu, agreement=False))


def record_from_designated(port: MstiPort, message: Message) -> None:
    """recordAgreement (13.27.14), once the message has become the port's information."""
    bpdu = message.bpdu
    is_designated = isinstance(bpdu, RstBpdu) and bpdu.role is SenderRole.DESIGNATED
    if isinstance(bpdu, RstBpdu) and is_designated and port.received == message.vector:
        port.agreed = bpdu.agreement and port.config.point_to_point


def unsynced(msti: Msti) -> list[MstiPort]:
    """For allSynced. A root port is synced by its designated bridge's agreement (ROOT_SYNCED)."""
    return [
        port
        for port in map(msti.port, msti.ports)
        if not (port.agreed if port.role is Role.ROOT else port.synced)
    ]


def agree_on_designated_ports(msti: Msti) -> list[MstiPort]:
    """DESIGNATED_AGREED. Returns those that have just agreed."""
    waiting = unsynced(msti)
    candidates = [] if len(waiting) > 1 else waiting or map(msti.port, msti.ports)
    agreeing = [port for port in candidates if port.role is Role.DESIGNATED and not port.agree]
    for port in agreeing:
        port.agree = True
        # Without a master port nobody waits for it, and the next BPDU will do.
        port.new_info |= bool(msti.cist.root_cost) and port.imposed_role is None
    return agreeing
