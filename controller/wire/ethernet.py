"""Ethernet headers, 802.1Q tags and MAC addresses. An address is a 48-bit integer."""

from __future__ import annotations

import re
import struct
from functools import lru_cache
from typing import NamedTuple

BROADCAST = 0xFFFF_FFFF_FFFF
GROUP_BIT = 1 << 40
IEEE_BRIDGES = 0x0180_C200_0000
SLOW_PROTOCOLS = 0x0180_C200_0002
IEEE_RESERVED_MASK = 0xFFFF_FFFF_FFF0
CISCO_NEIGHBOURS = 0x0100_0CCC_CCCC
CISCO_PVST = 0x0100_0CCC_CCCD

TAG_TYPE = 0x8100
SERVICE_TAG_TYPE = 0x88A8
LARGEST_LENGTH = 1500
CISCO_SNAP = bytes.fromhex("aaaa0300000c")

# At rest a port sends the same BPDU every hello, so the codecs remember their latest work.
REMEMBERED_FRAMES = 8192

_SHORTEST_FRAME = 60
_NETWORK_CONTROL_PRIORITY = 7 << 13
_MAC_SPELLINGS = re.compile(
    r"[0-9a-f]{2}([:-])(?:[0-9a-f]{2}\1){4}[0-9a-f]{2}|(?:[0-9a-f]{4}\.){2}[0-9a-f]{4}|[0-9a-f]{12}"
)


class MalformedFrame(ValueError):
    """The peer's mistake: a frame that claims to be ours to read, and cannot be read."""


class Frame(NamedTuple):
    destination: int
    source: int
    tag: int | None
    type_or_length: int
    payload: bytes


@lru_cache(maxsize=REMEMBERED_FRAMES)
def parse_frame(data: bytes) -> Frame:
    """Split a frame. A priority tag (VLAN 0) counts as no tag."""
    if len(data) < 14:
        raise MalformedFrame(f"{len(data)} bytes are too few for an Ethernet header")
    kind, start, tag = int.from_bytes(data[12:14], "big"), 14, None
    if kind == TAG_TYPE:
        if len(data) < 18:
            raise MalformedFrame("the 802.1Q tag is cut short")
        control, kind = struct.unpack_from("!HH", data, 14)
        start, tag = 18, control & 0xFFF or None
    payload = data[start : start + kind] if kind <= LARGEST_LENGTH else data[start:]
    return Frame(
        int.from_bytes(data[:6], "big"), int.from_bytes(data[6:12], "big"), tag, kind, payload
    )


def build_frame(
    destination: int,
    source: int,
    payload: bytes,
    tag: int | None = None,
    ethertype: int | None = None,
) -> bytes:
    """A padded frame: 802.3 with a length, unless an EtherType is given."""
    header = (destination << 48 | source).to_bytes(12, "big")
    body = (ethertype or len(payload)).to_bytes(2, "big") + payload
    return retag((header + body).ljust(_SHORTEST_FRAME, b"\0"), tag)


def retag(data: bytes, tag: int | None) -> bytes:
    """The same frame with this tag in place of the one it has, if any."""
    body = data[16:] if data[12:14] == b"\x81\x00" else data[12:]
    if tag is None:
        return data[:12] + body
    return data[:12] + struct.pack("!HH", TAG_TYPE, _NETWORK_CONTROL_PRIORITY | tag) + body


def is_reserved(destination: int) -> bool:
    """Whether frames to this address stop at the first switch."""
    return destination & IEEE_RESERVED_MASK == IEEE_BRIDGES or destination | 1 == CISCO_PVST


def parse_mac(text: str) -> int:
    spelled = text.strip().lower()
    if not _MAC_SPELLINGS.fullmatch(spelled):
        raise ValueError(f'"{text}" is not a MAC address (write it like 02:00:00:00:00:01)')
    return int(re.sub(r"[:.-]", "", spelled), 16)


def format_mac(mac: int, separator: str = ":") -> str:
    """With "." as the separator, digits come in fours, as IOS prints them."""
    return (mac & BROADCAST).to_bytes(6, "big").hex(separator, 2 if separator == "." else 1)
