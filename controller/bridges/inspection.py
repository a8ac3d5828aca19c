"""Makes problems of the settings that only OVSDB shows, where this machine's has the bridge."""

from __future__ import annotations

import logging

from ..fabric.problems import Problem, Problems
from ..process.framework import hub
from .connected import ConnectedBridge, ConnectedBridges
from .database import datapath_id, describe, has_in_band_rules, hazards
from .database_monitor import DatabaseMonitor

logger = logging.getLogger("stplab")

# A new bridge's address reaches the database a moment after the bridge has connected.
_LOOKS_BEFORE_GIVING_UP = 10


class Inspection:
    def __init__(self, problems: Problems, bridges: ConnectedBridges) -> None:
        self._problems = problems
        self._bridges = bridges
        self._monitor = DatabaseMonitor()
        self._following = False
        self._judged: tuple[int, list[ConnectedBridge]] = (0, [])
        self._found: list[Problem] = []
        self._reported: set[Problem] = set()
        self._unseen: list[str] = []
        self._looks_in_vain = 0

    def look(self) -> None:
        bridges = self._bridges.now()
        if bridges and not self._following:
            self._following = True
            hub.spawn(self._monitor.follow)
        if (self._monitor.version, bridges) != self._judged:
            self._judged = self._monitor.version, bridges
            self._judge(bridges)
        self._report()
        self._own_up()

    def _judge(self, bridges: list[ConnectedBridge]) -> None:
        """Every Mininet has an s1 with datapath ID 1, so the bridge's address must match too."""
        tables = self._monitor.tables
        macs = {row["name"]: row["mac_in_use"] for row in tables["Interface"].values()}
        rows = {row["name"]: row for row in tables["Bridge"].values()}
        self._found, self._unseen = [], []
        for bridge in bridges:
            row = rows.get(bridge.name)
            if not row or (datapath_id(row), macs.get(bridge.name)) != (bridge.dpid, bridge.mac):
                self._unseen.append(bridge.name)
                continue
            self._found += [
                Problem(bridge.switch, hazard.kind, describe(row, hazard, tables))
                for hazard in hazards(row, has_in_band_rules(row, tables))
            ]

    def _report(self) -> None:
        """What OpenFlow shows may be reported under the same kind, and is not ours to clear."""
        self._reported &= set(self._problems)
        for problem in self._reported.difference(self._found):
            self._problems.clear(problem.switch, problem.kind)
        taken = {(problem.switch, problem.kind) for problem in self._problems}
        for problem in self._found:
            if (problem.switch, problem.kind) not in taken:
                self._problems.report(*problem)
                self._reported.add(problem)

    def _own_up(self) -> None:
        """Says once that a ready network may have faults that we cannot see."""
        self._looks_in_vain = self._looks_in_vain + 1 if self._unseen else 0
        if self._looks_in_vain == _LOOKS_BEFORE_GIVING_UP:
            first, *others = sorted(self._unseen)
            logger.info(
                "cannot check the fail mode and in-band control of %s (%s). Mininet sets them"
                ' rightly; elsewhere, run "sudo stplab attach" where the bridges are',
                f"{first} and {len(others)} more" if others else first,
                self._monitor.failure or "not in this machine's database",
            )
