"""Keeps one switch as we set it: checks it every few seconds, repairs it, and reports problems."""

from __future__ import annotations

import logging
import shlex

from ...fabric.problems import Problem, Problems
from ...switch.switch import Switch
from .. import messages as of
from ..channel import Channel
from ..decoding import Rule
from ..tables import station_rules
from . import foreign_rules
from .audit import Audit, Findings
from .drops import Drops
from .self_test import IN_BAND, OWN_STP, SelfTest

logger = logging.getLogger("stplab")

TABLES, FOREIGN_RULE, REFUSED = "tables", "foreign-rule", "refused"

# In real seconds. Trouble brings the next few rounds forward.
CHECK_PERIOD, _PERIOD_FOR_A_REMEDY, _SOON = 4.0, 1.0, 0.2
_MOST_HURRIED_ROUNDS = 4
_MOST_RULES_LOGGED = 10


class Reconciler:
    def __init__(
        self, name: str, bridge: str, channel: Channel, problems: Problems, speed: float, now: float
    ) -> None:
        self.drops = Drops(speed)
        self.next_check = now
        self._name, self._bridge = name, shlex.quote(bridge)
        self._channel = channel
        self._shadow = channel.pipeline.shadow
        self._problems = problems
        self._speed = speed
        self._audit = Audit(self._shadow)
        self._self_test = SelfTest()
        self._began_at = now
        self._hurried = 0
        self._refused_at: float | None = None
        self._reported: dict[str, Problem] = {}
        self._tolerated: set[Rule] = set()
        self._lost_groups = self._lost_stations = self._may_retry_ports = False

    @property
    def can_check(self) -> bool:
        """Not while a change is under way, which a check could only slow down."""
        return self._channel.idle and not self._audit.unanswered

    def check(self, switch: Switch, own_address: int | None, now: float) -> None:
        frames = self._self_test.next_round(own_address)
        self._channel.write(self._audit.begin(switch) + frames)
        period = _PERIOD_FOR_A_REMEDY if self._self_test.suspected else CHECK_PERIOD
        self._began_at, self.next_check = now, now + period * self._speed

    def hurry(self) -> None:
        if self._hurried < _MOST_HURRIED_ROUNDS and self.next_check > self._soon:
            self._hurried += 1
            self.next_check = self._soon

    def self_test_returned(self, data: bytes) -> None:
        self._self_test.came_back(data)
        if self._self_test.suspected or self._reported:
            self._report_self_test()
        if self._self_test.is_inconclusive:
            self.hurry()

    def refusal(self, what: str, now: float) -> None:
        self._refused_at = now
        self._report(
            REFUSED,
            f"{self._bridge} refused {what}. If a flow table is full, raise its limit (ovs-vsctl"
            " list flow_table); else see ovs-vswitchd's log. A port that is kept closed for it is"
            " tried again when its link next comes up",
        )
        self.hurry()

    def replied(self, switch: Switch | None, reply: bytes, now: float) -> bool:
        """Repairs the tables. Tells whether `follow_up` has something to do."""
        findings = self._audit.take(reply)
        if findings is None or switch is None:
            return False
        self.drops.review(switch, findings.reading, now)
        deletions = self._judge_foreign(findings)
        if findings.is_damage or deletions:
            self._repair(findings, deletions)
            self.hurry()
        elif findings.is_inconclusive:
            self.hurry()
        else:
            self._all_is_well(switch, now)
        return self._lost_stations or self._may_retry_ports

    def follow_up(self, switch: Switch, now: float) -> None:
        """Stations are learned anew, and a port that was refused for a lost group is tried again."""
        for number, vlan in switch.vlans.items():
            if self._lost_stations:
                switch.flush_stations(number, now)
            while self._may_retry_ports and vlan.refused:
                switch.review_port(number, vlan.refused.pop(), now)
        self._lost_stations = self._may_retry_ports = False

    def end(self) -> None:
        """Nothing more can be seen of the switch."""
        for kind in list(self._reported):
            self._clear(kind)

    @property
    def _soon(self) -> float:
        return self._began_at + _SOON * self._speed

    def _all_is_well(self, switch: Switch, now: float) -> None:
        self._clear(TABLES)
        self._hurried = 0
        self._may_retry_ports, self._lost_groups = self._lost_groups, False
        if self._refused_at is None or any(vlan.refused for vlan in switch.vlans.values()):
            return
        if now - self._refused_at >= CHECK_PERIOD * self._speed:
            self._refused_at = None
            self._clear(REFUSED)

    def _judge_foreign(self, findings: Findings) -> bytes:
        """The messages that delete those which could forward. The others may be meant, and stay."""
        if not findings.is_whole:
            return b""
        deletions, deleted, tolerated = b"", [found.decoded() for found in findings.usurpers], []
        for found in findings.foreign:
            if foreign_rules.outranks_ours(found.priority):
                rule = found.decoded()
                if foreign_rules.can_forward(rule):
                    deletions += of.delete_flow(*found[:3])
                    deleted.append(rule)
                else:
                    tolerated.append(rule)
        self._log_rules("is deleted, since it could take frames past a blocked port", deleted)
        news = [rule for rule in tolerated if rule not in self._tolerated]
        self._log_rules("is left in place, and takes the frames that it matches from ours", news)
        self._tolerated = set(tolerated)
        if rule_in_the_way := next(filter(foreign_rules.stops_everything, tolerated), None):
            self.next_check = min(
                self.next_check, self._began_at + _PERIOD_FOR_A_REMEDY * self._speed
            )
            place = f"table={rule_in_the_way.table},priority={rule_in_the_way.priority}"
            self._report(
                FOREIGN_RULE,
                f"{self._bridge} forwards nothing, since a rule that is not ours takes every frame:"
                f" {foreign_rules.describe(rule_in_the_way)}. Delete it:"
                f" ovs-ofctl -O OpenFlow13 --strict del-flows {self._bridge} {place}",
            )
        else:
            self._clear(FOREIGN_RULE)
        return deletions

    def _log_rules(self, fate: str, rules: list[Rule]) -> None:
        for rule in rules[:_MOST_RULES_LOGGED]:
            text = foreign_rules.describe(rule)
            logger.warning("%s: a rule that is not ours %s: %s", self._name, fate, text)
        if rules[_MOST_RULES_LOGGED:]:
            logger.warning("%s: so are %d more", self._name, len(rules) - _MOST_RULES_LOGGED)

    def _repair(self, findings: Findings, deletions: bytes) -> None:
        deletions += b"".join(of.delete_flow(*found[:3]) for found in findings.strays)
        has_additions = bool(deletions)
        self._lost_groups |= bool(findings.groups)
        if findings.station_rules:
            self._lost_stations = True
            deletions += station_rules.forget_all()
            deletions += b"".join(of.delete_flow(*found[:3]) for found in findings.on_stations)
        restored = self._shadow.restore(findings.rules, findings.groups, findings.meters)
        self._channel.write(deletions + restored)
        if self._refused_at is not None and not has_additions:
            return  # what was refused is missing, and is a problem already
        self._report(
            TABLES,
            f"something else has changed the tables of {self._bridge} ({_sum_up(findings)}), and"
            " they are being put right. If this lasts, stop whatever writes to tables 0 to 4, or"
            f" to our groups and meters: ovs-ofctl -O OpenFlow13 dump-flows {self._bridge}",
        )

    def _report_self_test(self) -> None:
        causes_and_remedies = {
            OWN_STP: "runs Open vSwitch's own STP or RSTP, which takes our BPDUs and blocks ports"
            f" behind our back. Turn it off: ovs-vsctl set bridge {self._bridge} stp_enable=false"
            " rstp_enable=false",
            IN_BAND: "has in-band control on, whose hidden rules cross blocked ports and can start"
            f" a storm. Turn it off: ovs-vsctl set bridge {self._bridge}"
            " other-config:disable-in-band=true",
        }
        for kind, text in causes_and_remedies.items():
            if kind in self._self_test.believed:
                self._report(kind, f"{self._bridge} {text}")
            elif kind not in self._self_test.suspected:
                self._clear(kind)

    def _report(self, kind: str, message: str) -> None:
        """Open vSwitch's database may have shown the same, and that report stands."""
        present = [problem for problem in self._problems if problem[:2] == (self._name, kind)]
        if not present or present == [self._reported.get(kind)]:
            self._reported[kind] = Problem(self._name, kind, message)
            self._problems.report(self._name, kind, message)

    def _clear(self, kind: str) -> None:
        if kind in self._reported and self._reported.pop(kind) in self._problems:
            self._problems.clear(self._name, kind)


def _sum_up(findings: Findings) -> str:
    counts = {
        "rules": len(findings.rules) + findings.station_rules,
        "groups": len(findings.groups),
        "meters": len(findings.meters),
    }
    lost = ", ".join(f"{what}: {count}" for what, count in counts.items() if count)
    return f"missing or altered {lost}" if lost else "rules were added"
