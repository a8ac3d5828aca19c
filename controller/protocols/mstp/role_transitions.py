"""Port Role Transitions (13.35) in an MSTI, and what they do when the region's way out moves."""

from __future__ import annotations

from ..rstp import role_transitions
from ..rstp.bridge_variables import BridgeVariables
from ..rstp.port import FD_WHILE, RstpPort
from ..tree import Role, State
from . import boundary
from .port import MstiPort
from .trees import Msti


def step(msti: BridgeVariables, port: RstpPort) -> bool:
    assert isinstance(msti, Msti) and isinstance(port, MstiPort)
    if port.imposed_role is not None:
        return boundary.step(msti, port)
    port.awaits_neighbour &= port.cist.heard_way_out != msti.cist.way_out
    if port.awaits_neighbour and port.role is Role.ROOT:
        return _hold_root_port(msti, port)
    return role_transitions.step(msti, port)


def _hold_root_port(msti: Msti, port: MstiPort) -> bool:
    """Ours. Left open, it could join the new master port to the old one, and so close a loop."""
    if not port.learning:
        return False
    port.start(FD_WHILE, msti.now + msti.times.forward_delay)
    msti.move(port, port.role, State.DISCARDING, ", and its neighbour has yet to hear of it")
    return True


def needs_sync(before: tuple[int, int, int], way_out: tuple[int, int, int]) -> bool:
    """updtRolesTree (13.27.31): for another regional root, unless the root was and is in the region.

    Ours: also when the root has just left it, for the links that opened while that did not matter.
    """
    (_, had_cost, had_root), (_, cost, regional_root) = before, way_out
    return bool(cost and not had_cost) or (regional_root != had_root and bool(had_cost))


def sync_master(msti: Msti) -> None:
    """syncMaster (13.27.25): the region has another way out, so each link must be agreed to anew.

    Its master port stays closed until then, for at most the two forward delays of any port.
    """
    msti.syncs_master = False
    for port in map(msti.port, msti.ports):
        port.agree = port.agreed = port.synced = False
        port.sync = port.awaits_neighbour = port.imposed_role is None
        if port.imposed_role is Role.MASTER:
            msti.syncs_master = True
            port.start(FD_WHILE, msti.now + 2 * msti.times.forward_delay)
        elif port.imposed_role is Role.DESIGNATED and not port.cist.synced:
            port.awaits_cist = port.cist.sync = True
            msti.cist.wake(port.cist)
        msti.wake(port)
