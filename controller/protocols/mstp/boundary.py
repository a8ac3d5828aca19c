"""An MSTI's port where no bridge of the region is: the master port, and all that follow the CIST.

The standard hands the CIST's proposals, agreements and disputes to each MSTI's own machine, so
that they reach one state (13.35). Here, as Cisco describes it, they take the CIST's state itself.
"""

from __future__ import annotations

from ..rstp import topology_change
from ..rstp.port import DISPUTE_WHILE, FD_WHILE, RCVD_INFO_WHILE, RR_WHILE
from ..tree import Role, State
from . import agreements
from .port import MstiPort
from .trees import Msti


def follow_cist(msti: Msti, port: MstiPort) -> None:
    """Takes over what has changed on the CIST's port."""
    outer, cist = port.cist, msti.cist
    role = msti.role_to_follow(outer)
    if role is None and port.imposed_role is None and port.edge == outer.edge:
        return
    if role is not port.imposed_role:
        _start_over(msti, port, role)
    if role is not None:
        port.inconsistency = outer.inconsistency
    is_edge = outer.edge and port.role is Role.DESIGNATED and not port.inconsistency
    if is_edge and not port.edge and (outer.bpdus_received or not outer.config.point_to_point):
        topology_change.announce(msti, port)
    port.edge = is_edge
    if cause := cist.changed.get(port.number):
        msti.reason, msti.trigger = cause
    msti.wake(port)


def _start_over(msti: Msti, port: MstiPort, role: Role | None) -> None:
    if role is None and not port.forwarding:
        port.start(FD_WHILE, msti.now + msti.times.forward_delay)
    may_stay_open = port.role is Role.DESIGNATED and port.cist.forwarding and not port.awaits_cist
    port.sync, port.awaits_cist = (
        role is None and not may_stay_open,
        port.awaits_cist and bool(role),
    )
    port.imposed_role, msti.reselect = role, True
    port.received = port.mine = port.inconsistency = None
    port.agree = port.agreed = port.synced = port.proposed = port.disputed = port.mastered = False
    port.stop(RCVD_INFO_WHILE)
    port.stop(DISPUTE_WHILE)


def step(msti: Msti, port: MstiPort) -> bool:
    """MASTER_PORT and its states, and the like for a designated or alternate port."""
    outer = port.cist
    port.awaits_cist = port.awaits_cist and outer.role is Role.DESIGNATED and not outer.synced
    port.sync = port.re_root = False
    port.proposing = outer.proposing and port.role is Role.DESIGNATED
    if port.synced == port.awaits_cist:
        port.synced = not port.awaits_cist
        return True
    if port.synced and port.running(RR_WHILE):
        port.stop(RR_WHILE)
        msti.wake(*msti.uplinks)
    state = _master_state(msti, port) if port.role is Role.MASTER else outer.state
    if state is port.state:
        return False
    if state is not State.FORWARDING and (outer.inconsistency or outer.running(DISPUTE_WHILE)):
        port.tc_active = False
    is_waiting = state is not outer.state
    because = ", and the master port waits until the region has agreed" if is_waiting else ""
    msti.move(port, port.role, state, because)
    return True


def _master_state(msti: Msti, port: MstiPort) -> State:
    """MASTER_DISCARD, MASTER_LEARN and MASTER_FORWARD. It never opens ahead of the CIST."""
    if msti.syncs_master and (not agreements.unsynced(msti) or not port.running(FD_WHILE)):
        msti.syncs_master = False
    return State.DISCARDING if msti.syncs_master else port.cist.state
