"""Finds the forwarding cycle that opening one more port would close."""

from __future__ import annotations

from collections import deque
from typing import Callable, Dict, Iterable, Iterator, List, Optional, Tuple

from ...switch.forwarding_policy import VlanPort

Bridge = Tuple[str, int]
Crossing = Tuple[VlanPort, VlanPort]
Crossings = Callable[[Bridge], Iterable[Crossing]]
_Trail = Dict[Bridge, Optional[Crossing]]
Cycle = List[Crossing]


def find_cycle(port: VlanPort, peers: list[VlanPort], crossings: Crossings) -> Cycle | None:
    """The links of the cycle, that of `port` first. `peers` are the open ports on its link.

    The search runs from both sides in step, so it costs what the smaller side does.
    """
    near: _Trail = {port[:2]: None}
    far: _Trail = {peer[:2]: None for peer in peers}
    meeting = port[:2] if port[:2] in far else None
    steps = zip(_explore(near, crossings), _explore(far, crossings))
    while meeting is None:
        reached = next(steps, None)
        if reached is None:
            # One side has run out, perhaps on the very step that met the other.
            meeting = next((bridge for bridge in near if bridge in far), None)
            if meeting is None:
                return None
        else:
            meeting = next((bridge for bridge in reached if bridge in near and bridge in far), None)
    back, start = _retrace(far, meeting)
    peer = next(peer for peer in peers if peer[:2] == start)
    return [(port, peer), *back, *_retrace(near, meeting)[0]]


def _explore(trail: _Trail, crossings: Crossings) -> Iterator[Bridge]:
    frontier = deque(trail)
    while frontier:
        for crossing in crossings(frontier.popleft()):
            bridge = crossing[1][:2]
            if bridge not in trail:
                trail[bridge] = crossing
                frontier.append(bridge)
                yield bridge


def _retrace(trail: _Trail, bridge: Bridge) -> tuple[Cycle, Bridge]:
    links = []
    while (crossing := trail[bridge]) is not None:
        links.append(crossing)
        bridge = crossing[0][:2]
    return links, bridge
