"""Replays a trial's port and link changes, to find its loops and its probes' paths."""

from __future__ import annotations

import itertools
import math
from typing import Sequence

from ...controller.json_types import Json
from ...topologies.model import Lab
from .faults import LinkChange
from .forwarding_graph import ForwardingGraph
from .topology import topology_of
from .traffic import PROTECTION_KEYS, Traffic, forwards, port_of


class History:
    """`restarts` are the times at which a controller started again, which ends any overlay."""

    def __init__(
        self,
        lab: Lab,
        notices: Sequence[Json],
        links: Sequence[LinkChange],
        restarts: Sequence[float] = (),
    ) -> None:
        self._lab, self._topology = lab, topology_of(lab)
        self._ports = [notice for notice in notices if "state" in notice]
        changes: list[tuple[float, Json | LinkChange]] = [(link.time, link) for link in links]
        changes += [(time, {"pinned": False}) for time in restarts]
        changes += [(n["time"], n) for n in notices if n.keys() & {"state", *PROTECTION_KEYS}]
        self._changes = sorted(changes, key=lambda change: change[0])
        self._traffic = Traffic(lab)
        self._replayed = 0

    def convergence_time(self, ready_at: float) -> float:
        """From the first port coming up to the last change of state before `ready_at`."""
        states: dict[tuple[str, int, str], str] = {}
        times = []
        for port in (port for port in self._ports if port["time"] <= ready_at):
            key = port["switch"], port["vlan"], port["port"]
            if states.get(key) != port["state"]:
                states[key] = port["state"]
                times.append(port["time"])
        return round(max(times) - min(times), 6) if times else 0.0

    def graph_before(self, time: float) -> ForwardingGraph:
        """To be called with times that do not go back."""
        while self._replayed < len(self._changes) and self._changes[self._replayed][0] < time:
            self._apply(self._traffic, self._changes[self._replayed][1])
            self._replayed += 1
        self._traffic.diverted(self._topology)
        assert self._traffic.graph is not None
        return self._traffic.graph

    def with_detours(self, hops: list[list[int]]) -> list[list[int]]:
        """A path through the last `graph_before`, with each dead link's detour in its place."""
        ways = self._traffic.ways
        path = []
        for hop in hops:
            path += [[link] for link in ways(hop[0])] if len(hop) == 1 else [hop]
        return path

    def count_loops(self, shortest: float = 0) -> int:
        """How often a forwarding cycle formed and lasted at least `shortest`."""
        traffic, loops = Traffic(self._lab), 0
        forwarding: set[tuple[str, int, str]] = set()
        opened_at: float | None = None
        looped_since: float | None = None
        moments = itertools.groupby(self._changes, key=lambda change: change[0])
        for time, group in itertools.chain(moments, [(math.inf, iter(()))]):
            changes = [change for _, change in group]
            closes = time == math.inf or any(_closes(change, forwarding) for change in changes)
            # Opening only ever adds cycles, so one look before the next closing is enough.
            if closes and looped_since is None and opened_at is not None:
                looped_since, opened_at = opened_at if self._has_loop(traffic) else None, None
            for change in changes:
                self._apply(traffic, change)
                if isinstance(change, LinkChange):
                    opened_at = time if any(change.passes) else opened_at
                elif "state" not in change:  # protection's, which may close and open
                    forwarding.update([port_of(change)] if change.get("forwards") else ())
                    opened_at = time
                elif forwards(change):
                    forwarding.add(port_of(change))
                    opened_at = time
                else:
                    forwarding.discard(port_of(change))
            if (
                closes
                and looped_since is not None
                and (time == math.inf or not self._has_loop(traffic))
            ):
                loops += time - looped_since >= shortest
                looped_since = opened_at = None
        return loops

    def _has_loop(self, traffic: Traffic) -> bool:
        traffic.diverted(self._topology)
        return traffic.has_loop()

    def _apply(self, traffic: Traffic, change: Json | LinkChange) -> None:
        if isinstance(change, LinkChange):
            traffic.set_fault(change.link, change.fault, change.passes)
        else:
            traffic.take(change, self._topology)


def _closes(change: Json | LinkChange, forwarding: set[tuple[str, int, str]]) -> bool:
    if isinstance(change, LinkChange):
        return not all(change.passes)
    if "state" not in change:
        return True
    return not forwards(change) and port_of(change) in forwarding


def settled_graph(lab: Lab, start_up: list[Json]) -> ForwardingGraph:
    """Of a network that has seen no fault, by the notices of its convergence."""
    return History(lab, start_up, []).graph_before(math.inf)
