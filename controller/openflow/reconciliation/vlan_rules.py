"""Under MST a switch can hold thousands of rules for its VLANs. A check reads a share of them."""

from __future__ import annotations

from collections import Counter
from typing import Dict, NamedTuple

from ..tables import layout, reading
from ..tables.shadow import Body, Key, ShadowTables

MOST_VLAN_RULES_READ = 32
TABLES = layout.INGRESS, layout.EGRESS

_OF_A_VLAN = layout.COOKIE_MASK | layout.VLAN_RULE
_Rules = Dict[Key, Body]


class Share(NamedTuple):
    """The rules to expect, the questions that ask for them in one table, and how many are left out."""

    expected: _Rules
    questions: dict[int, list[bytes]]
    unread: Counter[int]


class VlanRules:
    """They are shared out by the low bits of their VLAN, which a cookie's mask can ask for."""

    def __init__(self, shadow: ShadowTables) -> None:
        self._shadow = shadow
        self._version = -1
        self._others: _Rules = {}
        self._shares: list[_Rules] = []
        self._counts: Counter[int] = Counter()
        self._turn = 0

    def next_share(self) -> Share | None:
        """None if they are few enough to read them all."""
        if self._version != self._shadow.version:
            self._share_out()
        if len(self._shares) == 1:
            return None
        self._turn = (self._turn + 1) % len(self._shares)
        share, mask = self._shares[self._turn], _OF_A_VLAN | len(self._shares) - 1
        questions = {
            table: [
                reading.ask_rules(table, layout.COOKIE, _OF_A_VLAN),
                reading.ask_rules(table, layout.VLAN_COOKIE | self._turn, mask),
            ]
            for table in TABLES
        }
        unread = self._counts - Counter(table for table, _, _ in share)
        return Share({**self._others, **share}, questions, unread)

    def _share_out(self) -> None:
        rules, self._version = self._shadow.rules, self._shadow.version
        own = {key: body for key, body in rules.items() if body[1] & layout.VLAN_RULE}
        count = min(1 << (len(own) // MOST_VLAN_RULES_READ).bit_length(), layout.VLAN_MASK + 1)
        self._shares = [{} for _ in range(count if len(own) > 4 * MOST_VLAN_RULES_READ else 1)]
        for key, body in own.items():
            self._shares[body[1] & len(self._shares) - 1][key] = body
        self._others = {key: body for key, body in rules.items() if key not in own} if own else {}
        self._counts = Counter(table for table, _, _ in own)
