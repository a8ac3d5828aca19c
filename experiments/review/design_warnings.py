"""Design warnings: what a lab's network would do that its designer may not expect."""

from __future__ import annotations

from collections import defaultdict
from typing import Iterator, Mapping

from ...controller.json_types import Json
from ...controller.protocols.tree import Role
from ...controller.status_types import Status, VlanStatus
from ...controller.switch.port_names import canonical_name
from ...controller.switch.settings import timers_needed
from ...controller.switch.vlans.lists import format_vlans
from ...controller.wire.bpdu import Times
from ...topologies.model import End, Lab
from ...topologies.names import some_of
from ..backends.network import Network
from ..measure.forwarding_graph import ForwardingGraph
from ..measure.history import settled_graph
from ..measure.readiness import reasons_not_ready
from .controller_alone import tree_without_the_lab
from .finding import Finding
from .mst_warnings import cut_off_vlans, region_mismatches, too_few_hops
from .stale_news import failures_that_count
from .tree_shape import (
    MOST_SWITCHES_FOR_FAILURES,
    Shape,
    bridge_ports,
    common_shape,
    instance_shapes,
    shape_of,
    trees_of,
)

_MOST_NAMED, _MOST_REASONS = 8, 3
# RSTP forgets a neighbour after three lost hellos, which at this share happens about once an hour.
_LOSS_THAT_UNSETTLES = 0.08
_PVST_REMEDY = (
    "give instance 0 a better priority than any VLAN has on the PVST+ switches, or give all their"
    " other VLANs a better root than VLAN 1's"
)
_OTHER_TREE = (
    'in your own Mininet, "stplab controller" alone would build another tree, with {}. It knows the'
    " switches only by their datapath IDs, and sees no bw. To get the tree shown here, give it this"
    ' file too: "stplab controller FILE"'
)


def review(lab: Lab, network: Network, start_up: list[Json]) -> list[Finding]:
    """From its network, which has converged, and the notices that it gave on the way."""
    status = network.status()
    graph = settled_graph(lab, start_up)
    findings = [*_loop(graph), *_backbonefast(lab), *_portfast(lab), *_single_points(lab, status)]
    findings += [*_lossy_links(lab), *_mst(lab, status)]
    by_vlans: defaultdict[Finding, list[int]] = defaultdict(list)
    judged: dict[Shape, list[Finding]] = {}
    for vlan in sorted({int(v) for switch in status["switches"].values() for v in switch["vlans"]}):
        trees = trees_of(status, vlan)
        # A VLAN that crosses an MST switch has no tree of its own to judge.
        shape = shape_of(lab, {} if any("instance" in t for t in trees.values()) else trees, vlan)
        if shape not in judged:
            judged[shape] = [*_root(shape), *_short_timers(shape), *_count_to_infinity(lab, shape)]
        for finding in (*judged[shape], *_uplinkfast(lab, trees, vlan), *_inconsistent(trees)):
            by_vlans[finding].append(vlan)
    findings += [
        Finding(f.kind, f"VLAN {format_vlans(vlans)}: {f.message}") for f, vlans in by_vlans.items()
    ]
    if lab.mininet_dpids and (other := tree_without_the_lab(lab, status)):
        findings.append(Finding("other-tree-alone", _OTHER_TREE.format(other)))
    if not network.is_ready():
        reasons = "; ".join(reasons_not_ready(status)[:_MOST_REASONS])
        findings.append(
            Finding(
                "never-ready", f"the network is not ready after {network.now():.0f} s: {reasons}"
            )
        )
    return findings


def _mst(lab: Lab, status: Status) -> Iterator[Finding]:
    if not any("region" in switch for switch in status["switches"].values()):
        return
    yield from (*region_mismatches(lab), *cut_off_vlans(lab, status))
    whole = common_shape(lab, status)
    named = [("MST0", f) for f in (*_root(whole), *_count_to_infinity(lab, whole))]
    for name, instance, shape in instance_shapes(lab, status):
        own = [*_root(shape, has_timers=False), *_count_to_infinity(lab, shape)] if instance else []
        named += [(name, finding) for finding in (*own, *too_few_hops(lab, shape))]
    yield from (Finding(finding.kind, f"{name}: {finding.message}") for name, finding in named)


def _lossy_links(lab: Lab) -> Iterator[Finding]:
    for link in lab.links:
        if link.joins_switches and link.impairment.loss >= _LOSS_THAT_UNSETTLES:
            yield Finding(
                "lossy-link",
                f"{link.ends[0]} - {link.ends[1]} loses {link.impairment.loss:.0%} of its frames, BPDUs"
                " too, so the tree will not stay as it is shown here",
            )


def _some(names: list[str]) -> str:
    return some_of(names, _MOST_NAMED)


def _loop(graph: ForwardingGraph) -> Iterator[Finding]:
    if graph.has_loop():
        yield Finding(
            "loop",
            "the forwarding ports form a loop, so one broadcast starts a storm: look for a tree that"
            " is turned off, a BPDU filter, or hubs that are cabled in a circle",
        )


def _backbonefast(lab: Lab) -> Iterator[Finding]:
    classic = {n: s.settings for n, s in lab.switches.items() if s.settings.mode == "stp"}
    without = [name for name, settings in classic.items() if not settings.backbonefast]
    if without and len(without) < len(classic):
        yield Finding(
            "backbonefast-partial",
            f"BackboneFast is off on {_some(without)}, so queries stop there: turn it on everywhere",
        )


def _portfast(lab: Lab) -> Iterator[Finding]:
    on_hub: defaultdict[str, int] = defaultdict(int)
    pairs = [
        pair
        for link in lab.links
        for pair in (link.ends, link.ends[::-1])
        if pair[0].node in lab.switches
    ]
    for _, far in pairs:
        on_hub[far.node] += far.node in lab.hubs
    for end, far in pairs:
        settings = lab.switches[end.node].settings
        if settings.has_portfast(settings.port(canonical_name(end.port))) and (
            far.node in lab.switches or on_hub[far.node] > 1
        ):
            yield Finding(
                "portfast-toward-switch",
                f"{end} has PortFast but leads to a switch, and can loop at link-up: turn it off there",
            )


def _single_points(lab: Lab, status: Status) -> Iterator[Finding]:
    import networkx

    graph = networkx.MultiGraph()
    for link in lab.links:
        has_carrier = link.starts_up and not any(_is_off(lab, status, end) for end in link.ends)
        if has_carrier and not any(end.node in lab.hosts for end in link.ends):
            graph.add_edge(
                link.ends[0].node, link.ends[1].node, name=f"{link.ends[0]}-{link.ends[1]}"
            )
    stubs = {hub for hub in lab.hubs if hub in graph and graph.degree(hub) == 1}
    bridges = [
        pair
        for pair in networkx.bridges(networkx.Graph(graph))
        if graph.number_of_edges(*pair) == 1
    ]
    names = [graph.edges[(*pair, 0)]["name"] for pair in bridges if not stubs.intersection(pair)]
    if names:
        yield Finding(
            "single-point",
            f"losing any of these links splits the network: {_some(names)}. Add a second path",
        )


def _is_off(lab: Lab, status: Status, end: End) -> bool:
    if end.node not in lab.switches:
        return False
    settings = lab.switches[end.node].settings.port(canonical_name(end.port))
    return not settings.enabled or end.port in status["switches"][end.node].get("err_disabled", ())


def _transit_switches(lab: Lab, trees: Mapping[str, VlanStatus], vlan: int) -> set[str]:
    """Those that share a segment with another's root port, and are designated there."""
    import networkx

    ports = {name: bridge_ports(tree) for name, tree in trees.items()}
    treeless = {name for name in trees if vlan in lab.switches[name].settings.treeless_vlans}
    segments, ends = networkx.utils.UnionFind(), []
    for index, link in enumerate(lab.links):
        if all(e.node in lab.hubs or e.port in ports.get(e.node, ()) for e in link.ends):
            for end in link.ends:
                if end.node in lab.hubs or end.node in treeless:  # BPDUs pass through
                    segments.union(index, end.node)
                else:
                    ends.append((index, end.node, ports[end.node][end.port]["role"]))
    uplinks = {segments[index] for index, _, role in ends if role in (Role.ROOT, Role.MASTER)}
    return {name for i, name, role in ends if role == Role.DESIGNATED and segments[i] in uplinks}


def _uplinkfast(lab: Lab, trees: Mapping[str, VlanStatus], vlan: int) -> Iterator[Finding]:
    transit = _transit_switches(lab, trees, vlan)
    for name, tree in trees.items():
        settings = lab.switches[name].settings
        if not settings.uplinkfast or settings.mode != "stp" or vlan in settings.vlans_without_tree:
            continue
        if tree["root_port"] is None:
            yield Finding(
                "uplinkfast-on-root",
                f"UplinkFast does nothing on {name}, the root: turn it off, or make another switch the root",
            )
            continue
        if name in transit:
            yield Finding(
                "uplinkfast-on-transit",
                f"{name} has UplinkFast but other switches reach the root through it: use it on leaves only",
            )
        if not any(port["role"] == Role.ALTERNATE for port in tree["ports"].values()):
            yield Finding(
                "uplinkfast-no-alternate",
                f"{name} has UplinkFast but no blocked uplink to switch to: add a second uplink",
            )


def _inconsistent(trees: Mapping[str, VlanStatus]) -> Iterator[Finding]:
    for name, tree in trees.items():
        for port, seen in tree["ports"].items():
            if "inconsistent" in seen:
                remedy = (
                    _PVST_REMEDY
                    if seen["inconsistent"] == "pvst"
                    else "compare the two ends' settings"
                )
                yield Finding(
                    "inconsistent-port",
                    f"{name}:{port} is blocked as {seen['inconsistent']}-inconsistent: {remedy}",
                )


def _root(shape: Shape, has_timers: bool = True) -> Iterator[Finding]:
    for island in shape.islands():
        if len(island) < 2:
            continue
        root, backup = island[:2]
        if root.bridge_id >> 48 == backup.bridge_id >> 48:
            yield Finding(
                "root-by-mac",
                f"{root.name} is the root by its MAC address alone: choose one with the root macro",
            )
        if has_timers and root.times != backup.times:
            yield Finding(
                "backup-root-timers",
                f"{backup.name} would take over from {root.name} with other timers: give both the same",
            )


def _count_to_infinity(lab: Lab, shape: Shape) -> Iterator[Finding]:
    rapid = {lab.switches[bridge.name].settings.mode for bridge in shape.bridges} - {"stp"}
    if not rapid or lab.is_protected or len(shape.bridges) > MOST_SWITCHES_FOR_FAILURES:
        return
    if failures := list(failures_that_count(shape)):
        yield Finding(
            "count-to-infinity",
            f"{'MSTP' if 'mst' in rapid else 'RSTP'} can count to infinity, for seconds, after losing {'any of ' * (len(failures) > 1)}{_some(failures)}: turn on"
            " protection, or give the switches beyond a cheaper second path to the root",
        )


def _short_timers(shape: Shape) -> Iterator[Finding]:
    failures = shape.single_failures() if len(shape.bridges) <= MOST_SWITCHES_FOR_FAILURES else []
    reported = set()
    for description, after in [("", shape), *failures]:
        for root, depth, diameter in after.spans():
            lead = f"after losing {description}, " if description else ""
            if depth >= root.times.max_age and "wide" not in reported:
                reported.add("wide")
                yield Finding(
                    "too-wide",
                    f"{lead}some switch is {depth} hops from {root.name}, and max age {root.times.max_age:g} reaches {root.times.max_age - 1:g}: raise max age or move the root",
                )
            needed = timers_needed(diameter, int(root.times.hello))
            if _too_short(root.times, needed) and "short" not in reported:
                reported.add("short")
                yield Finding(
                    "timers-too-short",
                    f"{lead}a diameter of {diameter} needs max age {needed.max_age:g} and forward delay {needed.forward_delay:g}, and {root.name} has {root.times.max_age:g} and {root.times.forward_delay:g}: raise them",
                )
    if len(shape.bridges) > MOST_SWITCHES_FOR_FAILURES:
        yield Finding(
            "not-checked",
            f"timers after a failure are checked only up to {MOST_SWITCHES_FOR_FAILURES} switches",
        )


def _too_short(times: Times, needed: Times) -> bool:
    return times.max_age < needed.max_age or times.forward_delay < needed.forward_delay
