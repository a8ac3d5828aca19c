"""Random protected networks, and what their datapaths deliver at one instant."""

from functools import partial

from regions import region

from stplab.controller.wire.ethernet import BROADCAST
from stplab.experiments.backends.sim.cabling import Packet
from stplab.experiments.backends.sim.network import SimNetwork
from stplab.experiments.backends.sim.openflow_control import OpenFlowControl
from stplab.topologies.model import Event

from oracle import random_lab, reachable_hosts
from scenario import Driven, Scenario, lab_of


def random_protected(rng, hubs=False, bundles=False, on_models=False):
    """Half have a second VLAN with a root of its own, on trunks. Their hosts are all in that one."""
    data = random_lab(rng, hubs=hubs, most=6)
    has_trunks = not data["hubs"] and rng.random() < 0.5
    used, links = dict.fromkeys(data["switches"], 0), []
    for switch in data["switches"].values() if has_trunks else ():
        switch["config"] += ["set vlan 2", f"set spantree priority {rng.choice([0, 8192])} 2"]
        switch["config"] += region(rng.choice("RRS"), i1=2).split(";")
    for group, link in enumerate(data["links"], start=1):
        is_trunk = all(end in used for end in link["ends"])
        is_bundle = bundles and is_trunk and len(set(link["ends"])) == 2 and rng.random() < 0.4
        mode = rng.choice(["active", "desirable"])
        for _ in range(1 + is_bundle):
            ends = []
            for name in link["ends"]:
                if name in used:
                    used[name] += 1
                    lines = [f"interface {used[name]}"]
                    if has_trunks:
                        lines += [
                            "switchport mode trunk" if is_trunk else "switchport access vlan 2"
                        ]
                    lines += [f"channel-group {group} mode {mode}"] * is_bundle
                    data["switches"][name]["config"] += [*lines, "exit"]
                ends.append(f"{name}:{used[name]}" if name in used else name)
            links.append({**link, "ends": ends})
    text = str({**data, "links": links, "protection": "true"})
    lab = lab_of(text, mode=rng.choice(["stp", "rstp", "mst"]))
    control = partial(OpenFlowControl, seed=rng.randrange(1000))
    net = Driven(SimNetwork(lab, control=control)) if on_models else Scenario(lab)
    return introduced(net.settle())


def introduced(net):
    """Every switch knows every host, so a stale entry would show."""
    net.network.introduce(list(net.lab.hosts))
    return net.wait(net.network.control.learning_time)


def trunks(net):
    links = enumerate(net.lab.links)
    return [index for index, link in links if not any(e.node in net.lab.hosts for e in link.ends)]


def strike(net, action, link):
    net.trial.faults.apply(Event(0, action, "", link))
    return net


def islands(net):
    """The sets of hosts that working cables join."""
    cabling = net.network.cabling

    def works(link):
        return cabling.carrier[link] and cabling.lossy.isdisjoint([(link, 0), (link, 1)])

    return reachable_hosts(net.lab, works)


def assert_delivered_once(net, groups=None):
    """The frames are only questions, so no receiver is heard from and none is learned."""
    carry, hosts = net.network.cabling.carry, net.lab.hosts
    for group in islands(net) if groups is None else groups:
        for source in group:
            copies = carry(source, 1, Packet(hosts[source].mac, BROADCAST)).copies
            assert max(copies.values(), default=0) <= 1 and source not in copies, net.now
            for target in group - {source}:
                unicast = carry(source, 1, Packet(hosts[source].mac, hosts[target].mac)).copies
                assert copies[target] == unicast[target] == 1, (net.now, source, target)


def watch_every_change(net, groups):
    """From now on, after each single change to any switch's tables."""
    network, count = net.network, [0]
    usual = type(network).tables_changed

    def tables_changed(may_open):
        usual(network, may_open)
        count[0] += 1
        assert_delivered_once(net, groups)

    network.tables_changed = tables_changed
    return count
