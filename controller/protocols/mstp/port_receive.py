"""Port Receive (13.29): whom a BPDU is from, and what it says to each tree."""

from __future__ import annotations

from typing import Dict, NamedTuple

from ...wire.bpdu import (
    AnyVector,
    Bpdu,
    CistVector,
    ConfigBpdu,
    MstBpdu,
    MstiRecord,
    RstBpdu,
    SenderRole,
    TcnBpdu,
    Vector,
)
from ...wire.ethernet import BROADCAST
from ...wire.region import CIST, RegionId
from ..rstp import protocol_migration
from ..rstp.port import MIGRATE_TIME
from .port import CistPort, Neighbour
from .trees import Cist


class Message(NamedTuple):
    """For one tree. Only one from within the region has `remaining_hops`."""

    bpdu: ConfigBpdu | RstBpdu
    vector: AnyVector
    remaining_hops: int | None


# By instance.
Messages = Dict[int, Message]


def from_same_region(bpdu: Bpdu, region: RegionId) -> bool:
    """fromSameRegion (13.27.8)"""
    return isinstance(bpdu, MstBpdu) and bpdu.region == region


def messages_in(bpdu: Bpdu, region: RegionId) -> Messages:
    """rcvMsgs (13.27.13), with the message priority vectors of 13.10 and 13.11."""
    if isinstance(bpdu, TcnBpdu):
        return {}
    root, cost, regional_root, port = bpdu.vector
    sender = bpdu.sender if isinstance(bpdu, MstBpdu) else regional_root
    if not isinstance(bpdu, MstBpdu) or bpdu.region != region:
        return {CIST: Message(bpdu, CistVector(root, cost, regional_root, 0, sender, port), None)}
    vector = CistVector(root, cost, regional_root, bpdu.internal_cost, sender, port)
    messages = {r.instance: _msti_message(bpdu, r) for r in bpdu.records}
    return {**messages, CIST: Message(bpdu, vector, bpdu.remaining_hops)}


def _msti_message(bpdu: MstBpdu, record: MstiRecord) -> Message:
    """A record has only the priorities of its sender's IDs. The rest is the CIST's."""
    sender = (record.bridge_priority << 12 | record.instance) << 48 | bpdu.sender & BROADCAST
    port = record.port_priority << 12 | bpdu.vector.port & 0xFFF
    vector = Vector(record.regional_root, record.internal_cost, sender, port)
    message = RstBpdu(
        vector,
        bpdu.times._replace(message_age=0),
        record.role,
        record.topology_change,
        record.proposal,
        record.agreement,
        record.learning,
        record.forwarding,
    )
    return Message(message, vector, record.remaining_hops)


def is_from_master_port(message: Message) -> bool:
    """rcvInfo (13.27.12): such a port's word on an MSTI counts for nothing."""
    return isinstance(message.bpdu, RstBpdu) and message.bpdu.role is SenderRole.UNKNOWN


def note_neighbour(cist: Cist, port: CistPort, bpdu: Bpdu, is_internal: bool) -> None:
    """rcvdInternal. On a shared segment a bridge of the region counts, whoever else is there."""
    is_mst = isinstance(bpdu, MstBpdu)
    if isinstance(bpdu, MstBpdu):
        port.heard_mst_at, port.heard_way_out = cist.now, bpdu.vector[:3]
    if port.neighbour is Neighbour.PVST and not is_mst:
        return
    if port.neighbour is Neighbour.PVST and port.config.point_to_point:
        protocol_migration.check_rstp(cist, port)
    protocol_migration.sense(cist, port, bpdu)
    if port.speaks_legacy:
        port.neighbour = Neighbour.PVST if port.neighbour is Neighbour.PVST else Neighbour.EXTERNAL
    elif is_internal:
        port.neighbour = Neighbour.INTERNAL
    elif port.config.point_to_point or port.neighbour is not Neighbour.INTERNAL:
        port.neighbour = Neighbour.EXTERNAL


def note_pvst_neighbour(cist: Cist, port: CistPort) -> None:
    """As on a Catalyst, PVST simulation speaks 802.1D, to Rapid PVST+ too.

    A neighbour that has just spoken MST is only simulating, for a PVST+ BPDU that was under way.
    """
    is_simulated = port.config.point_to_point and cist.now - port.heard_mst_at < MIGRATE_TIME
    if port.neighbour is not Neighbour.PVST and not is_simulated:
        port.neighbour = Neighbour.PVST
        protocol_migration.select(cist, port, legacy=True)
