"""Sets the rules that a switch was found to hold against those that it should."""

from __future__ import annotations

from typing import Iterable

from .. import decoding
from . import layout
from .reading import Found
from .shadow import Body, Key


class Comparison:
    """`missing` starts as all that is expected. It keeps those that are altered, too."""

    def __init__(self, expected: dict[Key, Body]) -> None:
        self.missing = expected
        self.altered: dict[Key, Found] = {}
        self.extra: list[Found] = []
        self._unmatched: list[Found] = []

    def take(self, rules: Iterable[Found]) -> None:
        """Quick, for each part of a long answer as it comes."""
        missing = self.missing
        for found in rules:
            key = found[:3]
            if missing.get(key) == found[3:5] and _has_our_timeouts(found):
                del missing[key]
            else:
                self._unmatched.append(found)

    def finish(self) -> None:
        """What is left may only be packed in another way."""
        keys = {(*key[:2], decoding.read_match(key[2])): key for key in self.missing}
        for found in self._unmatched:
            key = keys.get((*found[:2], decoding.read_match(found.fields)))
            if key is None:
                self.extra.append(found)
            elif is_same(found, self.missing.get(key)):
                del self.missing[key]
            else:
                self.altered[key] = found
        self._unmatched = []


def is_same(found: Found | None, body: Body | None) -> bool:
    if found is None or body is None:
        return found is None and body is None
    means = decoding.read_instructions(found.instructions) == decoding.read_instructions(body[0])
    return means and found.cookie == body[1] and _has_our_timeouts(found)


def _has_our_timeouts(found: Found) -> bool:
    idle_timers = found.table == layout.SOURCE and layout.is_station(found.cookie)
    return not found.hard and bool(found.idle) == idle_timers
