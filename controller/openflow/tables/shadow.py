"""What one switch holds if it did all that it was told, stations aside.

Each change is noted here and comes back as the messages that make it.
"""

from __future__ import annotations

from typing import Collection, Optional, Tuple

from .. import messages as of
from . import layout

# A rule's table, priority and fields; and its instructions and cookie.
Key = Tuple[int, int, bytes]
Body = Tuple[bytes, int]
# The forms that a rule has where better ones are refused, the least first. None is no rule at all.
_Lesser = Tuple[Optional[Body], ...]


class ShadowTables:
    """Groups and meters are kept as the messages that modify them."""

    def __init__(self) -> None:
        self.rules: dict[Key, Body] = {}
        self.groups: dict[int, bytes] = {}
        self.meters: dict[int, bytes] = {}
        self.lesser: dict[Key, _Lesser] = {}
        # Whether the switch has refused a meter, or a rule for the way that it uses one.
        self.lacks_meters = False
        self.version = 0

    def add(self, table: int, priority: int, fields: bytes, steps: bytes, cookie: int) -> bytes:
        self.rules[table, priority, fields] = steps, cookie
        self.version += 1
        return _add_flow((table, priority, fields), (steps, cookie))

    def add_metered(
        self, table: int, priority: int, fields: bytes, steps: bytes, cookie: int
    ) -> bytes:
        """A switch may refuse it, and then keeps the rule that it had in that place, if any."""
        key = table, priority, fields
        if self.rules.get(key) != (steps, cookie):
            self.lesser[key] = (*self.lesser.get(key, ()), self.rules.get(key))
        return of.optional(self.add(table, priority, fields, steps, cookie))

    def delete(self, table: int, priority: int, fields: bytes) -> bytes:
        self.rules.pop((table, priority, fields), None)
        self.lesser.pop((table, priority, fields), None)
        self.version += 1
        return of.delete_flow(table, priority, fields)

    def set_group(self, change: bytes) -> bytes:
        self.groups[_number(change)] = change
        self.version += 1
        return of.add_or_modify(change)

    def delete_group(self, group: int) -> bytes:
        """The switch deletes the rules that use it, too."""
        use = of.to_group(group)
        self.rules = {key: body for key, body in self.rules.items() if use not in body[0]}
        self.groups.pop(group, None)
        self.version += 1
        return of.delete_group(group)

    def set_meter(self, change: bytes) -> bytes:
        self.meters[_number(change)] = change
        self.version += 1
        return of.add_or_modify(of.optional(change))

    def delete_meter(self, meter: int) -> bytes:
        self.meters.pop(meter, None)
        self.version += 1
        return of.optional(of.delete_meter(meter))

    def start_over(self) -> None:
        """Nothing is sent: the caller deletes what is not set again."""
        self.rules, self.groups, self.meters, self.lesser = {}, {}, {}, {}
        self.version += 1

    def restore(
        self, rules: Collection[Key], groups: Collection[int], meters: Collection[int]
    ) -> bytes:
        """No frame takes a wrong path meanwhile: a rule follows all that it leads to or yields to."""
        messages = [of.add_or_modify(of.optional(self.meters[meter])) for meter in meters]
        # The group that others watch has the highest number, but for gates, which lead to the rest.
        in_order = sorted(groups, key=lambda number: (layout.is_gate_group(number), -number))
        messages += [of.add_or_modify(self.groups[number]) for number in in_order]
        # A rule stays tied to the meter that had its number when the rule was added.
        for key in sorted({*rules, *(self.lesser if meters else ())}, reverse=True):
            least, *better = (*self.lesser.get(key, ()), self.rules[key])
            if least is not None:
                messages.append(_add_flow(key, least))
            messages += [of.optional(_add_flow(key, body)) for body in better if body]
        return b"".join(messages)


def _add_flow(key: Key, body: Body) -> bytes:
    """Each table's last rule reports its removal, so that an emptied table is noticed at once."""
    (table, priority, fields), (steps, cookie) = key, body
    return of.add_flow(table, priority, fields, steps, cookie, 0, priority == layout.MISS)


def _number(change: bytes) -> int:
    return int.from_bytes(change[12:16], "big")
