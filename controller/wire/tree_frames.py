"""The frames that carry a tree's messages: IEEE BPDUs, PVST+ BPDUs and Root Link Queries."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Union

from .bpdu import Bpdu, ConfigBpdu, TcnBpdu, Times, Vector, decode_bpdu, encode_bpdu
from .ethernet import (
    CISCO_PVST,
    CISCO_SNAP,
    IEEE_BRIDGES,
    LARGEST_LENGTH,
    REMEMBERED_FRAMES,
    Frame,
    MalformedFrame,
    build_frame,
)

_IEEE_LLC = bytes.fromhex("424203")
_PVST = CISCO_SNAP + b"\x01\x0b"
_RLQ_REQUEST = CISCO_SNAP + b"\x01\x08"
_RLQ_RESPONSE = CISCO_SNAP + b"\x01\x09"
_ORIGIN_TLV = struct.Struct("!HHH")
_ORIGIN_OFFSET = 36


@dataclass(frozen=True)
class RootLinkQuery:
    """BackboneFast's request or response. `vector.bridge` is the bridge that asked.

    Only the two protocol IDs and the BPDU-like body are public. The destination, the tagging and
    the use of message age as a hop count are our own.
    """

    is_response: bool
    vector: Vector
    times: Times


TreeMessage = Union[Bpdu, RootLinkQuery]


class TreeFrame(NamedTuple):
    message: TreeMessage
    is_pvst: bool = False
    origin_vlan: int | None = None


@lru_cache(maxsize=REMEMBERED_FRAMES)
def ieee_frame(source: int, bpdu: Bpdu) -> bytes:
    return build_frame(IEEE_BRIDGES, source, _IEEE_LLC + encode_bpdu(bpdu))


@lru_cache(maxsize=REMEMBERED_FRAMES)
def pvst_frame(source: int, bpdu: Bpdu, vlan: int, tag: int | None) -> bytes:
    body = encode_bpdu(bpdu, with_mst_part=False).ljust(_ORIGIN_OFFSET, b"\0")
    origin = bytes(_ORIGIN_TLV.size) if isinstance(bpdu, TcnBpdu) else _ORIGIN_TLV.pack(0, 2, vlan)
    return build_frame(CISCO_PVST, source, _PVST + body + origin, tag)


def query_frame(source: int, query: RootLinkQuery, tag: int | None) -> bytes:
    # Every bridge keeps the IEEE address to itself, so a neighbour without the feature drops it.
    header = _RLQ_RESPONSE if query.is_response else _RLQ_REQUEST
    body = encode_bpdu(ConfigBpdu(query.vector, query.times))
    return build_frame(IEEE_BRIDGES, source, header + body, tag)


@lru_cache(maxsize=REMEMBERED_FRAMES)
def decode_tree_frame(frame: Frame) -> TreeFrame:
    """Read a frame sent to the IEEE bridge address or to the PVST+ address."""
    payload = frame.payload
    if frame.type_or_length > LARGEST_LENGTH:
        raise MalformedFrame("a BPDU has a length field, not an EtherType")
    if frame.destination == IEEE_BRIDGES and payload.startswith(_IEEE_LLC):
        return TreeFrame(decode_bpdu(payload[len(_IEEE_LLC) :]))
    header, body = payload[: len(_PVST)], payload[len(_PVST) :]
    if frame.destination == CISCO_PVST and header == _PVST:
        return _decode_pvst(body)
    if header in (_RLQ_REQUEST, _RLQ_RESPONSE):
        bpdu = decode_bpdu(body)
        if isinstance(bpdu, ConfigBpdu):
            return TreeFrame(RootLinkQuery(header == _RLQ_RESPONSE, bpdu.vector, bpdu.times))
    raise MalformedFrame("the LLC header belongs to no spanning-tree protocol")


def _decode_pvst(body: bytes) -> TreeFrame:
    bpdu = decode_bpdu(body)
    if isinstance(bpdu, TcnBpdu):
        return TreeFrame(bpdu, is_pvst=True)
    if len(body) < _ORIGIN_OFFSET + _ORIGIN_TLV.size:
        raise MalformedFrame("the PVST+ BPDU names no VLAN")
    kind, length, vlan = _ORIGIN_TLV.unpack_from(body, _ORIGIN_OFFSET)
    if (kind, length) != (0, 2):
        raise MalformedFrame("the PVST+ BPDU ends in an unknown TLV")
    return TreeFrame(bpdu, is_pvst=True, origin_vlan=vlan)
