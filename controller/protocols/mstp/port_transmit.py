"""Port Transmit (13.32): one BPDU speaks for all of a port's trees."""

from __future__ import annotations

from functools import partial
from typing import Sequence

from ...wire.bpdu import MstBpdu, MstiRecord, RstBpdu
from ...wire.region import RegionId
from ..rstp import port_transmit
from ..rstp.port import TC_WHILE
from ..tree import Role
from .port import CistPort, MstiPort
from .trees import Cist, Msti


def transmit(cist: Cist, mstis: Sequence[Msti], region: RegionId, port: CistPort) -> None:
    """newInfoMsti is no reason to speak to a bridge that cannot read it."""
    for inner in port.mstis:
        if inner.new_info:
            inner.new_info = False
            port.new_info = port.new_info or not port.is_boundary
    port_transmit.transmit(cist, port, partial(_mst_bpdu, cist, mstis, region, port))


def _mst_bpdu(
    cist: Cist, mstis: Sequence[Msti], region: RegionId, port: CistPort, rapid: RstBpdu
) -> MstBpdu:
    """txRstp (13.27.27). Ours: a port that a guard blocks in the CIST offers no MSTI a path."""
    speaking = () if port.inconsistency else zip(mstis, port.mstis)
    return MstBpdu(
        **vars(rapid),
        region=region,
        internal_cost=cist.internal_cost,
        sender=cist.config.bridge_id,
        remaining_hops=cist.remaining_hops or 0,
        records=tuple(_record(msti, inner) for msti, inner in speaking),
    )


def _record(msti: Msti, port: MstiPort) -> MstiRecord:
    change, port.tc_owed = port.running(TC_WHILE) or port.tc_owed, False
    return MstiRecord(
        msti.root_id,
        msti.root_cost,
        msti.config.bridge_id >> 60,
        port.config.port_id >> 12,
        msti.remaining_hops or 0,
        port_transmit.SENDER_ROLES[port.role],
        change,
        port.proposing,
        port.agree,
        port.learning,
        port.forwarding,
        _leads_to_master(msti, port),
    )


def _leads_to_master(msti: Msti, port: MstiPort) -> bool:
    """The master flag: this bridge has the master port, or hears of it on another port."""
    in_tree = (Role.ROOT, Role.DESIGNATED)
    if port.role not in in_tree or not msti.cist.root_cost:
        return False
    others = (msti.port(number) for number in msti.ports if number != port.number)
    return any(o.role is Role.MASTER or (o.mastered and o.role in in_tree) for o in others)
