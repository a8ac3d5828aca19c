"""The queue of UplinkFast station updates, sent in a burst every 100 ms."""

from __future__ import annotations

from typing import Iterable

from ...protocols.timers import NEVER

_BURSTS_PER_SECOND = 10


class StationUpdates:
    def __init__(self) -> None:
        self._waiting: dict[tuple[int, int], None] = {}
        self._next_burst = 0.0
        self._allowance = 0.0

    def __bool__(self) -> bool:
        return bool(self._waiting)

    @property
    def next_deadline(self) -> float:
        return self._next_burst if self._waiting else NEVER

    def add(self, vlan: int, macs: Iterable[int]) -> None:
        self._waiting.update(dict.fromkeys((vlan, mac) for mac in macs))

    def take(self, per_second: int, now: float) -> list[tuple[int, int]]:
        """The (VLAN, station) pairs that may be announced now."""
        if per_second == 0:
            self._waiting.clear()
        if not self._waiting or now < self._next_burst:
            return []
        self._next_burst = now + 1 / _BURSTS_PER_SECOND
        # A rate that is no multiple of ten carries its fraction over to the next burst.
        count, self._allowance = divmod(self._allowance + per_second / _BURSTS_PER_SECOND, 1)
        burst = [entry for entry, _ in zip(self._waiting, range(int(count)))]
        for entry in burst:
            del self._waiting[entry]
        return burst
