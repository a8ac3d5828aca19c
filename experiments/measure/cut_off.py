"""Tells the pairs that a swept fault leaves without any path from those that could fail over."""

from __future__ import annotations

from typing import Iterable

from ...controller.json_types import Json
from ...topologies.model import REPAIRS, Event, Lab
from .faults import FaultState
from .forwarding_graph import ForwardingGraph


class WorkingPaths:
    """Every path that a tree could take: within the VLAN, by ports that are up, in both ways."""

    def __init__(self, lab: Lab, start_up: Iterable[Json]) -> None:
        """`start_up` holds the changes of ports up to the time when the whole network was ready."""
        self._lab = lab
        self._graph = ForwardingGraph(lab)
        for change in (change for change in start_up if "state" in change):
            state = "disabled" if change["state"] == "disabled" else "forwarding"
            self._graph.set_port({**change, "state": state})

    def mark(self, events: Iterable[Json]) -> None:
        """Sets `cut_off` in the probes of a sweep's events. A repair has that of its fault."""
        marks: list[bool] = []
        for event in events:
            if event["action"] in REPAIRS:
                marks = self._cut_off(event)
            for probe, cut_off in zip(event["probes"], marks):
                probe["cut_off"] = cut_off

    def _cut_off(self, event: Json) -> list[bool]:
        faults = FaultState(self._lab.links)
        fault = Event(0, event["action"], event["target"], event.get("link"), event.get("side", 0))
        list(faults.moves(fault))
        failed = faults.failed_links()
        for link in range(len(self._lab.links)):
            self._graph.set_link(link, (link not in failed, link not in failed))
        routes = {host: self._graph.routes(host) for host in {p["from"] for p in event["probes"]}}
        return [(probe["to"], None) not in routes[probe["from"]] for probe in event["probes"]]


def never_recovered(probe: Json) -> bool:
    return probe["outage_s"] is None and bool(probe["sent"])


def is_judged(event: Json, probe: Json) -> bool:
    """A pair that was cut off counts only if the repair does not bring it back."""
    return not probe.get("cut_off") or (event["action"] not in REPAIRS and never_recovered(probe))
