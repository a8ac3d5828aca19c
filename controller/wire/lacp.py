"""The Link Aggregation Control Protocol's data unit (IEEE 802.1AX)."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import NamedTuple

from .ethernet import SLOW_PROTOCOLS, Frame, MalformedFrame, build_frame

ACTIVE, SHORT_TIMEOUT, AGGREGATION, IN_SYNC, COLLECTING, DISTRIBUTING, DEFAULTED = (
    1 << bit for bit in range(7)
)

_ETHERTYPE = 0x8809
_SUBTYPE = _VERSION = 1
_PARTY = struct.Struct("!BBH6sHHHB3x")
_ACTOR, _PARTNER = 1, 2
# The collector's TLV with a Catalyst's maximum delay, then the terminator and reserved bytes.
_TAIL = struct.pack("!BBH12x52x", 3, 16, 0x8000)


class LacpParty(NamedTuple):
    system_priority: int = 0
    system: int = 0
    key: int = 0
    port_priority: int = 0
    port: int = 0
    state: int = 0


@dataclass(frozen=True)
class Lacpdu:
    actor: LacpParty
    partner: LacpParty


def lacp_frame(source: int, pdu: Lacpdu) -> bytes:
    body = bytes([_SUBTYPE, _VERSION])
    for kind, party in ((_ACTOR, pdu.actor), (_PARTNER, pdu.partner)):
        system = party.system.to_bytes(6, "big")
        body += _PARTY.pack(kind, _PARTY.size, party.system_priority, system, *party[2:])
    return build_frame(SLOW_PROTOCOLS, source, body + _TAIL, ethertype=_ETHERTYPE)


def decode_lacp(frame: Frame) -> Lacpdu | None:
    """None for the other slow protocols."""
    if frame.type_or_length != _ETHERTYPE or frame.payload[:1] != bytes([_SUBTYPE]):
        return None
    body = frame.payload[2 : 2 + 2 * _PARTY.size]
    fields = list(_PARTY.iter_unpack(body)) if len(body) == 2 * _PARTY.size else []
    if [party[:2] for party in fields] != [(_ACTOR, _PARTY.size), (_PARTNER, _PARTY.size)]:
        raise MalformedFrame("the LACPDU lacks its actor or its partner")
    actor, partner = (LacpParty(f[2], int.from_bytes(f[3], "big"), *f[4:]) for f in fields)
    return Lacpdu(actor, partner)
