"""Port Information (17.27, 13.33): records what a port hears, and what it advertises."""

from __future__ import annotations

from ...wire.bpdu import AnyVector, ConfigBpdu, RstBpdu, SenderRole, same_bridge
from ..tree import sane_times
from .bridge_variables import BridgeVariables
from .port import DISPUTE_WHILE, RCVD_INFO_WHILE, RstpPort

_MISSED_HELLOS = 3
_PORT_NUMBER = 0x3FF


def step(tree: BridgeVariables, port: RstpPort) -> bool:
    message, port.message = port.message, None
    if message is not None:
        _receive(tree, port, *message)
    elif port.received is not None and not port.running(RCVD_INFO_WHILE):
        tree.note_expiry(port, RCVD_INFO_WHILE, f"{port.config.label} missed three hellos in a row")
        port.received, tree.reselect = None, True
        tree.guard_against_loop(port)
    else:
        return False
    return True


def update(tree: BridgeVariables, port: RstpPort) -> None:
    """UPDATE: a designated port takes up the bridge's present information."""
    mine = tree.designated_vector(port), tree.times, tree.remaining_hops
    if port.mine == mine:
        return
    port.agreed = port.agreed and port.mine is not None and mine[0] <= port.mine[0]
    port.synced = port.synced and port.agreed
    port.proposing = port.proposed = port.agree = False
    port.mine, port.received, port.new_info = mine, None, True
    port.stop(RCVD_INFO_WHILE)
    port.stop(DISPUTE_WHILE)  # it was about the former information
    port.closed_by = None


def _receive(
    tree: BridgeVariables,
    port: RstpPort,
    bpdu: ConfigBpdu | RstBpdu,
    vector: AnyVector,
    hops: int | None,
) -> None:
    """17.21.8"""
    known = port.received or tree.designated_vector(port)
    rapid = bpdu if isinstance(bpdu, RstBpdu) else None
    if rapid and rapid.role in (SenderRole.ROOT, SenderRole.ALTERNATE_OR_BACKUP):
        if vector >= known:
            _record_agreement(tree, port, rapid, vector)
            port.rcvd_tc |= bpdu.topology_change
    elif vector <= known or (port.received and _same_sender(vector, known)):
        _record_designated(tree, port, bpdu, vector, hops)
    elif rapid and rapid.learning and port.received is None:
        # 17.21.10: the neighbour learns against better information, so it cannot be hearing us.
        tree.reason = f"the neighbour on {port.config.label} does not hear it (dispute)"
        port.disputed, port.agreed = True, False
        if port.forwarding:
            port.closed_by = vector[-2:]
        elif port.closed_by != vector[-2:]:
            port.closed_by = None
        if not port.running(DISPUTE_WHILE):
            port.disputed_since = tree.now
        port.is_unheard = tree.now - port.disputed_since > 1.5 * tree.times.hello
        port.start(DISPUTE_WHILE, tree.now + _MISSED_HELLOS * tree.times.hello)


def _same_sender(one: AnyVector, other: AnyVector) -> bool:
    """17.6: worse news from the designated port itself is believed at once."""
    return same_bridge(one.bridge, other.bridge) and (one.port ^ other.port) & _PORT_NUMBER == 0


def _record_designated(
    tree: BridgeVariables,
    port: RstpPort,
    bpdu: ConfigBpdu | RstBpdu,
    vector: AnyVector,
    hops: int | None,
) -> None:
    """SUPERIOR_DESIGNATED and REPEATED_DESIGNATED"""
    times = sane_times(bpdu.times)
    if (vector, times, hops) != (port.received, port.received_times, port.received_hops):
        known = port.received or tree.designated_vector(port)
        news = "better" if vector < known else "worse" if vector > known else "changed"
        tree.reason, tree.reselect = f"a {news} BPDU arrived on {port.config.label}", True
        port.agree = port.agree and port.received is not None and vector <= port.received
        port.agreed = port.proposing = False
        port.closed_by = None
        port.received, port.received_times, port.received_hops = vector, times, hops
        port.mine = None
    port.received_at = tree.now
    port.rcvd_tc |= bpdu.topology_change
    if isinstance(bpdu, ConfigBpdu):
        port.rcvd_tc_ack |= bpdu.acknowledgement
    elif bpdu.proposal:
        tree.reason, port.proposed = f"a proposal arrived on {port.config.label}", True
    # 17.21.23. Within an MST region information grows no older, and has its hops counted.
    if round(times.message_age + 1) <= times.max_age if hops is None else hops > 1:
        port.start(RCVD_INFO_WHILE, tree.now + _MISSED_HELLOS * times.hello)
    else:
        port.received = None
        port.stop(RCVD_INFO_WHILE)


def _record_agreement(
    tree: BridgeVariables, port: RstpPort, bpdu: RstBpdu, vector: AnyVector
) -> None:
    """17.21.9"""
    port.agreed = bpdu.agreement and port.config.point_to_point
    port.stop(DISPUTE_WHILE)
    # Ours: on a shared segment two hellos that cross would otherwise cost two forward delays.
    if port.closed_by == vector[-2:]:
        port.agreed, port.closed_by = True, None
    if port.agreed:
        tree.reason, port.proposing = f"the neighbour on {port.config.label} agreed", False
