"""A bridge without OpenFlow 1.3 is asked for its name in a version that it does speak."""

from __future__ import annotations

import shlex
import socket
import struct
from collections import Counter
from typing import Any, NamedTuple

from ..openflow.driver import Driver
from ..process.clock import Clock
from ..process.framework import hub
from . import hello
from .names import decode_name
from .refusals import format_peer

KIND = "openflow-version"

_LONGEST_SILENCE = 10
_MULTIPART_REQUEST, _MULTIPART_REPLY, _PORT_DESCRIPTIONS, _MORE_FOLLOWS = 18, 19, 13, 1
_OPENFLOW_1_0, _OPENFLOW_1_5 = 1, 6
_LOCAL_PORT = b"\xff\xff\xff\xfe"


class _PortLayout(NamedTuple):
    """Where the ports start in a reply, and each one's size and the place of its name."""

    first: int
    size: int | None
    name_at: int
    local_number: bytes


_FEATURES_1_0 = _PortLayout(32, 48, 8, _LOCAL_PORT[2:])
_FEATURES_1_1 = _PortLayout(32, 64, 16, _LOCAL_PORT)
# From OpenFlow 1.4 on, each port gives its own size.
_DESCRIPTIONS = _PortLayout(16, None, 16, _LOCAL_PORT)


class OtherVersions:
    """The connection is kept, as its end tells that the bridge was put right or is gone."""

    def __init__(self, driver: Driver, clock: Clock) -> None:
        self._driver = driver
        self._clock = clock
        self._held: Counter[str] = Counter()

    def hold(self, connection: Any, peer: Any, versions: list[int]) -> None:
        if not versions:
            return
        connection.settimeout(_LONGEST_SILENCE)
        try:
            name = _ask_for_name(connection, versions[-1])
        except (OSError, EOFError):
            return
        offered = ", ".join(f"1.{version - 1}" for version in versions)
        self._held[name] += 1
        self._driver.problems.report(
            name,
            KIND,
            f"{name}, at {format_peer(peer)}, offers OpenFlow {offered} and not 1.3, so it gets no"
            f" rules. Allow it: ovs-vsctl add bridge {shlex.quote(name)} protocols OpenFlow13"
            " (in Mininet, protocols='OpenFlow13')",
        )
        try:
            while True:
                _next_message(connection, versions[-1])
        except (OSError, EOFError):
            self._release(name)

    def _release(self, name: str) -> None:
        self._held[name] -= 1
        if not self._held[name]:
            del self._held[name]
            self._driver.problems.clear(name, KIND)
        # If it was put right it is about to connect again, and `wait` is to allow for that.
        self._driver.last_arrival = self._clock.now()


def _ask_for_name(connection: Any, version: int) -> str:
    """A bridge is named as its LOCAL port is. A switch without one goes by its datapath ID."""
    connection.sendall(hello.hello(version) + hello.message(version, hello.FEATURES_REQUEST))
    features = _await(connection, version, hello.FEATURES_REPLY)
    if version < hello.OUR_VERSION:
        name = _local_name(features, _FEATURES_1_0 if version == _OPENFLOW_1_0 else _FEATURES_1_1)
    else:
        name = _ask_for_local_port(connection, version)
    return name or features[8:16].hex()


def _ask_for_local_port(connection: Any, version: int) -> str | None:
    request = struct.pack("!H6x", _PORT_DESCRIPTIONS)
    if version == _OPENFLOW_1_5:
        request += _LOCAL_PORT + bytes(4)
    connection.sendall(hello.message(version, _MULTIPART_REQUEST, request))
    while True:
        reply = _await(connection, version, _MULTIPART_REPLY)
        name = _local_name(reply, _DESCRIPTIONS)
        if name or not int.from_bytes(reply[10:12], "big") & _MORE_FOLLOWS:
            return name


def _local_name(reply: bytes, layout: _PortLayout) -> str | None:
    ports = reply[layout.first :]
    while len(ports) >= layout.name_at + 16:
        if ports.startswith(layout.local_number):
            return decode_name(ports[layout.name_at : layout.name_at + 16])
        ports = ports[layout.size or int.from_bytes(ports[4:6], "big") or len(ports) :]
    return None


def _await(connection: Any, version: int, kind: int) -> bytes:
    while (received := _next_message(connection, version))[1] != kind:
        pass
    return received


def _next_message(connection: Any, version: int) -> bytes:
    """Keeps the connection alive, and finds out when the switch no longer is."""
    hub.sleep(0)  # an old bridge sends up every frame that it gets
    try:
        start = connection.recv(hello.HEADER.size)
    except socket.timeout:
        connection.sendall(hello.message(version, hello.ECHO_REQUEST))
        start = b""
    received = hello.read_message(connection, start)
    _, kind, _, xid = hello.HEADER.unpack_from(received)
    if kind == hello.ECHO_REQUEST:
        body = received[hello.HEADER.size :]
        connection.sendall(hello.message(version, hello.ECHO_REPLY, body, xid))
    return received
