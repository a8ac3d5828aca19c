"""Random labs, and what they should come to, worked out without any of the protocol's code."""

import os
import random

import networkx as nx

from stplab.controller.switch.effects import PortState, SetPortState

COSTS = {10: 100, 100: 19, 1000: 4}


def seeds(count):
    """STPLAB_SEEDS=2000 makes a long run of any property test."""
    return range(int(os.environ.get("STPLAB_SEEDS", count)))


def random_lab(rng: random.Random, config=lambda name: [], most=7, hubs=True):
    names = [f"s{n}" for n in range(rng.randint(2, most))]
    hub_names = [f"hub{n}" for n in range(rng.randint(0, 2) if hubs else 0)]
    pairs = [(name, rng.choice(names[:index])) for index, name in enumerate(names) if index]
    pairs += [(rng.choice(names), rng.choice(names)) for _ in range(rng.randint(1, len(names) + 1))]
    pairs += [(rng.choice(names), hub) for hub in hub_names for _ in range(rng.randint(2, 3))]
    hosts = {f"h{name}": name for name in [*names, *hub_names]}
    priorities = {name: rng.choice([4096, 32768, 32768]) for name in names}
    return {
        "switches": {
            name: {"config": [f"set spantree priority {priority} 1", *config(name)]}
            for name, priority in priorities.items()
        },
        "hubs": hub_names,
        "hosts": list(hosts),
        "links": [
            {"ends": list(pair), "speed": f"{rng.choice(list(COSTS))}M"}
            for pair in [*pairs, *hosts.items()]
        ],
    }


def segments(lab, working):
    """Each LAN as its list of (switch or host end, speed)."""
    lans = {hub: [] for hub in lab.hubs}
    for index, link in enumerate(lab.links):
        hubs = [end.node for end in link.ends if end.node in lab.hubs]
        others = [(end, link.speed) for end in link.ends if end.node not in lab.hubs]
        if working(index):
            lans.setdefault(hubs[0] if hubs else index, []).extend(others)
    return list(lans.values())


def expected_roles(lab, working, vlan=1):
    """{(switch, port name): role} for the ports of working links."""
    ids = {n: (s.settings.priority_field(vlan), s.mac) for n, s in lab.switches.items()}
    lans = [
        [
            (end, COSTS[speed] + 3000 * lab.switches[end.node].settings.uplinkfast)
            for end, speed in lan
            if end.node in ids
        ]
        for lan in segments(lab, working)
    ]
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(ids)
    for lan in lans:
        graph.add_edges_from((a.node, b.node, {"weight": cost}) for a, _ in lan for b, cost in lan)
    distance = {}
    for island in nx.weakly_connected_components(graph):
        distance.update(nx.single_source_dijkstra_path_length(graph, min(island, key=ids.get)))
    roles, paths = {}, {}
    for lan in filter(None, lans):
        best = min((end for end, _ in lan), key=lambda e: (distance[e.node], ids[e.node], e.number))
        for end, cost in lan:
            same = end.node == best.node
            roles[end.node, end.port] = (
                "designated" if end == best else "backup" if same else "alternate"
            )
            if not same and distance[end.node]:
                path = (
                    distance[best.node] + cost,
                    ids[best.node],
                    best.number,
                    end.number,
                    end.port,
                )
                paths[end.node] = min(path, paths.get(end.node, path))
    roles.update({(node, path[-1]): "root" for node, path in paths.items()})
    return roles


def reachable_hosts(lab, working):
    """The sets of hosts that cables join."""
    graph = nx.Graph()
    graph.add_nodes_from(lab.hosts)
    links = [link for index, link in enumerate(lab.links) if working(index)]
    graph.add_edges_from((link.ends[0].node, link.ends[1].node) for link in links)
    return [island & set(lab.hosts) for island in nx.connected_components(graph)]


def has_cycle(network, vlan=1):
    """Whether the simulated datapaths, as they are this instant, forward round a cycle."""
    cabling, lab = network.cabling, network.lab
    graph, one_way = nx.MultiGraph(), []

    def forwards(end):
        if end.node not in lab.switches:
            return end.node in lab.hubs
        port_state = cabling.datapaths[end.node].port_states[vlan].get(end.number)
        return port_state is not None and port_state.port_state is PortState.FORWARDING

    for index, link in enumerate(lab.links):
        senders = [side for side in (0, 1) if (index, side) not in cabling.lossy]
        if cabling.carrier[index] and senders and all(map(forwards, link.ends)):
            pair = link.ends[senders[0]].node, link.ends[1 - senders[0]].node
            graph.add_nodes_from(pair)
            graph.add_edge(*pair) if len(senders) == 2 else one_way.append(pair)
    if graph and not nx.is_forest(graph):
        return True
    island = {node: n for n, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    return not nx.is_directed_acyclic_graph(nx.DiGraph((island[a], island[b]) for a, b in one_way))


def forbid_cycles(scenario):
    record = scenario.network.after_each_effect

    def check(switch, effect):
        record(switch, effect)
        if isinstance(effect, SetPortState) and effect.port_state is PortState.FORWARDING:
            looped = has_cycle(scenario.network, effect.vlan)
            assert not looped, f"{switch} closed a cycle with {effect} at {scenario.now}"

    scenario.network.after_each_effect = check


def assert_at_rest(scenario, vlans=(1,)):
    """The tree is the calculated one, and each broadcast reaches each host that it can, once."""
    cabling, lab = scenario.network.cabling, scenario.lab

    def working(link):
        return cabling.carrier[link] and not {(link, 0), (link, 1)} & cabling.lossy

    switches = scenario.network.status()["switches"]
    for vlan in vlans:
        for (switch, port), role in expected_roles(lab, working, vlan).items():
            seen = switches[switch]["vlans"][str(vlan)]["ports"].get(port)
            carries = lab.switches[switch].settings.port(port).carries(vlan)
            assert (seen is not None) == carries, f"{switch}:{port} in VLAN {vlan}"
            if carries:
                assert seen["role"] == role, f"{switch}:{port} in VLAN {vlan}"
                assert (seen["state"] == "forwarding") == (role in ("root", "designated"))
    for island in reachable_hosts(lab, working):
        for source in sorted(island):
            for target in sorted(island - {source}):
                assert scenario.reaches(source, target), f"{source} to {target}"
        for source in sorted(island):
            assert scenario.broadcast(source) == dict.fromkeys(island - {source}, 1)
