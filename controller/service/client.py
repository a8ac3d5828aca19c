"""The other end of the control socket."""

from __future__ import annotations

import json
import os
import socket
import threading
from pathlib import Path
from typing import Any

from ..console.errors import CommandError
from ..ownership import invoker


class ControllerUnreachable(Exception):
    pass


class RequestRefused(Exception):
    pass


def default_socket() -> Path:
    """The same with and without sudo, so that `sudo stplab controller` and `stplab status` meet."""
    return Path(os.environ.get("STPLAB_SOCKET") or f"/tmp/stplab-{invoker()[0]}.sock")


def is_served(path: Path) -> bool:
    try:
        Client(path).close()
    except ControllerUnreachable:
        return False
    return True


class Client:
    def __init__(self, path: Path, timeout: float = 30) -> None:
        self._path = path
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(timeout)
        try:
            self._socket.connect(str(path))
        except OSError as error:
            self._socket.close()
            raise ControllerUnreachable(
                f"no controller answers at {path} ({error.strerror or error}). Start one with"
                ' "stplab controller", or name its socket with --socket'
            ) from None
        self._lines = self._socket.makefile("rb")
        self._asking = threading.Lock()

    def ask(self, request: str, **fields: Any) -> dict[str, Any]:
        try:
            with self._asking:
                self._socket.sendall(json.dumps({"request": request, **fields}).encode() + b"\n")
                reply: dict[str, Any] = json.loads(self._lines.readline())
        except (OSError, ValueError):
            raise ControllerUnreachable(
                f"the controller at {self._path} stopped answering. See its log"
            ) from None
        if "error" in reply:
            raise RequestRefused(reply["error"])
        return reply

    def execute(self, switch: str, line: str) -> dict[str, Any]:
        """Raises `CommandError` as the switch's own session would."""
        reply = self.ask("exec", switch=switch, line=line)
        if "refused" in reply:
            raise CommandError(reply["refused"], reply["word"])
        return reply

    def close(self) -> None:
        self._lines.close()
        self._socket.close()
