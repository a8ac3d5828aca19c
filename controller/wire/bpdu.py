"""Bridge protocol data units (802.1D-2004 clause 9), without the frame around them."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Union

from .ethernet import BROADCAST, MalformedFrame, format_mac

_BODY = struct.Struct("!HBBBQIQHHHHH")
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


class Times(NamedTuple):
    message_age: float = 0
    max_age: float = 20
    hello: float = 2
    forward_delay: float = 15


class SenderRole(IntEnum):
    UNKNOWN = 0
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


Bpdu = Union[ConfigBpdu, TcnBpdu, RstBpdu]


def bridge_id(priority: int, mac: int) -> int:
    return priority << 48 | mac


def same_bridge(one: int, other: int) -> bool:
    """Whether two bridge IDs share an address, whatever their priorities."""
    return (one ^ other) & BROADCAST == 0


def format_bridge_id(identifier: int) -> str:
    return f"{identifier >> 48}.{format_mac(identifier)}"


def encode_bpdu(bpdu: Bpdu) -> bytes:
    if isinstance(bpdu, TcnBpdu):
        return bytes([0, 0, 0, _NOTIFICATION])
    flags = _CHANGE * bpdu.topology_change
    if isinstance(bpdu, ConfigBpdu):
        version, kind, tail = 0, _CONFIG, b""
        flags |= _ACK * bpdu.acknowledgement
    else:
        version, kind, tail = 2, _RAPID, b"\0"
        flags |= bpdu.role << 2 | _PROPOSAL * bpdu.proposal | _AGREEMENT * bpdu.agreement
        flags |= _LEARNING * bpdu.learning | _FORWARDING * bpdu.forwarding
    root, cost, bridge, port = bpdu.vector
    ticks = [min(round(seconds * _TICKS_PER_SECOND), 0xFFFF) for seconds in bpdu.times]
    cost = min(cost, _LARGEST_COST)
    return _BODY.pack(0, version, kind, flags, root, cost, bridge, port, *ticks) + tail


def decode_bpdu(data: bytes) -> Bpdu:
    """Validate as 9.3.4 does. An MST BPDU is read as the RST BPDU that it begins with."""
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
    return RstBpdu(
        vector,
        times,
        SenderRole(flags >> 2 & 3),
        topology_change=bool(flags & _CHANGE),
        proposal=bool(flags & _PROPOSAL),
        agreement=bool(flags & _AGREEMENT),
        learning=bool(flags & _LEARNING),
        forwarding=bool(flags & _FORWARDING),
    )
