"""Plans a detour between the two ends of every cable, and says what each switch must hold for it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Collection, Iterable, Iterator, Mapping, Tuple

from ...switch.effects import DetourChanged, SetDetourHop, SetFailover
from ...switch.forwarding_policy import SwitchPort
from .labels import MOST_LABELS, Labels, is_a_vlan
from .links import Health

Cable = Tuple[SwitchPort, SwitchPort]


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
    def __init__(self, labels: Labels) -> None:
        self.planned: dict[Cable, Detour] = {}
        self.effects: defaultdict[str, list[SetFailover | SetDetourHop]] = defaultdict(list)
        self.news: list[DetourChanged] = []
        self._labels = labels

    def replan(
        self,
        cables: Mapping[Cable, Health],
        in_use: Collection[Cable],
        switches: Collection[str],
        vlans: Collection[int],
    ) -> None:
        """New detours are only among `switches`. One that still works is left alone.

        So is one `in_use` for as long as it has carrier, since an alarm may be false.
        """
        sound = {cable for cable, health in cables.items() if health is Health.SOUND}
        plugged = {cable for cable, health in cables.items() if health is not Health.DEAD}
        for cable, detour in list(self.planned.items()):
            is_needed = cable in in_use or cable in sound
            works = detour.runs_over(plugged if cable in in_use else sound)
            if not (is_needed and works) or is_a_vlan(detour.label, vlans):
                self._labels.in_use.remove(self.planned.pop(cable).label)
                self._emit(cable, detour, present=False)
                self.news.append(DetourChanged(cable[0], ()))
        self.plan([cable for cable in sound if all(end[0] in switches for end in cable)], vlans)

    def plan(self, cables: Collection[Cable], vlans: Collection[int] = ()) -> None:
        """For each of these that has none, the shortest way over the others."""
        import networkx

        lacking = sorted(cable for cable in cables if cable not in self.planned)
        graph = networkx.MultiGraph(
            [(one[0], other[0], (one, other), {}) for one, other in sorted(cables) if lacking]
        )
        for cable in lacking:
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
            if hops and (label := self._labels.take(vlans)) is not None:
                self._add(cable, Detour(label, tuple(hops)))
                self._emit(cable, self.planned[cable], present=True)

    def rules_of(self, switch: str) -> Iterator[SetFailover | SetDetourHop]:
        for cable, detour in self.planned.items():
            if any(switch in (near[0], far[0]) for near, far in detour.hops):
                yield from (rule for at, rule in _rules(cable, detour, True) if at == switch)

    def as_data(self) -> list[Any]:
        return [[detour.label, cable, *detour.hops] for cable, detour in self.planned.items()]

    def adopt(self, data: Iterable[Any]) -> None:
        """The switches hold them already."""
        for cable, detour in read_detours(data):
            self._labels.in_use.add(detour.label)
            self._add(cable, detour)

    def _add(self, cable: Cable, detour: Detour) -> None:
        self.planned[cable] = detour
        self.news.append(DetourChanged(cable[0], tuple(near for near, _ in detour.hops)))

    def _emit(self, cable: Cable, detour: Detour, present: bool) -> None:
        for switch, rule in _rules(cable, detour, present):
            self.effects[switch].append(rule)


def read_detours(data: Iterable[Any]) -> list[tuple[Cable, Detour]]:
    detours = []
    for label, *pairs in data:
        cable, *hops = (((a + "", int(m)), (b + "", int(n))) for (a, m), (b, n) in pairs)
        if not hops or label not in range(0, MOST_LABELS, 2):
            raise ValueError(f"the detour of {cable} is damaged")
        detours.append((cable, Detour(label, tuple(hops))))
    return detours


def _oriented(cable: Cable, near: str) -> Cable:
    return cable if cable[0][0] == near else (cable[1], cable[0])


def _rules(
    cable: Cable, detour: Detour, present: bool
) -> Iterator[tuple[str, SetFailover | SetDetourHop]]:
    back = tuple((far, near) for near, far in reversed(detour.hops))
    for (start, end), label, hops in (
        (cable, detour.label, detour.hops),
        (cable[::-1], detour.label + 1, back),
    ):
        yield end[0], SetDetourHop(label, hops[-1][1][1], end[1], ends_here=True, present=present)
        for (_, arrival), (departure, _) in zip(hops, hops[1:]):
            yield arrival[0], SetDetourHop(label, arrival[1], departure[1], False, present)
        yield start[0], SetFailover(start[1], label, hops[0][0][1] if present else None)
