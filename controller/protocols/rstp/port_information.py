"""Port Information (17.27): records what a port hears, and what it advertises."""

from __future__ import annotations

from ...wire.bpdu import ConfigBpdu, RstBpdu, SenderRole, Vector, same_bridge
from ..tree import sane_times
from .bridge_variables import BridgeVariables
from .port import DISPUTE_WHILE, RCVD_INFO_WHILE, RstpPort

_MISSED_HELLOS = 3
_PORT_NUMBER = 0x3FF


def step(tree: BridgeVariables, port: RstpPort) -> bool:
    message, port.message = port.message, None
    if isinstance(message, (ConfigBpdu, RstBpdu)):
        _receive(tree, port, message)
    elif port.received is not None and not port.running(RCVD_INFO_WHILE):
        tree.note_expiry(port, RCVD_INFO_WHILE, f"{port.config.label} missed three hellos in a row")
        port.received, tree.reselect = None, True
        tree.guard_against_loop(port)
    else:
        return False
    return True


def update(tree: BridgeVariables, port: RstpPort) -> None:
    """UPDATE: a designated port takes up the bridge's present information."""
    vector = tree.offer(port)
    if port.mine == (vector, tree.times):
        return
    port.agreed = port.agreed and port.mine is not None and vector <= port.mine[0]
    port.synced = port.synced and port.agreed
    port.proposing = port.proposed = port.agree = False
    port.mine, port.received, port.new_info = (vector, tree.times), None, True
    port.stop(RCVD_INFO_WHILE)
    port.stop(DISPUTE_WHILE)  # it was about the former information
    port.closed_by = None


def _receive(tree: BridgeVariables, port: RstpPort, bpdu: ConfigBpdu | RstBpdu) -> None:
    """17.21.8"""
    known = port.received or tree.offer(port)
    rapid = bpdu if isinstance(bpdu, RstBpdu) else None
    if rapid and rapid.role in (SenderRole.ROOT, SenderRole.ALTERNATE_OR_BACKUP):
        if bpdu.vector >= known:
            _record_agreement(tree, port, rapid)
            port.rcvd_tc |= bpdu.topology_change
    elif bpdu.vector <= known or (port.received and _same_sender(bpdu.vector, known)):
        _record_designated(tree, port, bpdu)
    elif rapid and rapid.learning and port.received is None:
        # 17.21.10: the neighbour learns against better information, so it cannot be hearing us.
        tree.reason = f"the neighbour on {port.config.label} does not hear it (dispute)"
        port.disputed, port.agreed = True, False
        if port.forwarding:
            port.closed_by = bpdu.vector[2:]
        elif port.closed_by != bpdu.vector[2:]:
            port.closed_by = None
        if not port.running(DISPUTE_WHILE):
            port.disputed_since = tree.now
        port.is_unheard = tree.now - port.disputed_since > 1.5 * tree.times.hello
        port.start(DISPUTE_WHILE, tree.now + _MISSED_HELLOS * tree.times.hello)


def _same_sender(one: Vector, other: Vector) -> bool:
    """17.6: worse news from the designated port itself is believed at once."""
    return same_bridge(one.bridge, other.bridge) and (one.port ^ other.port) & _PORT_NUMBER == 0


def _record_designated(tree: BridgeVariables, port: RstpPort, bpdu: ConfigBpdu | RstBpdu) -> None:
    """SUPERIOR_DESIGNATED and REPEATED_DESIGNATED"""
    times = sane_times(bpdu.times)
    if (bpdu.vector, times) != (port.received, port.received_times):
        known = port.received or tree.offer(port)
        news = "better" if bpdu.vector < known else "worse" if bpdu.vector > known else "changed"
        tree.reason, tree.reselect = f"a {news} BPDU arrived on {port.config.label}", True
        port.agree = port.agree and port.received is not None and bpdu.vector <= port.received
        port.agreed = port.proposing = False
        port.closed_by = None
        port.received, port.received_times, port.mine = bpdu.vector, times, None
    port.received_at = tree.now
    port.rcvd_tc |= bpdu.topology_change
    if isinstance(bpdu, ConfigBpdu):
        port.rcvd_tc_ack |= bpdu.acknowledgement
    elif bpdu.proposal:
        tree.reason, port.proposed = f"a proposal arrived on {port.config.label}", True
    if round(times.message_age + 1) <= times.max_age:  # 17.21.23
        port.start(RCVD_INFO_WHILE, tree.now + _MISSED_HELLOS * times.hello)
    else:
        port.received = None
        port.stop(RCVD_INFO_WHILE)


def _record_agreement(tree: BridgeVariables, port: RstpPort, bpdu: RstBpdu) -> None:
    """17.21.9"""
    port.agreed = bpdu.agreement and port.config.point_to_point
    port.stop(DISPUTE_WHILE)
    # Ours: on a shared segment two hellos that cross would otherwise cost two forward delays.
    if port.closed_by == bpdu.vector[2:]:
        port.agreed, port.closed_by = True, None
    if port.agreed:
        tree.reason, port.proposing = f"the neighbour on {port.config.label} agreed", False
