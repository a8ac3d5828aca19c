"""One VLAN or MST instance as a weighted graph, for asking how deep and wide its tree would be."""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass
from typing import Iterator, Mapping, NamedTuple

from ...controller.json_types import Json
from ...controller.status_types import InstanceStatus, Status, VlanStatus
from ...controller.switch.settings import DEFAULT_VLAN
from ...controller.wire.bpdu import Times, bridge_id
from ...controller.wire.region import CIST, Region
from ...topologies.model import Lab

# Every single failure is tried, which costs about the square of the size.
MOST_SWITCHES_FOR_FAILURES = 300


class Bridge(NamedTuple):
    bridge_id: int
    name: str
    times: Times


class Arc(NamedTuple):
    """`near` can reach the root through `far` at this cost. `link` is the same both ways."""

    far: str
    near: str
    cost: int
    link: str


@dataclass(frozen=True)
class Shape:
    bridges: tuple[Bridge, ...]
    arcs: tuple[Arc, ...]

    def islands(self) -> list[list[Bridge]]:
        """The connected parts, each with its best bridge first."""
        return [[b for b in self.bridges if b.name in tree] for _, tree in self._trees()]

    def spans(self) -> Iterator[tuple[Bridge, int, int]]:
        """Each part's root, its depth in hops, and the most bridges on one path."""
        for root, tree in self._trees():
            height: defaultdict[str, int] = defaultdict(int)
            longest = 0
            for name, arc in reversed(tree.items()):
                if arc is not None:
                    longest = max(longest, height[arc.far] + height[name] + 1)
                    height[arc.far] = max(height[arc.far], height[name] + 1)
            yield root, height[root.name], longest + 1

    def root_paths(self) -> dict[str, tuple[str, int]]:
        """Each bridge's root, and its cost to it."""
        paths: dict[str, tuple[str, int]] = {}
        for root, tree in self._trees():
            for name, arc in tree.items():
                paths[name] = root.name, paths[arc.far][1] + arc.cost if arc else 0
        return paths

    def single_failures(self) -> Iterator[tuple[str, Shape]]:
        """Of the links and switches that the tree runs through."""
        used = [arc for _, tree in self._trees() for arc in tree.values() if arc]
        for link in dict.fromkeys(arc.link for arc in used):
            yield link, Shape(self.bridges, tuple(arc for arc in self.arcs if arc.link != link))
        for name in dict.fromkeys(arc.far for arc in used):
            arcs = tuple(arc for arc in self.arcs if name not in arc[:2])
            yield name, Shape(tuple(b for b in self.bridges if b.name != name), arcs)

    def _trees(self) -> Iterator[tuple[Bridge, dict[str, Arc | None]]]:
        """Each tree as the arc by which each bridge joins it, parents before children."""
        ids = {bridge.name: bridge.bridge_id for bridge in self.bridges}
        onward: defaultdict[str, list[Arc]] = defaultdict(list)
        for arc in self.arcs:
            onward[arc.far].append(arc)
        placed: set[str] = set()
        for root in (bridge for bridge in self.bridges if bridge.name not in placed):
            tree: dict[str, Arc | None] = {root.name: None}
            offers = sorted((arc.cost, root.bridge_id, arc) for arc in onward[root.name])
            while offers:
                cost, _, arc = heapq.heappop(offers)
                if arc.near not in tree:
                    tree[arc.near] = arc
                    for further in onward[arc.near]:
                        heapq.heappush(offers, (cost + further.cost, ids[arc.near], further))
            placed.update(tree)
            yield root, tree


def shape_of(lab: Lab, trees: Mapping[str, VlanStatus], vlan: int) -> Shape:
    """Where all add the VLAN to their priority it is left out, so that like VLANs have one shape."""
    added = vlan if all(lab.switches[name].settings.extended_system_id for name in trees) else 0
    bridges = (_bridge(lab, name, vlan) for name in trees)
    return _shape(lab, [b._replace(bridge_id=b.bridge_id - (added << 48)) for b in bridges], trees)


def common_shape(lab: Lab, status: Status) -> Shape:
    """Of the CIST, in which a switch that does not run MST takes part with its VLAN 1."""
    trees: dict[str, VlanStatus | InstanceStatus] = dict(trees_of(status, DEFAULT_VLAN))
    for name, switch in status["switches"].items():
        if "region" in switch:
            trees[name] = switch["region"]["instances"][str(CIST)]
    return _shape(lab, [_bridge(lab, name, DEFAULT_VLAN, CIST) for name in trees], trees)


def instance_shapes(lab: Lab, status: Status) -> Iterator[tuple[str, int, Shape]]:
    """Each instance of each region, by its name and number."""
    regions: defaultdict[Region, list[str]] = defaultdict(list)
    for name, switch in lab.switches.items():
        if switch.settings.runs_mst:
            regions[switch.settings.region].append(name)
    for region, names in regions.items():
        for number in region.vlans:
            trees = {n: status["switches"][n]["region"]["instances"][str(number)] for n in names}
            bridges = [_bridge(lab, name, DEFAULT_VLAN, number) for name in names]
            if number == CIST:  # the way out makes the regional root, whatever its priority
                bridges = [
                    b._replace(bridge_id=0) if _has_way_out(trees[b.name]) else b for b in bridges
                ]
            where = f" of region {region.name or 'unnamed'}" * (len(regions) > 1)
            yield f"MST{number}{where}", number, _shape(lab, bridges, trees)


def _has_way_out(cist: InstanceStatus) -> bool:
    return cist["root_port"] is not None and "boundary" in cist["ports"][cist["root_port"]]


def _bridge(lab: Lab, name: str, vlan: int, instance: int = CIST) -> Bridge:
    settings, mac = lab.switches[name].settings, lab.switches[name].mac
    if settings.runs_mst:
        return Bridge(
            bridge_id(settings.mst_priority_field(instance), mac), name, settings.mst_times
        )
    return Bridge(bridge_id(settings.priority_field(vlan), mac), name, settings.times(vlan))


def _shape(
    lab: Lab, bridges: list[Bridge], trees: Mapping[str, VlanStatus | InstanceStatus]
) -> Shape:
    ports = {name: bridge_ports(tree) for name, tree in trees.items()}
    segments: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
    for link in lab.links:
        hub = next((end.node for end in link.ends if end.node in lab.hubs), None)
        for end in (end for end in link.ends if end.port in ports.get(end.node, ())):
            cost = ports[end.node][end.port]["cost"]
            segments[hub or f"{link.ends[0]}-{link.ends[1]}"].append((end.node, cost))
    arcs = [
        Arc(far, near, cost, name)
        for name, ends in segments.items()
        for far, _ in ends
        for near, cost in ends
        if far != near
    ]
    return Shape(tuple(sorted(bridges)), tuple(arcs))


def trees_of(status: Status, vlan: int) -> dict[str, VlanStatus]:
    """By switch, for those that have the VLAN."""
    switches, key = status["switches"].items(), str(vlan)
    return {name: switch["vlans"][key] for name, switch in switches if key in switch["vlans"]}


def bridge_ports(tree: Json) -> dict[str, Json]:
    """For each physical port that is in the tree, its own status or its bundle's."""
    return {
        member: port
        for name, port in tree["ports"].items()
        if port["role"] != "disabled"
        for member in port.get("members", [name])
    }
