"""A copy of a few columns of this machine's OVSDB. The server sends changes, so idling is free.

The `ovs` package is not used, since its client has an event loop of its own, and parses in Python.
"""

from __future__ import annotations

import codecs
import json
import os
import socket
from contextlib import closing
from pathlib import Path
from typing import Any, Iterator

from ..process.framework import hub
from .database import Tables, plain

_COLUMNS = {
    "Bridge": "name datapath_id controller fail_mode other_config stp_enable rstp_enable",
    "Controller": "target connection_mode",
    "Interface": "name mac_in_use",
}
# Where a distribution's Open vSwitch has its socket, and where one built from source has.
_RUN_FOLDERS = ("/var/run/openvswitch", "/usr/local/var/run/openvswitch")
_RETRY_TIME = 2
_CHUNK = 1 << 20


class DatabaseMonitor:
    """`version` rises with each change. `failure` says why nothing can be read, if that is so."""

    def __init__(self) -> None:
        self.tables: Tables = {name: {} for name in _COLUMNS}
        self.version = 0
        self.failure: str | None = None

    def follow(self) -> None:
        """Runs for good. While the server is away, what it last said stands."""
        while True:
            path = _socket_path()
            try:
                with closing(hub.connect(str(path), family=socket.AF_UNIX)) as connection:
                    self._converse(connection)
            except OSError as error:
                self.failure = f"{path}: {os.strerror(error.errno) if error.errno else error}"
            except ValueError as error:
                self.failure = f"{path}: {error}"
            hub.sleep(_RETRY_TIME)

    def _converse(self, connection: Any) -> None:
        wanted = {table: {"columns": names.split()} for table, names in _COLUMNS.items()}
        request = {"id": 0, "method": "monitor", "params": ["Open_vSwitch", None, wanted]}
        connection.sendall(json.dumps(request).encode())
        for message in _messages(connection):
            method = message.get("method")
            if method == "echo":
                reply = {"id": message["id"], "result": message["params"], "error": None}
                connection.sendall(json.dumps(reply).encode())
            elif method == "update":
                self._apply(message["params"][1])
            elif message.get("error"):
                raise ValueError(f"it answered {message['error']}")
            elif method is None:
                self.tables, self.failure = {name: {} for name in _COLUMNS}, None
                self._apply(message["result"])

    def _apply(self, updates: dict[str, Any]) -> None:
        for table, rows in updates.items():
            for uuid, change in rows.items():
                if "new" in change:
                    self.tables[table][uuid] = {k: plain(v) for k, v in change["new"].items()}
                else:
                    self.tables[table].pop(uuid, None)
        self.version += 1


def _socket_path() -> Path:
    folders = [os.environ["OVS_RUNDIR"]] if os.environ.get("OVS_RUNDIR") else _RUN_FOLDERS
    return Path(next(filter(os.path.isdir, folders), folders[0]), "db.sock")


def _messages(connection: Any) -> Iterator[dict[str, Any]]:
    """Nothing stands between two of them, so only parsing tells where one ends."""
    parser, decoder, text = json.JSONDecoder(), codecs.getincrementaldecoder("utf-8")(), ""
    while data := connection.recv(_CHUNK):
        text += decoder.decode(data)
        while text := text.lstrip():
            try:
                message, end = parser.raw_decode(text)
            except ValueError:
                break
            text = text[end:]
            yield message
            hub.sleep(0)
