"""Passes BPDUs on in a VLAN without a tree, so that the bridges around can still find loops."""

from __future__ import annotations

from collections import Counter

from ...wire.bpdu import Bpdu
from ..chassis import Chassis
from ..trees.instance import Instance

# Among switches without a tree a BPDU circles and multiplies. One that arrives more often than
# this by one port within a second is taken to do so.
_MOST_REPEATS = 3


class BpduRelay:
    def __init__(self, switch: Chassis) -> None:
        self._switch = switch
        self._arrivals: Counter[tuple[int, int, Bpdu]] = Counter()
        self._counted_until = 0.0

    def relay(self, vlan: Instance, arrival: int, bpdu: Bpdu, now: float) -> None:
        if now >= self._counted_until:
            self._arrivals.clear()
            self._counted_until = now + 1
        self._arrivals[vlan.number, arrival, bpdu] += 1
        if self._arrivals[vlan.number, arrival, bpdu] > _MOST_REPEATS:
            return
        for port in vlan.ports.values():
            if port.number != arrival:
                # From the port's own address, so that the frame shows which cable it came by.
                frames = port.bpdu_frames(port.members[0].mac, bpdu, vlan.number)
                self._switch.send(port.members[0], frames, now)
