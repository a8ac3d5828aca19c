"""What every version of OpenFlow has in common: the header, and the hello that offers versions."""

from __future__ import annotations

import struct
from typing import Any

HEADER = struct.Struct("!BBHI")
HELLO, ECHO_REQUEST, ECHO_REPLY, FEATURES_REQUEST, FEATURES_REPLY = 0, 2, 3, 5, 6
# As numbered on the wire, where OpenFlow 1.0 is 1.
OUR_VERSION, NEWEST_VERSION = 4, 6

_ELEMENT = struct.Struct("!HH")
_VERSION_BITMAP = 1


def message(version: int, kind: int, body: bytes = b"", xid: int = 0) -> bytes:
    return HEADER.pack(version, kind, HEADER.size + len(body), xid) + body


def hello(version: int) -> bytes:
    bitmap = struct.pack("!HHI", _VERSION_BITMAP, 8, 1 << version)
    return message(version, HELLO, bitmap if version >= OUR_VERSION else b"")


def offered_versions(greeting: bytes) -> list[int]:
    """A hello without a bitmap offers every version up to its own."""
    offset = HEADER.size
    while offset + 8 <= len(greeting):
        kind, length = _ELEMENT.unpack_from(greeting, offset)
        if kind == _VERSION_BITMAP:
            bitmap = int.from_bytes(greeting[offset + 4 : offset + 8], "big")
            return [version for version in range(1, NEWEST_VERSION + 1) if bitmap >> version & 1]
        offset += max(length + 7, 8) // 8 * 8
    return list(range(1, min(greeting[0], NEWEST_VERSION) + 1))


def read_message(connection: Any, start: bytes = b"") -> bytes:
    """Reads no further than its end. Raises `EOFError` if the peer closes first."""
    data = _read_up_to(HEADER.size, connection, start)
    return _read_up_to(HEADER.unpack_from(data)[2], connection, data)


def _read_up_to(length: int, connection: Any, data: bytes) -> bytes:
    while len(data) < length:
        if not (more := connection.recv(length - len(data))):
            raise EOFError
        data += more
    return data
