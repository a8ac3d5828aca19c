"""The network as protection sees it: a graph with one node for each VLAN of each switch or hub."""

from __future__ import annotations

from collections import defaultdict
from enum import IntEnum
from typing import Iterable, NamedTuple, Tuple

from ...switch.forwarding_policy import VlanPort

# A switch and a VLAN; or for a hub, those and the number of one port that is on it.
Node = Tuple[object, ...]


class Health(IntEnum):
    """The best first."""

    SOUND = 0
    # Dead or suspect, with its frames on a detour that works.
    DETOURED = 1
    # It has carrier, and its liveness check or its BPDUs have stopped. It may yet pass frames.
    SUSPECT = 2
    DEAD = 3


class Link(NamedTuple):
    """In one VLAN: a cable or bundle with a port at each end, or one port's cable to a hub."""

    ports: tuple[VlanPort, ...]
    nodes: tuple[Node, Node]
    health: Health
    is_open: bool
    # Whether a new tree may take it in: it is sound, and no guard or user has closed it.
    is_usable: bool
    # It depends on a port that is about to be shut down.
    is_leaving: bool = False

    @property
    def works(self) -> bool:
        return self.health <= Health.DETOURED

    @property
    def carries(self) -> bool:
        return self.is_open and self.health <= Health.DETOURED


class Islands:
    """Which nodes some links join."""

    def __init__(self, links: Iterable[Link] = ()) -> None:
        self._above: dict[Node, Node] = {}
        self.grow(links)

    def grow(self, links: Iterable[Link]) -> list[Link]:
        """Takes in, in their order, those that close no cycle."""
        taken = []
        for link in links:
            one, other = self._leader(link.nodes[0]), self._leader(link.nodes[1])
            if one != other:
                self._above[other] = one
                taken.append(link)
        return taken

    def joins(self, link: Link) -> bool:
        return self._leader(link.nodes[0]) == self._leader(link.nodes[1])

    def _leader(self, node: Node) -> Node:
        above = self._above
        while (parent := above.get(node)) is not None:
            above[node] = node = above.get(parent, parent)
        return node


def ports_of(links: Iterable[Link]) -> set[VlanPort]:
    return {port for link in links for port in link.ports}


def without_branches(links: Iterable[Link]) -> list[Link]:
    """Those that lie on a cycle, or between two. The rest hang from them as trees."""
    kept = dict.fromkeys(links)
    at: defaultdict[Node, list[Link]] = defaultdict(list)
    for link in kept:
        for node in link.nodes:
            at[node].append(link)
    leaves = [node for node in at if len(at[node]) == 1]
    while leaves:
        for link in at[leaves.pop()][:]:
            del kept[link]
            for node in link.nodes:
                at[node].remove(link)
                if len(at[node]) == 1:
                    leaves.append(node)
    return list(kept)
