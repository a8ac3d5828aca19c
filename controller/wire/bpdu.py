"""Bridge protocol data units (802.1D-2004 clause 9, 802.1Q-2011 clause 14), without their frame."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, Union

from .ethernet import BROADCAST, MalformedFrame, format_mac
from .region import MOST_INSTANCES, RegionId

_BODY = struct.Struct("!HBBBQIQHHHHH")
# The two lengths, the region, and the CIST's internal cost, bridge and remaining hops.
_MST_PART = struct.Struct("!BHB32sH16sIQB")
_MSTI = struct.Struct("!BQIBBB")
_FIRST_MSTI = _BODY.size + _MST_PART.size
_VERSION_3_FIXED = 64
_MASTER = 0x80
_NO_REGION = RegionId(0, b"", 0, b"")
_CONFIG, _RAPID, _NOTIFICATION = 0x00, 0x02, 0x80
_CHANGE, _PROPOSAL, _LEARNING, _FORWARDING, _AGREEMENT, _ACK = 0x01, 0x02, 0x10, 0x20, 0x40, 0x80
_TICKS_PER_SECOND = 256
_LARGEST_COST = 0xFFFF_FFFF


class Vector(NamedTuple):
    """A priority vector. The lower tuple is the better one."""

    root: int
    cost: int
    bridge: int
    port: int


class CistVector(NamedTuple):
    """The CIST's priority vector. `cost` counts the links between regions, and no others."""

    root: int
    cost: int
    regional_root: int
    internal_cost: int
    bridge: int
    port: int


# Both end in the sender's bridge and port.
AnyVector = Union[Vector, CistVector]


class Times(NamedTuple):
    message_age: float = 0
    max_age: float = 20
    hello: float = 2
    forward_delay: float = 15


class SenderRole(IntEnum):
    UNKNOWN = 0  # in an MSTI's record, a master port
    ALTERNATE_OR_BACKUP = 1
    ROOT = 2
    DESIGNATED = 3


@dataclass(frozen=True)
class ConfigBpdu:
    vector: Vector
    times: Times
    topology_change: bool = False
    acknowledgement: bool = False


@dataclass(frozen=True)
class TcnBpdu:
    pass


@dataclass(frozen=True)
class RstBpdu:
    vector: Vector
    times: Times
    role: SenderRole
    topology_change: bool = False
    proposal: bool = False
    agreement: bool = False
    learning: bool = False
    forwarding: bool = False


class MstiRecord(NamedTuple):
    """One instance's message. The priorities are the top four bits of the sender's two IDs."""

    regional_root: int
    internal_cost: int
    bridge_priority: int
    port_priority: int
    remaining_hops: int
    role: SenderRole
    topology_change: bool = False
    proposal: bool = False
    agreement: bool = False
    learning: bool = False
    forwarding: bool = False
    master: bool = False

    @property
    def instance(self) -> int:
        return self.regional_root >> 48 & 0xFFF


@dataclass(frozen=True)
class MstBpdu(RstBpdu):
    """To other bridges it is an RST BPDU, whose `vector` names the regional root as its sender."""

    region: RegionId = _NO_REGION
    internal_cost: int = 0
    sender: int = 0
    remaining_hops: int = 0
    records: tuple[MstiRecord, ...] = ()


Bpdu = Union[ConfigBpdu, TcnBpdu, RstBpdu]


def bridge_id(priority: int, mac: int) -> int:
    return priority << 48 | mac


def same_bridge(one: int, other: int) -> bool:
    """Whether two bridge IDs share an address, whatever their priorities."""
    return (one ^ other) & BROADCAST == 0


def format_bridge_id(identifier: int) -> str:
    return f"{identifier >> 48}.{format_mac(identifier)}"


def encode_bpdu(bpdu: Bpdu, with_mst_part: bool = True) -> bytes:
    if isinstance(bpdu, TcnBpdu):
        return bytes([0, 0, 0, _NOTIFICATION])
    if isinstance(bpdu, ConfigBpdu):
        version, kind, tail = 0, _CONFIG, b""
        flags = _CHANGE * bpdu.topology_change | _ACK * bpdu.acknowledgement
    elif isinstance(bpdu, MstBpdu) and with_mst_part:
        version, kind, flags, tail = 3, _RAPID, _pack_flags(bpdu), _encode_mst_part(bpdu)
    else:
        version, kind, flags, tail = 2, _RAPID, _pack_flags(bpdu), b"\0"
    root, cost, bridge, port = bpdu.vector
    ticks = [min(round(seconds * _TICKS_PER_SECOND), 0xFFFF) for seconds in bpdu.times]
    cost = min(cost, _LARGEST_COST)
    return _BODY.pack(0, version, kind, flags, root, cost, bridge, port, *ticks) + tail


def decode_bpdu(data: bytes) -> Bpdu:
    """Validate as 14.4 does. An MST BPDU whose MST part does not add up is an RST BPDU."""
    if len(data) < 4 or data[:2] != b"\0\0":
        raise MalformedFrame("a BPDU starts with protocol ID 0, a version and a type")
    version, kind = data[2], data[3]
    if kind == _NOTIFICATION:
        return TcnBpdu()
    if kind != _CONFIG and (kind != _RAPID or version < 2):
        raise MalformedFrame(f"no BPDU has type {kind:#x} and version {version}")
    if len(data) < _BODY.size + (kind == _RAPID and version == 2):
        raise MalformedFrame(f"the BPDU is cut short at {len(data)} bytes")
    fields = _BODY.unpack_from(data)
    flags, vector = fields[3], Vector(*fields[4:8])
    times = Times(*[ticks / _TICKS_PER_SECOND for ticks in fields[8:]])
    if kind == _CONFIG:
        return ConfigBpdu(vector, times, bool(flags & _CHANGE), bool(flags & _ACK))
    if version > 2 and _has_mst_part(data):
        return MstBpdu(vector, times, *_read_flags(flags), **_decode_mst_part(data))
    return RstBpdu(vector, times, *_read_flags(flags))


def _pack_flags(message: RstBpdu | MstiRecord) -> int:
    flags = message.role << 2 | _CHANGE * message.topology_change
    flags |= _PROPOSAL * message.proposal | _AGREEMENT * message.agreement
    return flags | _LEARNING * message.learning | _FORWARDING * message.forwarding


def _read_flags(flags: int) -> tuple[SenderRole, bool, bool, bool, bool, bool]:
    """In the order of their fields."""
    return (
        SenderRole(flags >> 2 & 3),
        bool(flags & _CHANGE),
        bool(flags & _PROPOSAL),
        bool(flags & _AGREEMENT),
        bool(flags & _LEARNING),
        bool(flags & _FORWARDING),
    )


def _encode_mst_part(bpdu: MstBpdu) -> bytes:
    length = _VERSION_3_FIXED + _MSTI.size * len(bpdu.records)
    cist = min(bpdu.internal_cost, _LARGEST_COST), bpdu.sender, bpdu.remaining_hops
    return _MST_PART.pack(0, length, *bpdu.region, *cist) + b"".join(
        _MSTI.pack(
            _pack_flags(record) | _MASTER * record.master,
            record.regional_root,
            min(record.internal_cost, _LARGEST_COST),
            record.bridge_priority << 4,
            record.port_priority << 4,
            record.remaining_hops,
        )
        for record in bpdu.records
    )


def _has_mst_part(data: bytes) -> bool:
    """The version 1 length is 0, and the version 3 length counts whole records, all present."""
    if len(data) < _FIRST_MSTI:
        return False
    version_1_length, version_3_length = _MST_PART.unpack_from(data, _BODY.size)[:2]
    count, rest = divmod(version_3_length - _VERSION_3_FIXED, _MSTI.size)
    is_whole = not rest and len(data) >= _FIRST_MSTI + count * _MSTI.size
    return version_1_length == 0 and 0 <= count <= MOST_INSTANCES and is_whole


def _decode_mst_part(data: bytes) -> dict[str, Any]:
    _, length, *region, internal_cost, sender, hops = _MST_PART.unpack_from(data, _BODY.size)
    records = _MSTI.iter_unpack(data[_FIRST_MSTI : _FIRST_MSTI + length - _VERSION_3_FIXED])
    return {
        "region": RegionId(*region),
        "internal_cost": internal_cost,
        "sender": sender,
        "remaining_hops": hops,
        "records": tuple(
            MstiRecord(
                root, cost, bridge >> 4, port >> 4, left, *_read_flags(flags), bool(flags & _MASTER)
            )
            for flags, root, cost, bridge, port, left in records
        ),
    }
