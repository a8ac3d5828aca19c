"""Port Role Transitions (17.29, 13.35), with Port State Transition (17.30, 13.36) folded in.

As on a Catalyst, a port that gets no agreement spends Forward Delay in each state, where the
standard would have it spend Hello Time.
"""

from __future__ import annotations

from ..tree import Role, State
from .bridge_variables import BridgeVariables
from .port import EDGE_DELAY_WHILE, FD_WHILE, MIGRATE_TIME, RB_WHILE, RR_WHILE, RstpPort


def enter_role(tree: BridgeVariables, port: RstpPort, role: Role) -> None:
    now, times = tree.now, tree.times
    if port.role is Role.ROOT:
        port.start(RR_WHILE, now + times.forward_delay)
    elif port.role is not Role.DESIGNATED:
        port.start(FD_WHILE, now + times.forward_delay)
    if port.role is Role.BACKUP:
        port.start(RB_WHILE, now + 2 * times.hello)
    blocked = role in (Role.ALTERNATE, Role.BACKUP)
    if role is not Role.DESIGNATED:
        port.stop(RR_WHILE)
    if blocked:
        port.stop(FD_WHILE)
    port.disputed = False
    # Ours: a closed port that gets another role may open in another tree, which is a change.
    port.tc_active &= port.forwarding
    tree.move(port, role, State.DISCARDING if blocked else port.state, tree.guard_remark(port))


def step(tree: BridgeVariables, port: RstpPort) -> bool:
    if port.inconsistency and port.learning:
        _discard(tree, port, tree.guard_remark(port))
        return True
    if port.role is Role.DESIGNATED:
        return _designated(tree, port)
    if port.role is Role.ROOT:
        return _answer_proposal(tree, port) or _root(tree, port)
    return _alternate(port) or _answer_proposal(tree, port)


def _answer_proposal(tree: BridgeVariables, port: RstpPort) -> bool:
    """ROOT_PROPOSED and ROOT_AGREED, and their ALTERNATE twins"""
    if port.proposed and not port.agree:
        port.proposed = False
        for other in tree.ports.values():
            other.sync = True
        tree.wake(*tree.ports.values())
    elif (port.proposed and port.agree) or (not port.agree and _all_synced(tree)):
        port.proposed = port.sync = False
        port.agree = port.new_info = True
    else:
        return False
    return True


def _root(tree: BridgeVariables, port: RstpPort) -> bool:
    if port.sync:
        port.sync = False
    elif not port.forwarding and not port.re_root:  # REROOT
        for other in tree.ports.values():
            other.re_root = True
        tree.wake(*tree.ports.values())
    elif port.forwarding and port.re_root:  # REROOTED
        port.re_root = False
    elif not port.forwarding and not port.inconsistency and _root_may_advance(tree, port):
        at_once = ", and RSTP opens a new root port at once" if port.running(FD_WHILE) else ""
        _advance(tree, port, at_once)
    else:
        return False
    return True


def _root_may_advance(tree: BridgeVariables, port: RstpPort) -> bool:
    re_rooted = not any(other.running(RR_WHILE) for other in tree.ports.values())
    return not port.running(FD_WHILE) or (re_rooted and not port.running(RB_WHILE))


def _alternate(port: RstpPort) -> bool:
    if port.synced and not port.sync and not port.re_root:
        return False
    port.synced, port.sync, port.re_root = True, False, False
    return True


def _designated(tree: BridgeVariables, port: RstpPort) -> bool:
    recent_root = port.re_root and port.running(RR_WHILE)
    safe = not port.learning or port.agreed or port.edge
    if not (port.forwarding or port.agreed or port.proposing or port.edge):  # DESIGNATED_PROPOSE
        port.proposing = port.new_info = True
        edge_delay = MIGRATE_TIME if port.config.point_to_point else tree.times.max_age
        port.start(EDGE_DELAY_WHILE, tree.now + edge_delay)
    elif (safe and not port.synced) or (port.sync and port.synced):  # DESIGNATED_SYNCED
        port.synced, port.sync = True, False
        port.stop(RR_WHILE)
        tree.wake(*tree.uplinks)
    elif port.re_root and not recent_root:  # DESIGNATED_RETIRED
        port.re_root = False
        tree.wake(*filter(None, [tree.root_port]))
    elif port.disputed or (port.learning and not port.edge and (port.sync or recent_root)):
        _discard(tree, port, "" if port.disputed else ", so it must wait for a new agreement")
    elif port.forwarding or port.inconsistency or recent_root:
        return False
    elif port.agreed or port.edge or not port.running(FD_WHILE):
        _advance(tree, port)
        if port.forwarding:
            port.agreed, port.proposing = not port.speaks_legacy, False
    else:
        return False
    return True


def _all_synced(tree: BridgeVariables) -> bool:
    return all(port.synced for port in tree.ports.values() if port is not tree.root_port)


def _discard(tree: BridgeVariables, port: RstpPort, because: str) -> None:
    # Ours: the tree forms around a port that stays closed, so its return is a change again.
    if port.disputed or port.inconsistency:
        port.tc_active = False
    port.disputed = False
    port.start(FD_WHILE, tree.now + tree.times.forward_delay)
    tree.move(port, port.role, State.DISCARDING, because)


def _advance(tree: BridgeVariables, port: RstpPort, because: str = "") -> None:
    if port.learning:
        port.stop(FD_WHILE)
        tree.move(port, port.role, State.FORWARDING, because)
    else:
        port.start(FD_WHILE, tree.now + tree.times.forward_delay)
        tree.move(port, port.role, State.LEARNING)
