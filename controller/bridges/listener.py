"""Meets each new connection before the framework does, which explains no failure."""

from __future__ import annotations

import importlib
import socket
import ssl
from contextlib import closing
from functools import partial
from typing import Any, Callable, Sequence

from ..process.framework import PACKAGE, hub
from . import hello, tls
from .connected import ConnectedBridges
from .other_versions import OtherVersions
from .refusals import Refusals

_HANDSHAKE_TIME = 10
# A switch is to send its hello at once. One that waits for ours is left to the framework.
_HELLO_TIME = 2

Handler = Callable[[Any, Any], None]


class Listener:
    def __init__(
        self, bridges: ConnectedBridges, other_versions: OtherVersions, more_ports: Sequence[int]
    ) -> None:
        self._more_ports = more_ports
        self._bridges = bridges
        self._other_versions = other_versions
        self._refusals = Refusals()
        self._framework: Any = importlib.import_module(f"{PACKAGE}.controller.controller")

    def install(self) -> None:
        """The framework still chooses the addresses, so `ryu-manager`'s options hold."""
        self._framework.StreamServer = self._make_server
        self._framework.datapath_connection_factory = self._greet

    def _make_server(self, address: Any, handler: Handler, **tls_settings: Any) -> Any:
        if tls_settings:
            handler = partial(self._secure, tls.server_context(tls_settings), handler)
        for port in self._more_ports:
            hub.spawn(hub.StreamServer((address[0], port), handler).serve_forever)
        return hub.StreamServer(address, handler)

    def _secure(
        self, context: ssl.SSLContext, handler: Handler, connection: Any, peer: Any
    ) -> None:
        connection.settimeout(_HANDSHAKE_TIME)
        try:
            secured = tls.shake_hands(context, connection)
        except tls.HandshakeFailed as failure:
            self._refusals.note(peer, str(failure))
            connection.close()
        else:
            handler(secured, peer)

    def _greet(self, connection: Any, peer: Any) -> None:
        with closing(connection):
            try:
                greeting = self._read_hello(connection, peer)
            except (OSError, EOFError):
                return
            versions = hello.offered_versions(greeting) if greeting else [hello.OUR_VERSION]
            if hello.OUR_VERSION in versions:
                self._serve(_Rewound(connection, greeting), peer)
            else:
                self._other_versions.hold(connection, peer, versions)

    def _read_hello(self, connection: Any, peer: Any) -> bytes:
        connection.settimeout(_HELLO_TIME)
        try:
            start = connection.recv(hello.HEADER.size)
        except socket.timeout:
            return b""
        if start.startswith(tls.HANDSHAKE_RECORD):
            self._refusals.note(
                peer,
                "it speaks TLS, and we do not. Start the controller with --tls KEY CERT CA, or"
                " give the bridge a tcp: target in place of ssl:",
            )
            raise EOFError
        if start[1:] and start[1] != hello.HELLO:
            self._refusals.note(
                peer, "it does not speak OpenFlow. Only switches are to connect to this port"
            )
            raise EOFError
        return hello.read_message(connection, start)

    def _serve(self, connection: _Rewound, peer: Any) -> None:
        with closing(self._framework.Datapath(connection, peer)) as datapath:
            self._bridges.datapaths.add(datapath)
            try:
                datapath.serve()
            finally:
                self._bridges.datapaths.discard(datapath)


class _Rewound:
    """A socket that gives again what was read from it. TLS offers no way to peek."""

    def __init__(self, connection: Any, already_read: bytes) -> None:
        self._connection = connection
        self._unread = already_read

    def recv(self, size: int) -> Any:
        if not self._unread:
            return self._connection.recv(size)
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._connection, name)
