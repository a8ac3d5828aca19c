"""Where frames go: by the ports that forward in the datapaths, and by protection's detours.

A trial's loops and paths are worked out with this, and so is its story.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Sequence

from ...controller.json_types import Json
from ...controller.switch.forwarding_policy import SwitchPort
from ...topologies.model import Lab, Probe
from .forwarding_graph import ForwardingGraph
from .topology import Topology

# Each entry of a trial's `protection` has one of these.
PROTECTION_KEYS = ("pinned", "protects", "forwards", "step")


class Traffic:
    """Without a lab there are no hosts, and so detours but no paths."""

    def __init__(self, lab: Lab | None) -> None:
        self.detours: dict[int, list[int]] = {}
        self.moved = True
        self.graph = ForwardingGraph(lab) if lab else None
        self._checks_liveness = lab is None or bool(lab.liveness.interval)
        self._faults: dict[int, tuple[str, tuple[bool, bool]]] = {}
        self._bridged: set[int] = set()
        # The VLANs in which each port forwards in the datapath, and is up in the protocol.
        self._open: defaultdict[SwitchPort, set[int]] = defaultdict(set)
        self._up: defaultdict[SwitchPort, set[int]] = defaultdict(set)
        # While an overlay carries the frames, the ports that protection has steered meanwhile.
        self._put_off: list[Json] | None = None

    def take(self, change: Json, topology: Topology) -> None:
        """Any of a trial's `timeline` and `protection`."""
        if "state" in change:
            self._set_port(change)
        elif "forwards" in change and self._put_off is not None:
            self._put_off.append(change)
        elif "forwards" in change:
            self._set_forwarding(change, change["forwards"])
        elif "protects" in change:
            self._set_detour(change, topology)
        elif "step" in change or "pinned" in change:
            for steered in self._put_off or ():
                self._set_forwarding(steered, steered["forwards"])
            self._put_off = [] if change.get("step") == "overlay" else None

    def _set_port(self, change: Json) -> None:
        for vlans in (self._up[change["switch"], wire] for wire in change["wires"]):
            if change["state"] == "disabled":
                vlans.discard(change["vlan"])
            else:
                vlans.add(change["vlan"])
        if steered := [c for c in self._put_off or () if port_of(c) == port_of(change)]:
            if steered[-1]["forwards"] == forwards(change):
                return  # the protocol has only caught up, and the overlay still carries the frames
            self._put_off = [c for c in self._put_off or () if c not in steered]
        self._set_forwarding(change, forwards(change))

    def set_fault(self, link: int, fault: str | None, passes: tuple[bool, bool]) -> None:
        self._faults.pop(link, None)
        if fault:
            self._faults[link] = fault, passes
        self._set_link(link)
        self.moved = True

    def _set_detour(self, change: Json, topology: Topology) -> None:
        ports = [(switch, wire) for switch, wire in (change["protects"], *change["detour"])]
        if all(port in topology.link_at for port in ports):
            link, *hops = (topology.link_at[port] for port in ports)
            self.detours.pop(link, None)
            if hops:
                self.detours[link] = hops
            self.moved = True

    def diverted(self, topology: Topology) -> list[int]:
        """The dead links whose frames now take their detours."""

        def is_dead(link: int) -> bool:
            ends = [(end.node, end.number) for end in topology.links.get(link, ())]
            if link in self._faults:
                return self._checks_liveness or self._faults[link][0] == "down"
            return self.graph is None and not all(self._up[end] for end in ends)

        def is_open(link: int) -> bool:
            return all(self._open[end.node, end.number] for end in topology.links[link])

        bridged = {
            link
            for link, hops in self.detours.items()
            if link in topology.links
            and is_dead(link)
            and is_open(link)
            and not any(map(is_dead, hops))
        }
        changed, self._bridged = bridged ^ self._bridged, bridged
        for link in changed:
            self._set_link(link)
        return sorted(bridged)

    def paths(self, probes: Sequence[Probe]) -> list[list[int] | None]:
        """Each probe's links, after `diverted`. One that needs an answer also needs the way back."""
        graph = self.graph
        if graph is None:
            return []
        senders = {p.source for p in probes} | {p.target for p in probes if p.is_answered}
        routes = {host: graph.routes(host) for host in senders}
        paths: list[list[int] | None] = []
        for probe in probes:
            hops = routes[probe.source].get((probe.target, None))
            if hops is None or (
                probe.is_answered and (probe.source, None) not in routes[probe.target]
            ):
                paths.append(None)
            else:
                paths.append([way for hop in hops for link in hop for way in self.ways(link)])
        return paths

    def has_loop(self) -> bool:
        return self.graph is not None and self.graph.has_loop()

    def ways(self, link: int) -> list[int]:
        """The links that a frame for this one really crosses."""
        return self.detours[link] if link in self._bridged else [link]

    def _set_link(self, link: int) -> None:
        if self.graph:
            broken = link in self._faults and link not in self._bridged
            self.graph.set_link(link, self._faults[link][1] if broken else (True, True))

    def _set_forwarding(self, change: Json, is_open: bool) -> None:
        for vlans in (self._open[change["switch"], wire] for wire in change["wires"]):
            self.moved |= is_open or change["vlan"] in vlans
            if is_open:
                vlans.add(change["vlan"])
            else:
                vlans.discard(change["vlan"])
        if self.graph:
            self.graph.set_port({**change, "state": "forwarding" if is_open else "closed"})


def forwards(change: Json) -> bool:
    """Whether the datapath does on a port that has changed in the protocol."""
    return bool((change["state"] == "forwarding") != change.get("frozen", False))


def port_of(change: Json) -> tuple[str, int, str]:
    return change["switch"], change["vlan"], change["port"]
