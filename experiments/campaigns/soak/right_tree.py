"""What a network must settle to, worked out from its cables and settings with no protocol code."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Hashable, Iterator, Mapping, Sequence, Tuple

import networkx

from ....controller.switch.port_names import canonical_name
from ....controller.switch.settings import PortSettings, Settings
from ....topologies.model import End, Lab, Link

# Whether what each end of a link sends arrives. None while it has no carrier.
Passes = Sequence["tuple[bool, bool] | None"]
# Root, cost, bridge and port, each ID as its priority and its number.
Vector = Tuple[Tuple[int, int], int, Tuple[int, int], Tuple[int, int]]

_BUNDLING = [{"active"}, {"active", "passive"}, {"desirable"}, {"desirable", "auto"}, {"on"}]
_AFTER_ALL_PORTS = 10_000


class Undecided(Exception):
    """No tree is right for this network, or none that spanning tree promises."""


@dataclass(eq=False)
class Port:
    """A bridge port in one VLAN. A bundle is on several `cables`."""

    switch: str
    name: str
    number: int
    settings: PortSettings
    cables: list[int]
    speed: int
    lan: Hashable
    role: str = "designated"
    inconsistent: str | None = None

    @property
    def forwards(self) -> bool:
        return self.role in ("root", "designated") and not self.inconsistent


class RightTree:
    """Of one VLAN. Ports on a link that loses every frame are left out."""

    def __init__(
        self, lab: Lab, settings: Mapping[str, Settings], passes: Passes, vlan: int
    ) -> None:
        self._lab, self._settings, self._passes, self._vlan = lab, settings, passes, vlan
        self.treeless = {name for name, own in settings.items() if vlan in own.vlans_without_tree}
        self.ports: list[Port] = []
        self._hosts: dict[str, Hashable] = {}
        for lan, ends in self._lans().items():
            self._add_lan(lan, ends)
        self.segments = self._segments()
        self._choose_roles()

    def joined_hosts(self) -> Iterator[set[str]]:
        graph = networkx.Graph(list(self._hosts.items()))
        graph.add_edges_from((port.switch, port.lan) for port in self.ports if port.forwards)
        for island in networkx.connected_components(graph):
            if hosts := island & self._hosts.keys():
                yield hosts

    def _own(self, end: End) -> PortSettings:
        return self._settings[end.node].port(canonical_name(end.port))

    def _lans(self) -> dict[Hashable, list[tuple[int, End]]]:
        hubs = networkx.utils.UnionFind(self._lab.hubs)
        working = [
            (index, link) for index, link in enumerate(self._lab.links) if self._works(index)
        ]
        for _, link in working:
            if all(end.node in self._lab.hubs for end in link.ends):
                hubs.union(*(end.node for end in link.ends))
        lans: defaultdict[Hashable, list[tuple[int, End]]] = defaultdict(list)
        for index, link in working:
            hub = next((hubs[end.node] for end in link.ends if end.node in self._lab.hubs), None)
            lan = ("hub", hub) if hub else self._bundle(link) or ("link", index)
            lans[lan] += [(index, end) for end in link.ends if end.node not in self._lab.hubs]
        return lans

    def _works(self, index: int) -> bool:
        passes, link = self._passes[index], self._lab.links[index]
        if passes is None:
            return False
        if passes[0] != passes[1]:
            raise Undecided("a link works one way")
        modes = [self._own(end).channel_mode for end in link.ends if end.port]
        if "on" in modes and (modes != ["on", "on"] or not passes[0]):
            raise Undecided('a bundle in mode "on" has a member that is not one at its far end')
        return passes[0]

    def _bundle(self, link: Link) -> Hashable:
        ends = [end for end in link.ends if end.port]
        if len(ends) < 2 or {self._own(end).channel_mode for end in ends} not in _BUNDLING:
            return None
        return "bundle", frozenset((end.node, self._own(end).channel_group) for end in ends)

    def _add_lan(self, lan: Hashable, ends: list[tuple[int, End]]) -> None:
        is_bundle = isinstance(lan, tuple) and lan[0] == "bundle"
        ports: dict[tuple[str, int], Port] = {}
        for index, end in sorted(ends, key=lambda entry: entry[1].number):
            if end.node in self._lab.hosts:
                continue
            own, name, number = self._own(end), end.port, end.number
            if is_bundle:
                name, number = f"Po{own.channel_group}", _AFTER_ALL_PORTS + (own.channel_group or 0)
            port = ports.setdefault(
                (end.node, number), Port(end.node, name, number, own, [], 0, lan)
            )
            port.cables.append(index)
            port.speed += own.speed or self._lab.links[index].speed
        tagging = {(port.settings.trunk, port.settings.untagged_vlan) for port in ports.values()}
        if len(tagging) > 1:
            raise Undecided("the ends of a link disagree about its VLANs")
        for port in ports.values():
            if (
                port.settings.carries(self._vlan)
                and self._vlan in self._settings[port.switch].vlans
            ):
                self.ports.append(port)
        if {vlan for _, vlan in tagging} <= {self._vlan}:
            self._hosts.update(
                (end.node, lan)
                for _, end in ends
                if end.node in self._lab.hosts and end.number == 1
            )

    def _segments(self) -> list[list[Port]]:
        """The ports that hear each other's BPDUs, which a switch without a tree passes on."""
        joined = networkx.utils.UnionFind()
        for port in (port for port in self.ports if port.switch in self.treeless):
            if joined[port.switch] == joined[port.lan]:
                raise Undecided("switches without a tree form a loop")
            joined.union(port.switch, port.lan)
        segments: defaultdict[Hashable, list[Port]] = defaultdict(list)
        for port in (port for port in self.ports if port.switch not in self.treeless):
            segments[joined[port.lan]].append(port)
        return list(segments.values())

    def _choose_roles(self) -> None:
        ids = {
            name: (self._settings[name].priority_field(self._vlan), switch.mac)
            for name, switch in self._lab.switches.items()
        }
        # Each bridge's root and cost, then what decides between its ports.
        best: dict[str, tuple[object, ...]] = {name: (own, 0) for name, own in ids.items()}
        root_ports: dict[str, Port] = {}

        def offer(port: Port) -> tuple[object, ...]:
            priority = port.settings.vlan_priorities.get(self._vlan, port.settings.priority)
            return *best[port.switch][:2], ids[port.switch], (priority, port.number)

        for _ in range(len(ids) + 1):
            for segment in self.segments:
                designated = min(segment, key=offer)
                root, cost, *sender = offer(designated)
                for port in segment:
                    if port.switch != designated.switch and port.settings.guard != "root":
                        assert isinstance(cost, int)
                        path = root, cost + self._cost(port), *sender, offer(port)[3]
                        if path < best[port.switch]:
                            best[port.switch], root_ports[port.switch] = path, port
        for segment in self.segments:
            designated = min(segment, key=offer)
            for port in (port for port in segment if port is not designated):
                if port.switch == designated.switch:
                    port.role = "backup"
                elif port.settings.guard == "root":
                    port.inconsistent = "root"
                    # A guarded port goes on speaking, and its own switch's others hear it.
                    twins = (
                        p for p in segment if (p.switch, p.settings.guard) == (port.switch, "root")
                    )
                    port.role = "designated" if min(twins, key=offer) is port else "backup"
                else:
                    port.role = "root" if root_ports.get(port.switch) is port else "alternate"

    def _cost(self, port: Port) -> int:
        settings, own = self._settings[port.switch], port.settings
        if port.number > _AFTER_ALL_PORTS:  # a bundle does not take its members' cost
            own = settings.ports.get(port.name, PortSettings())
        return settings.cost(own, self._vlan, port.speed)
