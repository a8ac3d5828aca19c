"""The controller's time: monotonic, in protocol seconds, and standing still while it is stalled."""

from __future__ import annotations

import time
from typing import Callable


class Clock:
    """It is to be read every `heartbeat`. A longer silence is time in which no BPDU could be read."""

    def __init__(self, speed: float, source: Callable[[], float] = time.monotonic) -> None:
        self.heartbeat = max(0.05, 0.5 / speed)
        self.skipped = 0.0
        self._speed = speed
        self._source = source
        self._read_at = source()
        self._stalled = False

    def now(self) -> float:
        moment = self._source()
        silence, self._read_at = moment - self._read_at, moment
        if silence > 3 * self.heartbeat:
            self.skipped += (silence - self.heartbeat) * self._speed
            self._stalled = True
        return moment * self._speed - self.skipped

    def take_stall(self) -> bool:
        stalled, self._stalled = self._stalled, False
        return stalled
