"""Plans a detour between the two ends of every link, and says what each switch must hold for it."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import Collection, Iterator, Tuple

from ...switch.effects import DetourChanged, Effect, SetDetourHop, SetFailover
from ...switch.forwarding_policy import SwitchPort as SwitchPort

Cable = Tuple[SwitchPort, SwitchPort]

# A label is a tag's VLAN ID and one of the priorities that we never give to another frame.
_VLAN_IDS = 4094
MOST_LABELS = 6 * _VLAN_IDS


def cable_of(one: SwitchPort, other: SwitchPort) -> Cable:
    return (one, other) if one < other else (other, one)


@dataclass(frozen=True)
class Detour:
    """`hops` lead from the cable's first end to its second. The way back has the next label."""

    label: int
    hops: tuple[Cable, ...]

    def runs_over(self, cables: Collection[Cable]) -> bool:
        return all(cable_of(*hop) in cables for hop in self.hops)


class Detours:
    def __init__(self) -> None:
        self.planned: dict[Cable, Detour] = {}
        self.effects: defaultdict[str, list[Effect]] = defaultdict(list)
        self.news: list[DetourChanged] = []
        self._labels = itertools.cycle(range(MOST_LABELS - 2, -1, -2))
        self._in_use: set[int] = set()

    def replan(
        self, working: Collection[Cable], carrying: Collection[Cable], vlans: Collection[int] = ()
    ) -> None:
        """A detour that still works is left alone. `carrying` are dead cables that rely on theirs.

        No label has the ID of one of the `vlans`. A frame whose next hop has no rule for it is
        then dropped, and not taken into that VLAN.
        """
        import networkx

        for cable, detour in list(self.planned.items()):
            is_wanted = (cable in working or cable in carrying) and detour.runs_over(working)
            if not is_wanted or _is_a_vlan(detour.label, vlans):
                self._in_use.remove(self.planned.pop(cable).label)
                self._emit(cable, detour, present=False)
                self.news.append(DetourChanged(cable[0], ()))
        graph = networkx.MultiGraph(
            [(one[0], other[0], (one, other), {}) for one, other in sorted(working)]
        )
        for cable in sorted(cable for cable in working if cable not in self.planned):
            ends = cable[0][0], cable[1][0]
            graph.remove_edge(*ends, cable)
            try:
                switches = networkx.bidirectional_shortest_path(graph, *ends)
            except networkx.NetworkXNoPath:
                switches = []
            hops = [
                _oriented(min(graph[near][far]), near) for near, far in zip(switches, switches[1:])
            ]
            graph.add_edge(*ends, cable)
            if hops and (label := self._free_label(vlans)) is not None:
                self._in_use.add(label)
                self.planned[cable] = Detour(label, tuple(hops))
                self._emit(cable, self.planned[cable], present=True)
                self.news.append(DetourChanged(cable[0], tuple(near for near, _ in hops)))

    def repeat_for(self, switch: str) -> None:
        for cable, detour in self.planned.items():
            if any(switch in (near[0], far[0]) for near, far in detour.hops):
                self._emit(cable, detour, present=True)

    def _free_label(self, vlans: Collection[int]) -> int | None:
        for label in itertools.islice(self._labels, MOST_LABELS // 2):
            if label not in self._in_use and not _is_a_vlan(label, vlans):
                return label
        return None

    def _emit(self, cable: Cable, detour: Detour, present: bool) -> None:
        back = tuple((far, near) for near, far in reversed(detour.hops))
        for ends, label, hops in (
            (cable, detour.label, detour.hops),
            (cable[::-1], detour.label + 1, back),
        ):
            for switch, effect in _rules(ends[0], ends[1], label, hops, present):
                self.effects[switch].append(effect)


def _is_a_vlan(label: int, vlans: Collection[int]) -> bool:
    """Either this label, or the next, which is for the way back."""
    return label % _VLAN_IDS + 1 in vlans or label % _VLAN_IDS + 2 in vlans


def _oriented(cable: Cable, near: str) -> Cable:
    return cable if cable[0][0] == near else (cable[1], cable[0])


def _rules(
    start: SwitchPort, end: SwitchPort, label: int, hops: tuple[Cable, ...], present: bool
) -> Iterator[tuple[str, Effect]]:
    yield end[0], SetDetourHop(label, hops[-1][1][1], end[1], ends_here=True, present=present)
    for (_, arrival), (departure, _) in zip(hops, hops[1:]):
        yield (
            arrival[0],
            SetDetourHop(label, arrival[1], departure[1], ends_here=False, present=present),
        )
    yield start[0], SetFailover(start[1], label, hops[0][0][1] if present else None)
