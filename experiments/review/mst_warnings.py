"""The classic mistakes with MST, each with its remedy."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain, combinations
from typing import Hashable, Iterator

from ...controller.json_types import Json
from ...controller.status_types import Status
from ...controller.switch.vlans.lists import format_vlans
from ...controller.wire.region import Region
from ...topologies.model import End, Lab, Link
from .finding import Finding
from .tree_shape import MOST_SWITCHES_FOR_FAILURES, Shape, bridge_ports, trees_of

_ONE_REGION = (
    "If they are meant to be one, give both the same name, revision and instances under"
    ' "spanning-tree mst configuration"'
)


def region_mismatches(lab: Lab) -> Iterator[Finding]:
    """Neighbours count as meant for one region if they share a name, or differ in only one thing."""
    regions = {n: s.settings.region for n, s in lab.switches.items() if s.settings.runs_mst}
    lans: defaultdict[Hashable, dict[str, None]] = defaultdict(dict)
    for index, link in enumerate(lab.links):
        lan = next((end.node for end in link.ends if end.node in lab.hubs), index)
        lans[lan].update((end.node, None) for end in link.ends if end.node in regions)
    told = set()
    for one, other in (pair for names in lans.values() for pair in combinations(names, 2)):
        ours, theirs = regions[one], regions[other]
        differences = list(_differences(ours, theirs))
        is_meant = len(differences) == 1 or Region() in (ours, theirs)
        is_meant |= ours.name.casefold().split() == theirs.name.casefold().split()
        if differences and is_meant and frozenset([ours, theirs]) not in told:
            told.add(frozenset([ours, theirs]))
            yield Finding(
                "region-mismatch",
                f"{one} and {other} are neighbours in different MST regions, as"
                f" {' and '.join(differences)}. {_ONE_REGION}",
            )


def _differences(ours: Region, theirs: Region) -> Iterator[str]:
    if ours.name != theirs.name:
        yield f'their names differ ("{ours.name}" and "{theirs.name}")'
    if ours.revision != theirs.revision:
        yield f"their revisions differ ({ours.revision} and {theirs.revision})"
    if ours.instances != theirs.instances:
        vlans = [v for v in range(1, 4095) if ours.instance_of(v) != theirs.instance_of(v)]
        instances = f"instances {ours.instance_of(vlans[0])} and {theirs.instance_of(vlans[0])}"
        more = f", and so on for VLAN {format_vlans(vlans[1:])[:60]}" if vlans[1:] else ""
        yield f"their mappings differ (VLAN {vlans[0]} is in {instances}{more})"


def cut_off_vlans(lab: Lab, status: Status) -> Iterator[Finding]:
    """An instance knows nothing of VLANs, and may block the only link that carries one."""
    links = [link for link in lab.links if not any(end.node in lab.hosts for end in link.ends)]
    by_words: defaultdict[str, list[int]] = defaultdict(list)
    judged: dict[Hashable, str] = {}
    for vlan in sorted({int(v) for switch in status["switches"].values() for v in switch["vlans"]}):
        carried = {name: bridge_ports(tree) for name, tree in trees_of(status, vlan).items()}
        instances = {
            name: switch.settings.region.instance_of(vlan)
            for name, switch in lab.switches.items()
            if switch.settings.runs_mst
        }
        states = tuple((n, p, seen["state"]) for n in carried for p, seen in carried[n].items())
        key = states, tuple(instances.values())
        if key not in judged:
            judged[key] = _why_cut_off(lab, links, carried, instances, status)
        if judged[key]:
            by_words[judged[key]].append(vlan)
    for words, vlans in by_words.items():
        yield Finding("vlan-cut-off", f"VLAN {format_vlans(vlans)} {words}")


def _why_cut_off(
    lab: Lab,
    links: list[Link],
    carried: dict[str, dict[str, Json]],
    instances: dict[str, int],
    status: Status,
) -> str:
    import networkx

    followed = {
        name: bridge_ports(status["switches"][name]["region"]["instances"][str(number)])
        for name, number in instances.items()
    }

    def carries(link: Link) -> bool:
        return all(e.node in lab.hubs or e.port in carried.get(e.node, ()) for e in link.ends)

    def is_open(end: End) -> bool:
        seen = (followed.get(end.node) or carried.get(end.node, {})).get(end.port, {})
        return end.node in lab.hubs or seen.get("state") == "forwarding"

    tree, joined = networkx.Graph(), networkx.utils.UnionFind()
    for link in sorted((k for k in links if all(map(is_open, k.ends))), key=carries):
        tree.add_edge(*(end.node for end in link.ends), link=link)
        if carries(link):
            joined.union(*(end.node for end in link.ends))
    for blocked in filter(carries, links):
        one, other = (end.node for end in blocked.ends)
        if (
            joined[one] != joined[other]
            and one in tree
            and other in networkx.descendants(tree, one)
        ):
            path = networkx.shortest_path(tree, one, other)
            used = next(
                k for hop in zip(path, path[1:]) if not carries(k := tree.edges[hop]["link"])
            )
            instance = next(instances[end.node] for end in used.ends if end.node in instances)
            return (
                f"is cut off between {one} and {other}: instance {instance} blocks {_name(blocked)},"
                f" and forwards on {_name(used)}, which does not carry it. Allow the VLAN there, or"
                " move it to an instance that takes its links"
            )
    return ""


def _name(link: Link) -> str:
    return f"{link.ends[0]} - {link.ends[1]}"


def too_few_hops(lab: Lab, shape: Shape) -> Iterator[Finding]:
    """Of one instance in one region."""
    failures = shape.single_failures() if len(shape.bridges) <= MOST_SWITCHES_FOR_FAILURES else ()
    least = min(lab.switches[bridge.name].settings.max_hops for bridge in shape.bridges)
    for description, after in chain([("", shape)], failures) if len(shape.bridges) > least else ():
        for root, depth, _ in after.spans():
            hops = lab.switches[root.name].settings.max_hops
            if depth >= hops:
                lead = f"after losing {description}, " if description else ""
                yield Finding(
                    "region-too-wide",
                    f"{lead}some switch is {depth} hops from the regional root {root.name}, and"
                    f' max-hops {hops} reaches {hops - 1}: raise "spanning-tree mst max-hops",'
                    " move the root, or split the region",
                )
                return
