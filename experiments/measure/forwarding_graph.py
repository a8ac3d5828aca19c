"""Where frames can go at one moment, worked out from port states and link faults."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import Hashable, Iterator, NamedTuple, Optional, Tuple

from ...controller.json_types import Json
from ...controller.switch.port_names import canonical_name
from ...topologies.model import OUR_ENGINE, End, Lab

Tag = Optional[int]
# A VLAN on a switch, a tag on a hub or a foreign bridge, or a host.
Node = Tuple[str, Tag]


class _Hop(NamedTuple):
    one: Node
    other: Node
    links: list[int]
    onward: bool
    back: bool


class ForwardingGraph:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._passes = [(link.starts_up, link.starts_up) for link in lab.links]
        self._open: defaultdict[tuple[str, int], dict[Tag, tuple[int, str]]] = defaultdict(dict)
        self._known_hops: list[_Hop] | None = None
        self._wires: dict[tuple[str, int, str], list[tuple[int, Tag]]] = {}

    def set_link(self, link: int, passes: tuple[bool, bool]) -> None:
        self._passes[link], self._known_hops = passes, None

    def set_port(self, change: Json) -> None:
        self._known_hops = None
        switch, vlan, port = change["switch"], change["vlan"], change["port"]
        for wire, tag in self._wires.pop((switch, vlan, port), []):
            if self._open[switch, wire].get(tag) == (vlan, port):
                del self._open[switch, wire][tag]
        if change["state"] == "forwarding":
            tag = vlan if change["tagged"] else None
            self._wires[switch, vlan, port] = [(wire, tag) for wire in change["wires"]]
            for wire in change["wires"]:
                self._open[switch, wire][tag] = vlan, port

    def has_loop(self) -> bool:
        leaders: dict[Node, Node] = {}

        def leader(node: Node) -> Node:
            while (above := leaders.get(node, node)) != node:
                leaders[node] = leaders.get(above, above)
                node = above
            return node

        hops = self._hops()
        for hop in (hop for hop in hops if hop.onward and hop.back):
            one, other = leader(hop.one), leader(hop.other)
            if one == other:
                return True
            leaders[one] = other
        arrows = [
            (leader(hop.one), leader(hop.other))
            if hop.onward
            else (leader(hop.other), leader(hop.one))
            for hop in hops
            if hop.onward != hop.back
        ]
        # Arrows that leave a place which no arrow enters lie on no cycle.
        while len(fed := [a for a in arrows if any(a[0] == b[1] for b in arrows)]) < len(arrows):
            arrows = fed
        return bool(arrows)

    def path(self, source: str, target: str) -> list[list[int]] | None:
        """The links between two hosts, hop by hop; a bundle is a hop of several."""
        return self.routes(source).get((target, None))

    def routes(self, source: str) -> dict[Node, list[list[int]]]:
        exits: defaultdict[Node, list[tuple[Node, list[int]]]] = defaultdict(list)
        for hop in self._hops():
            if hop.onward:
                exits[hop.one].append((hop.other, hop.links))
            if hop.back:
                exits[hop.other].append((hop.one, hop.links))
        routes: dict[Node, list[list[int]]] = {(source, None): []}
        frontier = deque(routes)
        while frontier:
            node = frontier.popleft()
            for neighbour, links in exits[node]:
                if neighbour not in routes:
                    routes[neighbour] = [*routes[node], links]
                    frontier.append(neighbour)
        return routes

    def _hops(self) -> list[_Hop]:
        if self._known_hops is None:
            self._known_hops = self._find_hops()
        return self._known_hops

    def _find_hops(self) -> list[_Hop]:
        hops: dict[Hashable, _Hop] = {}
        tags = {None, *(tag for entries in self._open.values() for tag in entries)}
        for index, link in enumerate(self._lab.links):
            if not any(self._passes[index]):
                continue
            first, second = (dict(self._attachments(end, tags)) for end in link.ends)
            for tag in first.keys() & second.keys():
                (one, one_port), (other, other_port) = first[tag], second[tag]
                key = tag, frozenset([(one, one_port), (other, other_port)])
                hops.setdefault(key, _Hop(one, other, [], *self._passes[index])).links.append(index)
        return list(hops.values())

    def _attachments(self, end: End, tags: set[Tag]) -> Iterator[tuple[Tag, tuple[Node, object]]]:
        switch = self._lab.switches.get(end.node)
        if end.node in self._lab.hosts:
            if end.number == 1:
                yield None, ((end.node, None), 0)
        elif switch is not None and switch.engine == OUR_ENGINE:
            for tag, (vlan, port) in self._open[end.node, end.number].items():
                yield tag, ((end.node, vlan), port)
        elif switch is None or self._open[end.node, end.number]:
            group = switch and switch.settings.port(canonical_name(end.port)).channel_group
            for tag in tags:
                yield tag, ((end.node, tag), -group if group else end.number)
