"""The simulator's model of links that delay, lose and limit frames."""

from __future__ import annotations

import math
import random
from typing import Tuple

from ....topologies.impairment import Impairment
from ....topologies.model import Lab, Probe

# The impaired links that a frame has crossed.
Route = Tuple[Impairment, ...]

# A probe's frames and a BPDU are about this long, and do not queue.
_SMALL_FRAME_BITS = 8 * 64
_SEGMENT_BYTES, _FRAME_BYTES = 1448, {"tcp": 1514, "udp": 1490}
# Of Mathis's formula for TCP's rate under random loss.
_MATHIS = 1.22
_LEAST_ROUND_TRIP = 0.001


class Impairments:
    def __init__(self, lab: Lab, seed: str) -> None:
        self._lab, self._random = lab, random.Random(seed)
        self.at_port = {
            (end.node, end.number): link.impairment
            for link in lab.links
            if link.impairment
            for end in link.ends
        }

    def delay(self, impairment: Impairment) -> float:
        return impairment.delay + (impairment.rate and _SMALL_FRAME_BITS / impairment.rate)

    def vary(self, route: Route) -> bool:
        return any(hop.loss or hop.jitter for hop in route)

    def lets_through(self, route: Route) -> bool:
        return all(self._random.random() >= hop.loss for hop in route if hop.loss)

    def jitter(self, route: Route) -> float:
        """Uniform, as netem's is. It takes back at most the link's whole delay."""
        draw = self._random.uniform
        return sum(max(draw(-hop.jitter, hop.jitter), -hop.delay) for hop in route if hop.jitter)

    def throughput(self, probe: Probe, route: Route) -> float:
        """Of a flow that is alone on its links. TCP's route is there and back."""
        payload = _SEGMENT_BYTES / _FRAME_BYTES[probe.protocol]
        limits = [hop.rate * payload for hop in route if hop.rate]
        passed = math.prod(1 - hop.loss for hop in route)
        if not probe.is_tcp:
            return min([probe.rate * passed, *limits])
        if loss := 1 - math.sqrt(passed):
            round_trip = max(sum(hop.delay for hop in route), _LEAST_ROUND_TRIP)
            limits.append(passed * _MATHIS * 8 * _SEGMENT_BYTES / round_trip / math.sqrt(loss))
        own = next(k for k in self._lab.links if any(e.node == probe.source for e in k.ends))
        return min([probe.rate or own.speed * 1e6 * payload, *limits])
