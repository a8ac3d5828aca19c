"""Serves the control socket: one JSON document a line, in each direction."""

from __future__ import annotations

import atexit
import itertools
import json
import os
import socket
from pathlib import Path
from typing import Any, Callable

from ...json_types import Json
from ..framework import hub
from ..ownership import give_to_invoker
from .client import socket_obstacle

LONGEST_REQUEST = 65_536

Answer = Callable[[Any, int], Json]

_clients = itertools.count(1)


def serve(path: Path, answer: Answer) -> None:
    if obstacle := socket_obstacle(path):
        raise OSError(obstacle)
    path.unlink(missing_ok=True)
    umask = os.umask(0o177)
    try:
        listener = hub.listen(str(path), family=socket.AF_UNIX)
    finally:
        os.umask(umask)
    give_to_invoker(path)
    atexit.register(path.unlink, missing_ok=True)
    hub.spawn(_accept, listener, answer)


def _accept(listener: Any, answer: Answer) -> None:
    while True:
        hub.spawn(_converse, listener.accept()[0], answer, next(_clients))


def _converse(connection: Any, answer: Answer, client: int) -> None:
    try:
        with connection, connection.makefile("rb") as lines:
            while (line := lines.readline(LONGEST_REQUEST)).endswith(b"\n"):
                connection.sendall(json.dumps(answer(_parse(line), client)).encode() + b"\n")
                hub.sleep(0)
    except OSError:
        pass  # the client has gone


def _parse(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None
