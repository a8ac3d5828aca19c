"""One 802.1D bridge, whose neighbours are played by hand."""

from stplab.controller.wire.bpdu import ConfigBpdu, TcnBpdu, Times, Vector
from stplab.controller.wire.tree_frames import RootLinkQuery

from neighbours import hear, keep_hearing
from scenario import Scenario

ROOT, UPSTREAM, OTHER = 1, 0x1000_0000_0000_0002, 0x1000_0000_0000_0003
BACKBONEFAST = "set spantree backbonefast enable"


def bridge(*config, ports=3):
    hosts = [*"abc"[:ports]]
    links = [[host, "A"] for host in hosts]
    return Scenario(str({"switches": {"A": {"config": [*config]}}, "hosts": hosts, "links": links}))


def config(sender=UPSTREAM, cost=19, root=ROOT, port=0x8001):
    return ConfigBpdu(Vector(root, cost, sender, port), Times(1), acknowledgement=True)


def test_a_forwarding_port_that_blocks_is_a_topology_change():
    net = keep_hearing(bridge(), 40, {1: config()})
    start = net.now
    assert hear(net, 2, config(OTHER)).state("A:2") == "blocking"
    assert len(net.messages("A:1", TcnBpdu, since=start)) == 1


def test_a_bridge_that_is_designated_nowhere_reports_no_change_as_its_port_opens():
    net = keep_hearing(bridge(ports=1), 40, {1: config()})
    assert net.state("A:1") == "forwarding" and net.messages("A:1", TcnBpdu) == []


def test_a_root_that_is_outranked_during_a_change_tells_the_new_root():
    net = bridge().wait(31)
    assert net.tree("A").short_ageing
    assert len(hear(net, 1, config()).messages("A:1", TcnBpdu)) == 1


def test_of_its_own_bpdus_only_one_from_a_better_port_blocks_a_port():
    net = bridge().wait(31)
    own = net.tree("A").config.bridge_id
    assert hear(net, 2, config(own, 0, own, port=0x8001)).role("A:2") == "backup"
    keep_hearing(net, 20, {2: config(own, 0, own, port=0x8003)})
    assert net.role("A:2") == "designated"
    hear(net, 3, config(own, 0, own, port=0x8001))
    keep_hearing(net, 17, {3: config(own, 0, own, port=0x8002)})
    assert net.tree("A").ports[3].received.port == 0x8001


def test_it_is_not_ready_once_its_designated_bridge_has_said_something_worse():
    net = keep_hearing(bridge(), 40, {1: config()})
    assert net.network.is_ready()
    assert not hear(net, 1, config(cost=100)).network.is_ready()


def test_backbonefast_waits_for_every_answer_unless_one_finds_the_root():
    paths = {1: config(), 2: config(OTHER), 3: config(OTHER, port=0x8002)}
    net = keep_hearing(bridge(BACKBONEFAST), 40, paths)
    hear(net, 1, config(root=UPSTREAM, cost=0))
    ((_, request),) = net.messages("A:2", RootLinkQuery)
    hear(net, 2, RootLinkQuery(True, request.vector._replace(root=OTHER), Times()))
    assert (net.role("A:1"), net.role("A:2")) == ("root", "designated")
    hear(net, 3, RootLinkQuery(True, request.vector, Times()))
    assert (net.role("A:1"), net.role("A:3")) == ("designated", "root")


def test_a_root_link_query_ends_after_max_age_hops():
    net = keep_hearing(bridge(BACKBONEFAST), 40, {1: config()})
    for hops in (18, 19):
        hear(net, 2, RootLinkQuery(False, Vector(ROOT, 100, OTHER, 0x8001), Times(hops)))
    assert [query.times.message_age for _, query in net.messages("A:1", RootLinkQuery)] == [19]
