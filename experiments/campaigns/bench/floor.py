"""The peer that shows the least that any scheme can lose."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any

import networkx

from ....controller.bridges.link_checks import Liveness
from ....controller.wire.ethernet import format_mac
from ....topologies.model import End, Lab
from ...backends.live import daemons
from ...backends.live.kernel import SCRATCH
from ...backends.live.options import LiveOptions
from .bench_topologies import FAULTS, bench_topology
from .peer_networks import PeerNetwork

_FIRST_TAG = 100


class Floor(PeerNetwork):
    """Fixed paths, each hop with a tagged detour in a fast-failover group."""

    def __init__(self, lab: Lab, options: LiveOptions, topology: str, bfd_interval: float) -> None:
        self._topology, self._bfd_interval = topology, bfd_interval
        super().__init__(lab, options)

    def start_switches(self) -> None:
        self.testbed.start()
        self._flows: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._groups: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self._graph = networkx.Graph()
        for link in self.lab.links:
            self._graph.add_edge(
                *(end.node for end in link.ends), ends={end.node: end for end in link.ends}
            )
        place = bench_topology(self._topology)
        pairs = {
            (fault_case.source, fault_case.target)
            for fault in FAULTS
            for fault_case in place.fault_cases(fault)
        }
        for source, target in (
            ordered for pair in pairs for ordered in itertools.permutations(pair)
        ):
            self._lay_path(source, target, place.hops(source, target))
        for name in self.lab.switches:
            groups = [
                f"group_id={number},type=ff,{buckets}"
                for buckets, number in self._groups[name].items()
            ]
            for command, lines in (("add-groups", groups), ("add-flows", list(self._flows[name]))):
                (SCRATCH / "rules").write_text("\n".join(lines))
                daemons.run(
                    "ovs-ofctl",
                    "-OOpenFlow13",
                    command,
                    self.testbed.topo.names[name],
                    str(SCRATCH / "rules"),
                )
        check = Liveness("bfd", self._bfd_interval)
        self.testbed.link_checks.start(dict.fromkeys(self.testbed.trunks(), check))

    def _lay_path(self, source: str, target: str, hops: list[tuple[int, End, End]]) -> None:
        pair = "dl_src={},dl_dst={}".format(
            *(format_mac(self.lab.hosts[h].mac) for h in (source, target))
        )
        for (_, _, arrival), (link, near, far) in zip(hops, hops[1:]):
            entrances: list[tuple[str, int]] = [
                (f"in_port={arrival.number},vlan_tci=0,{pair} actions=", arrival.number)
            ]
            previous = next(hop for hop in hops if hop[2] == arrival)
            if previous[1].node in self.lab.switches:
                last = self._detour(previous[1], arrival)[-1][1].number
                entrances.append(
                    (
                        f"in_port={last},dl_vlan={self._tag(*previous[:2])},{pair} actions=pop_vlan,",
                        last,
                    )
                )
            for match, port in entrances:
                action = (
                    _output(near.number, port)
                    if far.node == target
                    else self._protected(link, near, far, port)
                )
                self._flows[near.node][match + action] = None

    def _protected(self, link: int, near: End, far: End, arrival: int) -> str:
        detour, tag = self._detour(near, far), self._tag(link, near)
        for (_, entry), (exit_, _) in zip(detour, detour[1:]):
            self._flows[entry.node][
                f"in_port={entry.number},dl_vlan={tag} actions=output:{exit_.number}"
            ] = None
        first = detour[0][0].number
        buckets = (
            f"bucket=watch_port:{near.number},{_output(near.number, arrival)},bucket=watch_port:{first},"
            f"push_vlan:0x8100,set_field:{0x1000 | tag}->vlan_vid,{_output(first, arrival)}"
        )
        groups = self._groups[near.node]
        return f"group:{groups.setdefault(buckets, len(groups) + 1)}"

    def _tag(self, link: int, near: End) -> int:
        return _FIRST_TAG + 2 * link + self.lab.links[link].ends.index(near)

    def _detour(self, near: End, far: End) -> list[Any]:
        rest = networkx.restricted_view(self._graph, [], [(near.node, far.node)])
        nodes = networkx.shortest_path(rest, near.node, far.node)
        return [
            [self._graph.edges[pair]["ends"][node] for node in pair]
            for pair in zip(nodes, nodes[1:])
        ]


def _output(port: int, arrival: int) -> str:
    return "in_port" if port == arrival else f"output:{port}"
