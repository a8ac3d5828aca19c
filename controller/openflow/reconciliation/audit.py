"""Reads a switch's tables, and finds where they are not as we left them.

Questions travel in the same stream as changes, so the answers show all that was sent before them
and nothing that was sent after. Many stations, or many VLANs under MST, are only counted, and read
if the count is wrong.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ...switch.switch import Switch
from .. import decoding
from .. import messages as of
from ..tables import layout, reading, station_rules
from ..tables.comparison import Comparison, is_same
from ..tables.layout import DESTINATION, SOURCE
from ..tables.reading import Found, Reading
from ..tables.shadow import Key, ShadowTables
from . import vlan_rules

MOST_STATIONS_READ = 64


@dataclass
class Findings:
    """The rules, groups and meters are missing or altered. `strays` bear our cookie."""

    reading: Reading
    rules: list[Key] = field(default_factory=list)
    groups: list[int] = field(default_factory=list)
    meters: list[int] = field(default_factory=list)
    strays: list[Found] = field(default_factory=list)
    station_rules: int = 0
    foreign: list[Found] = field(default_factory=list)
    # Other applications' rules that have taken the place of ours.
    usurpers: list[Found] = field(default_factory=list)
    # What stands in a station's place, where no rule of ours will overwrite it.
    on_stations: list[Found] = field(default_factory=list)
    # False if the tables changed as they were read, so that only their counters are of use.
    is_whole: bool = True
    # Whether something looked wrong that only another round can tell.
    is_inconclusive: bool = False

    @property
    def is_damage(self) -> bool:
        return bool(self.rules or self.groups or self.meters or self.strays or self.station_rules)


class Audit:
    def __init__(self, shadow: ShadowTables) -> None:
        self.unanswered = 0
        self._shadow = shadow
        self._vlan_rules = vlan_rules.VlanRules(shadow)
        self._version = 0
        self._reading = Reading()
        self._comparison = Comparison({})
        # For each table that is only counted, how many rules it should have.
        self._counted: dict[int, int] = {}
        self._miscounts: dict[int, int] = {}
        self._to_read: set[int] = set()
        self._foreign: dict[int, list[Found]] = {}
        self._without_source_rule: set[Key] = set()

    def begin(self, switch: Switch) -> bytes:
        """All of the switch's effects must have been sent."""
        share = (
            self._vlan_rules.next_share() if self._to_read.isdisjoint(vlan_rules.TABLES) else None
        )
        expected, questions = share.expected if share else dict(self._shadow.rules), []
        self._counted = {}
        for table in layout.TABLES:
            if share and table in share.questions:
                self._counted[table] = share.unread[table] + len(self._foreign.get(table, ()))
                questions += share.questions[table]
                continue
            if table in (DESTINATION, SOURCE):
                stations = station_rules.count(switch, table)
                if stations > MOST_STATIONS_READ and table not in self._to_read:
                    self._counted[table] = stations + len(self._foreign.get(table, ()))
                    questions.append(reading.ask_rules(table, layout.COOKIE, of.EVERY_BIT))
                    continue
                expected.update(station_rules.rules_of(switch, table))
            questions.append(reading.ask_rules(table))
        if self._counted:
            questions += [reading.ask(reading.TABLES)]
        if self._shadow.groups:
            questions += [reading.ask(reading.GROUPS)]
        questions += map(reading.ask_meters, (reading.METERS, reading.METER_COUNTS))
        self._version, self.unanswered = self._shadow.version, len(questions)
        self._reading, self._comparison = Reading(), Comparison(expected)
        return b"".join(questions)

    def take(self, reply: bytes) -> Findings | None:
        """Gives the findings with the last answer."""
        if not self.unanswered:
            return None
        known = len(self._reading.rules)
        self._reading.take(reply)
        self._comparison.take(self._reading.rules[known:])
        self.unanswered -= reading.ends_an_answer(reply)
        if self.unanswered:
            return None
        findings, comparison = Findings(self._reading), self._comparison
        self._reading, self._comparison = Reading(), Comparison({})
        if self._version != self._shadow.version or reading.RULES in findings.reading.refused:
            # A repair might undo what has been sent since.
            findings.is_whole, findings.is_inconclusive = False, True
            return findings
        comparison.finish()
        self._judge_expected(comparison, findings)
        self._judge_extra(comparison, findings)
        self._judge_counts(findings)
        self._judge_groups_and_meters(findings)
        return findings

    def _judge_expected(self, comparison: Comparison, findings: Findings) -> None:
        unwatched = set()
        for key, (_, cookie) in comparison.missing.items():
            found = comparison.altered.get(key)
            if found is not None and not found.is_ours:
                findings.usurpers.append(found)
            if not layout.is_station(cookie):
                lesser = self._shadow.lesser.get(key, ()) if self._shadow.lacks_meters else ()
                if not any(is_same(found, body) for body in lesser):
                    findings.rules.append(key)
            elif key[0] == SOURCE and found is None and key not in self._without_source_rule:
                unwatched.add(key)  # it may have idled out, with the news still on its way
            else:
                findings.station_rules += 1
                if found:
                    findings.on_stations += [found]
        self._without_source_rule = unwatched
        self._to_read = {SOURCE} if unwatched else set()
        findings.is_inconclusive |= bool(unwatched)

    def _judge_extra(self, comparison: Comparison, findings: Findings) -> None:
        self._foreign = {table: self._foreign.get(table, []) for table in self._counted}
        for found in comparison.extra:
            if not found.is_ours:
                self._foreign.setdefault(found.table, []).append(found)
            elif not _is_spare_source_rule(found):
                findings.strays.append(found)
        findings.foreign = [found for rules in self._foreign.values() for found in rules]

    def _judge_counts(self, findings: Findings) -> None:
        """Stations idle out all the time, so a count is believed when it is off by as much twice."""
        before, self._miscounts = self._miscounts, {}
        for table, others in self._counted.items():
            fixed = sum(found.table == table for found in findings.reading.rules)
            if miscount := findings.reading.rule_counts.get(table, fixed + others) - fixed - others:
                self._miscounts[table] = miscount
                self._to_read.update([table] if before.get(table) == miscount else ())
                findings.is_inconclusive = True
        if findings.rules:
            self._to_read.update(self._counted)

    def _judge_groups_and_meters(self, findings: Findings) -> None:
        shadow, held = self._shadow, findings.reading
        for number, change in shadow.groups.items() if reading.GROUPS not in held.refused else ():
            if held.groups.get(number) != decoding.read_group(change[8:])[1]:
                findings.groups.append(number)
        if not shadow.lacks_meters and reading.METERS not in held.refused:
            findings.meters = [n for n, m in shadow.meters.items() if held.meters.get(n) != m[10:]]


def _is_spare_source_rule(found: Found) -> bool:
    """One that was renewed just as it idled out. It does nothing, and will idle out again."""
    is_source_rule = found.table == SOURCE and layout.is_station(found.cookie)
    return is_source_rule and bool(found.idle) and not found.instructions
