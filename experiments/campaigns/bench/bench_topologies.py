"""The benchmark's topologies, and where each kind of fault strikes them."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, Iterator

from ....topologies.labfile.builder import build_lab
from ....topologies.labfile.document import Document
from ....topologies.loader import load_lab
from ....topologies.model import REPAIRS, End, Event, Lab
from ....topologies.names import LinkFinder
from ...measure.history import settled_graph
from ...review.prediction import converged_network
from ...review.tree_shape import trees_of

# The lab, and the two hosts whose traffic is watched.
TOPOLOGIES = {
    "triangle": ("direct", "C", "S"),
    "ring": ("ring,16", "h2", "h16"),
    "campus": ("campus,24", "h1", "h24"),
    "mesh": ("mesh,5", "h2", "h5"),
    "torus": ("torus,3,3", "h2", "h4"),
    "fattree": ("fattree,4", "h1", "h16"),
}
FAULTS = (
    "direct",
    "restored",
    "indirect",
    "silent",
    "one-way",
    "root",
    "root-restored",
    "double",
    "planned",
    "each-link",
    "none",
)
# Those that are measured as another fault is undone.
RETURNS = {"restored": "direct", "root-restored": "root"}
# Those that leave the carrier up.
UNSEEN_FAULTS = ("silent", "one-way")


@dataclass(frozen=True)
class FaultCase:
    """A fault, the hosts to watch, and the link that their traffic must be crossing."""

    source: str
    target: str
    link: int
    events: tuple[Event, ...]
    # Given only where they are not the events' usual repairs.
    undoing: tuple[Event, ...] = ()

    @property
    def repairs(self) -> tuple[Event, ...]:
        return self.undoing or tuple(replace(e, action=REPAIRS[e.action]) for e in self.events)


class BenchTopology:
    def __init__(self, topology: str) -> None:
        self.lab_name, self.source, self.target = TOPOLOGIES[topology]
        self.lab = load_lab(self.lab_name)
        network = converged_network(self.lab)
        self._graph = settled_graph(network.lab, network.take_notices())
        trees = trees_of(network.status(), 1)
        self.root = next(name for name, tree in trees.items() if tree["root_port"] is None)
        self.access_switch = self.hops(self.source, self.target)[0][2].node
        roles = [port["role"] for port in trees[self.access_switch]["ports"].values()]
        self.has_alternate = "alternate" in roles

    def hops(self, source: str, target: str) -> list[tuple[int, End, End]]:
        """The path through the tree: each link, with the ends that it leaves by and arrives at."""
        hops, node = [], source
        for (index,) in self._graph.path(source, target) or []:
            near, far = sorted(self.lab.links[index].ends, key=lambda end: end.node != node)
            hops.append((index, near, far))
            node = far.node
        return hops

    def fault_cases(self, fault: str) -> list[FaultCase]:
        """Trials take these in turn."""
        if fault == "each-link":
            return self._each_link()
        fault = RETURNS.get(fault, fault)
        trunks = self.hops(self.source, self.target)[1:-1]
        # The uplink of the source's switch, or the link beyond the root, which it cannot see.
        beyond = next(hop for hop in trunks if hop[1].node == self.root)
        link, near, far = beyond if fault == "indirect" else trunks[0]
        action = {"silent": "silence", "one-way": "one-way"}.get(fault, "down")
        cut = self._event(action, link, far if fault == "one-way" else near)
        case = partial(FaultCase, self.source, self.target, link)
        if fault == "double":
            return [case((cut, second)) for second in self._on_its_detour(link)]
        if fault == "planned":
            return [case((change,), (undo,)) for change, undo in self._planned_changes(near)]
        others = {"root": (Event(0, "power-off", self.root),), "none": ()}
        return [case(others.get(fault, (cut,)))]

    def _on_its_detour(self, link: int) -> Iterator[Event]:
        """The cuts of its shortest other path's links, each of which leaves the hosts a third."""
        import networkx

        graph = networkx.Graph()
        for index, other in enumerate(self.lab.links):
            if index != link:
                graph.add_edge(*(end.node for end in other.ends), index=index)
        ends = [end.node for end in self.lab.links[link].ends]
        for path in networkx.all_shortest_paths(graph, *ends):
            for pair in zip(path, path[1:]):
                if networkx.has_path(
                    networkx.restricted_view(graph, [], [pair]), self.source, self.target
                ):
                    index = graph.edges[pair]["index"]
                    yield self._event("down", index, self.lab.links[index].ends[0])

    def _planned_changes(self, near: End) -> Iterator[tuple[Event, Event]]:
        """Each moves the tree off the link, or moves its root, and comes with what undoes it."""
        settings, select = self.lab.switches[near.node].settings, f"interface {near.port}"
        priority = "spanning-tree vlan 1 priority {}"
        for change, undo in (
            ((select, "shutdown"), (select, "no shutdown")),
            ((select, "spanning-tree cost 1000"), (select, "no spanning-tree cost")),
            ((priority.format(0),), (priority.format(settings.priority(1)),)),
        ):
            yield (
                Event(0, "do", near.node, commands=change),
                Event(0, "do", near.node, commands=undo),
            )

    def variant(self, mode: str, engine: str, everywhere: str, on_access: str, **keys: Any) -> Lab:
        data = copy.deepcopy(self.lab.resolved)
        for name, switch in data["switches"].items():
            config = [
                line for line in switch["config"] if not line.startswith("spanning-tree mode")
            ]
            switch.update(
                engine=engine,
                config=[*config, everywhere, (on_access if name == self.access_switch else "")],
            )
        data.update(mode=mode, probes=[], events=[], duration=None, **keys)
        return build_lab(Document(data, self.lab.name))

    def _each_link(self) -> list[FaultCase]:
        """Every link of the tree that some traffic crosses, with the nearest pair that does."""
        hosts = list(self.lab.hosts)
        fault_cases: dict[int, FaultCase] = {}
        pairs = [(one, other) for i, one in enumerate(hosts) for other in hosts[i + 1 :]]
        for pair, hops in sorted(
            ((p, self.hops(*p)) for p in pairs), key=lambda item: len(item[1])
        ):
            for link, near, _ in hops[1:-1]:
                fault_cases.setdefault(
                    link, FaultCase(*pair, link, (self._event("down", link, near),))
                )
        return [fault_cases[link] for link in sorted(fault_cases)]

    def _event(self, action: str, link: int, end: End) -> Event:
        return Event(0, action, str(end), link, self.lab.links[link].ends.index(end))


@lru_cache(maxsize=None)
def bench_topology(topology: str) -> BenchTopology:
    return BenchTopology(topology)


def cut_at(lab: Lab, end: str, at: float = 0) -> Event:
    return Event(at, "down", end, *LinkFinder(lab.links, lab.switches).find(end))
