"""Asks the switches how many rules they hold. Starting ovs-ofctl for each would load the machine."""

from __future__ import annotations

import socket
import struct
from contextlib import ExitStack
from typing import Iterable

from ..kernel import SCRATCH

_HEADER = struct.Struct("!BBH4x")
_VERSION, _HELLO, _REQUEST, _REPLY = 4, 0, 18, 19
_AGGREGATE, _EVERY_TABLE, _ANY = 2, 0xFF, 0xFFFF_FFFF
_QUESTION = struct.pack("!H6xB3xII20xHH4x", _AGGREGATE, _EVERY_TABLE, _ANY, _ANY, 1, 4)
_FLOW_COUNT = struct.Struct("!24xI")
_PATIENCE = 30


def count_rules(bridges: Iterable[str]) -> int:
    hello = _HEADER.pack(_VERSION, _HELLO, _HEADER.size)
    request = _HEADER.pack(_VERSION, _REQUEST, _HEADER.size + len(_QUESTION)) + _QUESTION
    with ExitStack() as stack:
        connections = []
        for bridge in bridges:
            connection = stack.enter_context(socket.socket(socket.AF_UNIX))
            connection.settimeout(_PATIENCE)
            connection.connect(str(SCRATCH / f"{bridge}.mgmt"))
            connection.sendall(hello + request)
            connections.append(stack.enter_context(connection.makefile("rb")))
        total = 0
        for replies in connections:
            kind, body = _HELLO, b""
            while kind != _REPLY:
                _, kind, length = _HEADER.unpack(replies.read(_HEADER.size))
                body = replies.read(length - _HEADER.size)
            total += _FLOW_COUNT.unpack_from(body)[0]
    return total
