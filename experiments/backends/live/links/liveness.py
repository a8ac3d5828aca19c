"""Runs CFM or BFD on the links between our switches, and tells when their checks are up."""

from __future__ import annotations

import re
import time
from typing import Collection, Mapping

from .....controller.bridges.link_checks import Liveness
from ..daemons import run

_LONGEST_START = 10


class LinkChecks:
    def __init__(self) -> None:
        self._checks: dict[str, Liveness] = {}

    def start(self, checks: Mapping[str, Liveness]) -> None:
        """By interface."""
        self._checks = {name: check for name, check in checks.items() if check.interval}
        numbered = enumerate(self._checks.items(), start=1)
        _set([["set", "interface", name, *check.settings(n)] for n, (name, check) in numbered])

    def stop(self) -> None:
        _set([["clear", "interface", name, "cfm_mpid", "bfd"] for name in self._checks])
        self._checks = {}

    def wait_for(self, interfaces: Collection[str]) -> None:
        """Until its check is up a link counts as dead. BFD then watches it slowly for a second more."""
        deadline = time.monotonic() + _LONGEST_START
        while not self.unsettled().isdisjoint(interfaces) and time.monotonic() < deadline:
            time.sleep(0.1)

    def unsettled(self) -> set[str]:
        """The interfaces whose check does not yet pass at the rate that was asked for."""
        reports: dict[str, str] = {}
        for protocol in {check.protocol for check in self._checks.values()}:
            parts = re.split(r"---- (\S+) ----", run("ovs-appctl", f"{protocol}/show"))
            reports.update(zip(parts[1::2], parts[2::2]))
        return {name for name, report in reports.items() if not _is_up(self._checks[name], report)}


def _is_up(check: Liveness, report: str) -> bool:
    if check.protocol == "cfm":
        return "fault:" not in report and "Remote MPID" in report
    rates = set(re.findall(r"Minimum TX Interval: (\d+)ms", report))
    return "Forwarding: true" in report and rates == {str(round(check.interval * 1000))}


def _set(commands: list[list[str]]) -> None:
    if commands:
        run("ovs-vsctl", *(word for command in commands for word in ("--", *command)))
