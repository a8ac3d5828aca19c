"""Replays a recording whose controller packed other messages than this one does.

Its checksums then say nothing, its replies answer other questions, and its alarms rang at other
times. So barriers are answered at once, timers run when they are due, and no table is checked.
"""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from typing import Any, Sequence

from ...console.errors import CommandError
from ...fabric.plan import Plan
from ...fabric.restart.start import OpenPort
from ...openflow import decoding, inputs
from ...openflow import messages as of
from ...openflow.driver import Driver
from ...openflow.tables import layout
from .settings import upgrade_settings
from .state_file import upgrade_state

_TIED_TO_MESSAGES = (
    inputs.BarrierReplied,
    inputs.ExpireTimers,
    inputs.CheckSwitches,
    inputs.ReadReplied,
    inputs.SelfTestReturned,
)


def upgrade_plan(data: list[Any]) -> list[Any]:
    switches, unplanned, *flags = data
    upgraded = [[name, mac, upgrade_settings(own), *rest] for name, mac, own, *rest in switches]
    return [upgraded, upgrade_settings(unplanned), *flags]


class OtherVersionPlayer:
    def __init__(self, plan: Plan, speed: float, file_format: int) -> None:
        self.driver = Driver(plan, self._note_barriers, speed, flow_cache=False)
        self._has_whole_tables = file_format >= 3
        self._barriers: deque[tuple[int, int]] = deque()

    def play(self, given: inputs.Input, now: float) -> None:
        driver = self.driver
        while (due := driver.next_deadline) <= now:
            driver.expire_timers(due)
            self._answer_barriers(due)
        if isinstance(given, inputs.TakeOver):
            driver.take_over(upgrade_state(given.state, driver.plan), now)
        elif isinstance(given, inputs.Connected) and not self._has_whole_tables:
            connection, dpid, bridge_name, ports, marks = given
            driver.attach(connection, dpid, bridge_name, ports, _open_ports(marks), now)
        elif not isinstance(given, _TIED_TO_MESSAGES):
            with suppress(CommandError):
                given.apply(driver, now)
        self._answer_barriers(now)

    def _note_barriers(self, connection: int, data: bytes) -> None:
        barriers = (message for message in decoding.split(data) if message[1] == of.BARRIER)
        self._barriers += ((connection, of.xid_of(barrier)) for barrier in barriers)

    def _answer_barriers(self, now: float) -> None:
        while self._barriers:
            self.driver.barrier_replied(*self._barriers.popleft(), now)


def _open_ports(marks: Sequence[int] | None) -> list[OpenPort] | None:
    """Of a switch's tables, formats 1 and 2 kept only the metadata that its ingress rules wrote."""
    if marks is None:
        return None
    return [
        OpenPort(*layout.read_arrival(mark), not mark & layout.LEARNING_ONLY)
        for mark in sorted(set(marks))
    ]
