"""Runs CFM or BFD on the links between our switches, and tells when their checks are up."""

from __future__ import annotations

import re
import time
from typing import Collection, Sequence

from ....controller.bridges.link_checks import NO_LIVENESS, Liveness
from .daemons import run

_LONGEST_START = 10


class LinkChecks:
    def __init__(self) -> None:
        self._liveness = NO_LIVENESS

    def start(self, liveness: Liveness, interfaces: Sequence[str]) -> None:
        self._liveness, words = liveness, []
        for number, name in enumerate(interfaces if liveness.interval else (), start=1):
            words += ["--", "set", "interface", name, *liveness.settings(number)]
        if words:
            run("ovs-vsctl", *words)

    def wait_for(self, interfaces: Collection[str]) -> None:
        """Until its check is up a link counts as dead. BFD then watches it slowly for a second more."""
        deadline = time.monotonic() + _LONGEST_START
        while not self.unsettled().isdisjoint(interfaces) and time.monotonic() < deadline:
            time.sleep(0.1)

    def unsettled(self) -> set[str]:
        """The interfaces whose check does not yet pass at the rate that was asked for."""
        if not self._liveness.interval:
            return set()
        parts = re.split(r"---- (\S+) ----", run("ovs-appctl", f"{self._liveness.protocol}/show"))
        return {name for name, report in zip(parts[1::2], parts[2::2]) if not self._is_up(report)}

    def _is_up(self, report: str) -> bool:
        if self._liveness.protocol == "cfm":
            return "fault:" not in report and "Remote MPID" in report
        rates = set(re.findall(r"Minimum TX Interval: (\d+)ms", report))
        return "Forwarding: true" in report and rates == {
            str(round(self._liveness.interval * 1000))
        }
