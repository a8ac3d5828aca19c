"""Cisco's Port Aggregation Protocol."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import NamedTuple

from .ethernet import CISCO_NEIGHBOURS, CISCO_SNAP, Frame, MalformedFrame, build_frame

_HEADER = CISCO_SNAP + b"\x01\x04"
_PARTY = struct.Struct("!6sBBIII")
_INFO, _FLUSH = 1, 2
_SLOW_HELLO, _AUTO, _CONSISTENT = 1, 2, 4
_DEVICE_NAME, _PORT_NAME = 1, 2
_FIXED_PART = 2 + 2 * _PARTY.size + 4


class PagpParty(NamedTuple):
    device: int = 0
    learn_capability: int = 0
    priority: int = 0
    port: int = 0
    group_capability: int = 0
    group_port: int = 0


@dataclass(frozen=True)
class PagpInfo:
    local: PagpParty
    partner: PagpParty
    auto: bool
    consistent: bool = False
    slow_hello: bool = False
    device_name: str = ""
    port_name: str = ""


def pagp_frame(source: int, info: PagpInfo) -> bytes:
    flags = _SLOW_HELLO * info.slow_hello | _AUTO * info.auto | _CONSISTENT * info.consistent
    body = bytes([_INFO, flags])
    for party in (info.local, info.partner):
        body += _PARTY.pack(party.device.to_bytes(6, "big"), *party[1:])
    body += struct.pack("!HH", bool(info.partner.device), 2)
    for kind, name in ((_DEVICE_NAME, info.device_name), (_PORT_NAME, info.port_name)):
        value = name.encode("ascii", errors="replace")
        body += struct.pack("!HH", kind, 4 + len(value)) + value
    return build_frame(CISCO_NEIGHBOURS, source, _HEADER + body)


def decode_pagp(frame: Frame) -> PagpInfo | None:
    """None for a Flush PDU, and for CDP, DTP and VTP, which share the address."""
    body = frame.payload[len(_HEADER) :]
    if not frame.payload.startswith(_HEADER) or body[:1] == bytes([_FLUSH]):
        return None
    if len(body) < _FIXED_PART or body[0] != _INFO:
        raise MalformedFrame("the PAgP PDU is cut short, or of an unknown version")
    local, partner = (
        PagpParty(int.from_bytes(device, "big"), *rest)
        for device, *rest in _PARTY.iter_unpack(body[2 : 2 + 2 * _PARTY.size])
    )
    names, rest = {}, body[_FIXED_PART:]
    while len(rest) >= 4:
        kind, length = struct.unpack_from("!HH", rest)
        names[kind], rest = rest[4:length].decode("ascii", errors="replace"), rest[max(length, 4) :]
    flags = (bool(body[1] & flag) for flag in (_AUTO, _CONSISTENT, _SLOW_HELLO))
    auto, consistent, slow = flags
    return PagpInfo(
        local,
        partner,
        auto,
        consistent,
        slow,
        names.get(_DEVICE_NAME, ""),
        names.get(_PORT_NAME, ""),
    )
