"""Replays a trial's port and link changes, to find its loops and its probes' paths."""

from __future__ import annotations

import itertools
import math
from typing import Sequence

from ...controller.json_types import Json
from ...topologies.model import Lab
from .faults import LinkChange
from .forwarding_graph import ForwardingGraph


class History:
    def __init__(self, lab: Lab, notices: Sequence[Json], links: Sequence[LinkChange]) -> None:
        self._lab = lab
        self._ports = [notice for notice in notices if "state" in notice]
        changes: list[tuple[float, Json | LinkChange]] = [(link.time, link) for link in links]
        changes += [(port["time"], port) for port in self._ports]
        self._changes = sorted(changes, key=lambda change: change[0])
        self._graph = ForwardingGraph(lab)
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
            _apply(self._graph, self._changes[self._replayed][1])
            self._replayed += 1
        return self._graph

    def count_loops(self, shortest: float = 0) -> int:
        """How often a forwarding cycle formed and lasted at least `shortest`."""
        graph, loops = ForwardingGraph(self._lab), 0
        forwarding: set[tuple[str, int, str]] = set()
        opened_at: float | None = None
        looped_since: float | None = None
        moments = itertools.groupby(self._changes, key=lambda change: change[0])
        for time, group in itertools.chain(moments, [(math.inf, iter(()))]):
            changes = [change for _, change in group]
            closes = time == math.inf or any(_closes(change, forwarding) for change in changes)
            # Opening only ever adds cycles, so one look before the next closing is enough.
            if closes and looped_since is None and opened_at is not None:
                looped_since, opened_at = opened_at if graph.has_loop() else None, None
            for change in changes:
                _apply(graph, change)
                if isinstance(change, LinkChange):
                    opened_at = time if any(change.passes) else opened_at
                elif change["state"] == "forwarding":
                    forwarding.add(_key(change))
                    opened_at = time
                else:
                    forwarding.discard(_key(change))
            if closes and looped_since is not None and (time == math.inf or not graph.has_loop()):
                loops += time - looped_since >= shortest
                looped_since = opened_at = None
        return loops


def _key(port: Json) -> tuple[str, int, str]:
    return port["switch"], port["vlan"], port["port"]


def _closes(change: Json | LinkChange, forwarding: set[tuple[str, int, str]]) -> bool:
    if isinstance(change, LinkChange):
        return not all(change.passes)
    return change["state"] != "forwarding" and _key(change) in forwarding


def _apply(graph: ForwardingGraph, change: Json | LinkChange) -> None:
    if isinstance(change, LinkChange):
        graph.set_link(change.link, change.passes)
    else:
        graph.set_port(change)
