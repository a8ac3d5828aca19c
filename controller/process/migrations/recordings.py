"""Replays recordings of formats 1 and 2, whose controller sent other messages than this one does.

So their checksums say nothing, their barrier replies answer other barriers, and their alarms rang
at other times. Here barriers are answered at once, and timers run when they are due.
"""

from __future__ import annotations

from collections import deque
from typing import Any, Sequence

from ...fabric.restart.start import OpenPort
from ...openflow import decoding
from ...openflow import messages as of
from ...openflow.driver import Driver
from ...openflow.tables import layout

FORMATS = (1, 2)


class Player:
    def __init__(self, header: dict[str, Any]) -> None:
        self.driver = Driver(header["plan"], self._note_barriers, header["speed"], flow_cache=False)
        self._barriers: deque[tuple[int, int]] = deque()

    def play(self, name: str, arguments: Sequence[Any]) -> None:
        now = arguments[-1]
        while (due := self.driver.next_deadline) <= now:
            self.driver.expire_timers(due)
            self._answer_barriers(due)
        if name == "connected":
            connection, dpid, bridge_name, ports, marks, _ = arguments
            self.driver.attach(connection, dpid, bridge_name, ports, _open_ports(marks), now)
        elif name not in ("barrier_replied", "expire_timers"):
            getattr(self.driver, name)(*arguments)
        self._answer_barriers(now)

    def _note_barriers(self, connection: int, data: bytes) -> None:
        barriers = (message for message in decoding.split(data) if message[1] == of.BARRIER)
        self._barriers += ((connection, of.xid_of(barrier)) for barrier in barriers)

    def _answer_barriers(self, now: float) -> None:
        while self._barriers:
            self.driver.barrier_replied(*self._barriers.popleft(), now)


def _open_ports(marks: list[int] | None) -> list[OpenPort] | None:
    """All that was kept of a switch's tables is the metadata that its ingress rules wrote."""
    if marks is None:
        return None
    return [
        OpenPort(*layout.read_arrival(mark), not mark & layout.LEARNING_ONLY)
        for mark in sorted(set(marks))
    ]
