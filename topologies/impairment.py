"""What a real link does to frames, and the liveness check that bears with it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..controller.bridges.link_checks import Liveness

FULL_FRAME_BITS = 8 * 1522

# A queue that holds less than a round trip keeps TCP from filling the link.
_LEAST_QUEUE_TIME, _LEAST_QUEUE_FRAMES = 0.03, 10
# Where the kernel has no netem a process delays the frames, and a busy machine holds it up.
_SHORTEST_CHECK = 0.01
_FALSE_ALARMS_A_SECOND = 1 / 3600
_MOST_MISSES = 255


@dataclass(frozen=True)
class Impairment:
    """Of each direction. `loss` is a share, and `rate` is in bits a second, or 0 for no limit."""

    delay: float = 0
    jitter: float = 0
    loss: float = 0
    rate: int = 0

    def __bool__(self) -> bool:
        return bool(self.delay or self.jitter or self.loss or self.rate)

    @property
    def queue_time(self) -> float:
        """How long a frame waits when more is sent than the rate allows."""
        if not self.rate:
            return 0
        frames = _LEAST_QUEUE_FRAMES * FULL_FRAME_BITS / self.rate
        return max(_LEAST_QUEUE_TIME, 2 * self.delay, frames)

    @property
    def longest_delay(self) -> float:
        return self.delay + self.jitter + self.queue_time

    def bearable(self, check: Liveness) -> Liveness:
        """The check, slowed until this link's own jitter, queue and loss do not fail it.

        CFM gives up after three lost frames, whatever is set, so a lossy link gets BFD.
        """
        if not self or not check.interval:
            return check
        longest_gap = 2 * self.jitter + self.queue_time
        slowest = max(check.interval, _SHORTEST_CHECK, longest_gap / 2)
        interval = math.ceil(round(slowest * 1000, 6)) / 1000
        # Each end of the link can raise an alarm at each interval.
        chance = _FALSE_ALARMS_A_SECOND * interval / 2
        if self.loss**check.misses <= chance or self.loss == 1:
            return check._replace(interval=interval)
        misses = math.ceil(math.log(chance) / math.log(self.loss))
        return Liveness("bfd", interval, min(misses + 1, _MOST_MISSES))
