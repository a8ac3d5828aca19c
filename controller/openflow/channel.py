"""The ordered stream of messages to one switch."""

from __future__ import annotations

from collections import deque
from typing import Callable, Iterable

from ..protocols.timers import NEVER
from ..switch.effects import Barrier, Effect
from . import messages as of
from .tables.pipeline import Pipeline

# Open vSwitch answers a barrier before its flow cache has caught up. It starts on the cache at
# most 5 ms later, and the longest lag measured on a small switch was 9 ms.
CACHE_SETTLE_TIME = 0.02


class Channel:
    """With `settle` at 0 the switch has no cache, and its own ordering keeps every barrier."""

    def __init__(self, send: Callable[[bytes], None], pipeline: Pipeline, settle: float) -> None:
        self._send = send
        self.pipeline = pipeline
        self._settle = settle
        self._waiting: deque[Effect] = deque()
        self._barriers: deque[int] = deque()
        self._barriers_sent = 0
        self.next_deadline = NEVER

    @property
    def idle(self) -> bool:
        return not self._barriers and not self._waiting

    def write(self, data: bytes) -> None:
        """For messages that nothing in the queue depends on."""
        if data:
            self._send(data)

    def submit(self, effects: Iterable[Effect]) -> None:
        self._waiting.extend(effects)
        messages = []
        while self._waiting and not (self._settle and self._barriers):
            effect = self._waiting.popleft()
            messages.append(self.pipeline.translate(effect))
            if isinstance(effect, Barrier):
                self._barriers.append(of.FIRST_BARRIER_XID + self._barriers_sent % 0xFF00)
                self._barriers_sent += 1
                messages.append(of.barrier(self._barriers[-1]))
        data = b"".join(messages) + self.pipeline.complete()
        if data:
            self._send(data)

    def barrier_replied(self, xid: int, now: float) -> None:
        if self._barriers and self._barriers[0] == xid:
            self.next_deadline = now + self._settle

    def pass_barrier(self, now: float) -> bool:
        """Whether the oldest barrier has just taken effect. What waited for it goes out."""
        if now < self.next_deadline:
            return False
        self.next_deadline = NEVER
        self._barriers.popleft()
        self.submit(())
        return True
