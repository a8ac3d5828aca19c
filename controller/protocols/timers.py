"""Named deadlines. Nothing here reads a clock."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Generic, Hashable, Iterator, TypeVar

Key = TypeVar("Key", bound=Hashable)

NEVER = math.inf


class Timers(Generic[Key]):
    def __init__(self) -> None:
        self._deadlines: dict[Key, float] = {}
        self._heap: list[tuple[float, int, Key]] = []
        self._order = itertools.count()

    def __contains__(self, key: Key) -> bool:
        return key in self._deadlines

    def deadline(self, key: Key) -> float:
        return self._deadlines.get(key, NEVER)

    def start(self, key: Key, deadline: float) -> None:
        """Start or restart a timer. A deadline of `NEVER` stops it."""
        if deadline == NEVER:
            self.stop(key)
        elif self._deadlines.get(key) != deadline:
            self._deadlines[key] = deadline
            heapq.heappush(self._heap, (deadline, next(self._order), key))
            if len(self._heap) > 16 * len(self._deadlines) + 64:
                self._drop_superseded()

    def stop(self, key: Key) -> None:
        self._deadlines.pop(key, None)

    @property
    def next_deadline(self) -> float:
        heap = self._heap
        while heap:
            deadline, _, key = heap[0]
            if self._deadlines.get(key) == deadline:
                return deadline
            heapq.heappop(heap)
        return NEVER

    def expired(self, now: float) -> Iterator[Key]:
        """Stop and yield each due timer, earliest first. The caller may start others meanwhile."""
        while self.next_deadline <= now:
            key = heapq.heappop(self._heap)[2]
            del self._deadlines[key]
            yield key

    def _drop_superseded(self) -> None:
        # A flood of BPDUs restarts one timer without end; the heap must not grow with it.
        self._heap = [entry for entry in self._heap if self._deadlines.get(entry[2]) == entry[0]]
        heapq.heapify(self._heap)
