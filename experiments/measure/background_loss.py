"""Tells the losses of a lossy link from an outage, by how long a run of them chance can make."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...topologies.impairment import FULL_FRAME_BITS
from ...topologies.model import Lab, Probe

TCP_FIRST_TIMEOUT = 0.2

# Of each send, that it starts a run which is taken for a gap.
_CHANCE = 1e-8
# TCP's stalls double with each loss, so so strict a bound would hide most outages.
_CHANCE_FOR_TCP = 1e-5
_TCP_MOST_RETRIES = 9
_MOST_SHARE = 0.99


class BackgroundLoss(NamedTuple):
    """At most this `share` of sends is lost with no fault, and a loss can `stall` so many more."""

    share: float = 0
    stall: int = 0

    def shortest_gap(self, answers: bytearray) -> int:
        """In sends. The share is the lab's worst, or less if the probe shows its path to be better."""
        if not self.share or self.stall:
            return 1 + self.stall
        runs, answered = answers.count(b"\1\0"), len(answers) - answers.count(0)
        most_seen = (runs + 3 * math.sqrt(runs) + 9) / max(answered, 1)
        return _run_length(min(self.share, most_seen), _CHANCE)


def background_loss(lab: Lab, probe: Probe, speed: float = 1) -> BackgroundLoss:
    share = 1 - (1 - lab.background_loss) ** (2 if probe.is_answered else 1)
    if share and probe.is_tcp:
        losses = min(_run_length(share, _CHANCE_FOR_TCP) - 1, _TCP_MOST_RETRIES)
        stall = (2 ** max(losses, 1) - 1) * (TCP_FIRST_TIMEOUT * speed + 2 * lab.flight_time)
        return BackgroundLoss(share, math.ceil(1.25 * stall / probe.interval))
    if probe.kind == "iperf":  # one of its sends is all the datagrams of an interval
        share **= max(probe.rate * probe.interval / FULL_FRAME_BITS, 1)
    return BackgroundLoss(share)


def _run_length(share: float, chance: float) -> int:
    return max(math.ceil(math.log(chance) / math.log(min(share, _MOST_SHARE))), 1)
