"""Bridges that are left out because another has their datapath ID."""

from __future__ import annotations

import shlex
from dataclasses import dataclass

from ..fabric.problems import Problems
from ..fabric.restart.start import PortReport

KIND = "duplicate-dpid"


@dataclass
class LeftOut:
    dpid: int
    bridge_name: str
    ports: dict[int, PortReport]


class Duplicates:
    """Their ports are kept up to date, so that each can be served the moment that its rival goes."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._waiting: dict[int, LeftOut] = {}

    def add(self, connection: int, bridge: LeftOut, rival: str) -> None:
        self._waiting[connection] = bridge
        name = bridge.bridge_name
        self._problems.report(
            name,
            KIND,
            f"{rival} and {name} both have datapath ID {bridge.dpid:016x}, so {name} is left out,"
            f" with its ports closed. Give it its own: ovs-vsctl set bridge {shlex.quote(name)}"
            " other-config:datapath-id=<16 hex digits> (in Mininet, dpid=...)",
        )

    def ports_of(self, connection: int) -> dict[int, PortReport]:
        return self._waiting[connection].ports if connection in self._waiting else {}

    def remove(self, connection: int) -> None:
        gone = self._waiting.pop(connection, None)
        if gone and all(other.bridge_name != gone.bridge_name for other in self._waiting.values()):
            self._problems.clear(gone.bridge_name, KIND)

    def release(self, dpid: int) -> list[tuple[int, LeftOut]]:
        """Those that waited for this datapath ID, each with its connection."""
        released = [entry for entry in self._waiting.items() if entry[1].dpid == dpid]
        for connection, _ in released:
            self.remove(connection)
        return released
