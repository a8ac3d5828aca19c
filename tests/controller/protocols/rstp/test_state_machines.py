"""One bridge, whose neighbours are played by hand."""

import pytest
from pytest import approx

from stplab.controller.wire.bpdu import ConfigBpdu, RstBpdu, SenderRole, TcnBpdu, Times, Vector

from neighbours import hear, keep_hearing
from scenario import Scenario

ROOT, UPSTREAM, OTHER, WORST = 1, 0x1000_0000_0000_0002, 0x1000_0000_0000_0003, 0xF000 << 48 | 9


def bridge(*config):
    lines = ["interface range 1-3", "no spanning-tree auto-edge", "exit", *config]
    links = [[host, "A"] for host in "abc"]
    lab = {"mode": "rstp", "switches": {"A": {"config": lines}}, "hosts": [*"abc"], "links": links}
    return Scenario(str(lab)).wait(0.1)


def offer(sender=UPSTREAM, cost=19, root=ROOT, age=1, **flags):
    return RstBpdu(Vector(root, cost, sender, 0x8001), Times(age), SenderRole.DESIGNATED, **flags)


def agreement(root=ROOT, cost=1000):
    return RstBpdu(Vector(root, cost, WORST, 0x8001), Times(3), SenderRole.ROOT, agreement=True)


def legacy():
    return ConfigBpdu(Vector(WORST, 0, WORST, 0x8001), Times())


def in_a_chain():
    """Port 1 is the root port, and port 2 has its neighbour's agreement."""
    net = hear(hear(bridge(), 1, offer(proposal=True)), 2, agreement())
    assert (net.state("A:1"), net.state("A:2")) == ("forwarding", "forwarding")
    return net


@pytest.mark.parametrize(("cost", "state"), [(4, "forwarding"), (100, "discarding")])
def test_an_agreement_outlasts_better_news_but_not_worse(cost, state):
    net = hear(in_a_chain(), 1, offer(cost=cost, proposal=True))
    assert net.state("A:2") == state and net.messages("A:1")[-1][1].agreement


def test_an_agreement_to_a_better_root_than_ours_does_not_count():
    net = hear(bridge(), 1, offer(root=UPSTREAM, cost=0))
    assert hear(net, 2, agreement(root=ROOT)).state("A:2") == "discarding"
    assert hear(net, 2, agreement(root=UPSTREAM)).state("A:2") == "forwarding"


def test_a_former_root_port_closes_before_the_new_one_opens():
    net = hear(in_a_chain(), 3, offer(root=0, sender=OTHER))
    assert (net.role("A:1"), net.state("A:1")) == ("designated", "discarding")
    assert (net.state("A:3"), net.state("A:2")) == ("forwarding", "forwarding")


def test_a_former_backup_port_waits_two_hellos_as_root_port():
    net = bridge()
    own = net.tree("A").config.bridge_id
    assert hear(net, 2, offer(root=own, sender=own, cost=0, age=0)).role("A:2") == "backup"
    assert hear(net, 2, offer()).role("A:2") == "root"
    assert net.seconds_until("A:2", "forwarding") == approx(4, abs=0.1)


def test_a_ports_own_bpdu_that_comes_back_changes_nothing():
    net = bridge().wait(31)
    assert hear(net, 1, net.messages("A:1")[-1][1]).role("A:1") == "designated"
    assert net.state("A:1") == "forwarding"


def test_its_own_stale_bpdu_is_no_path_to_the_root():
    net = bridge()
    assert hear(net, 2, offer(sender=net.tree("A").config.bridge_id)).vlan("A")["root_port"] is None


@pytest.mark.parametrize(("age", "root_port"), [(19, "1"), (20, None)])
def test_information_ages_by_one_a_hop_and_ends_at_max_age(age, root_port):
    net = hear(bridge(), 1, offer(age=age)).wait(2)
    assert net.vlan("A")["root_port"] == root_port
    assert net.messages("A:2")[-1][1].times.message_age == (20 if root_port else 0)


def test_a_port_toward_a_legacy_bridge_never_becomes_an_edge_port():
    net = bridge("interface 2", "spanning-tree auto-edge")
    keep_hearing(net, 5, {2: legacy()}).wait(10)
    assert (net.port("A:2")["peer"], net.port("A:2")["edge"]) == ("stp", False)
    assert net.state("A:2") != "forwarding"


def test_a_legacy_bridge_has_agreed_to_nothing_so_its_port_closes_in_a_sync():
    net = keep_hearing(bridge(), 32, {2: legacy()})
    assert net.state("A:2") == "forwarding"
    assert hear(net, 1, offer(proposal=True)).state("A:2") == "discarding"


def test_toward_a_legacy_bridge_a_change_is_flagged_for_35_seconds():
    net = keep_hearing(bridge(), 5, {2: legacy()}).wait(100)
    start = net.now
    hear(net, 2, TcnBpdu()).wait(60)
    flagged = [time for time, bpdu in net.messages("A:2", since=start) if bpdu.topology_change]
    assert 33 <= flagged[-1] - start <= 35


def test_a_port_that_returns_from_a_dispute_is_a_topology_change():
    net = keep_hearing(in_a_chain(), 10, {1: offer()})
    assert hear(net, 2, offer(WORST, root=WORST, learning=True)).state("A:2") == "discarding"
    start = net.now
    assert hear(net, 2, agreement()).state("A:2") == "forwarding"
    assert [bpdu.topology_change for _, bpdu in net.messages("A:1", since=start)] == [True]


def test_a_dispute_is_settled_only_once_it_has_outlasted_a_hello():
    net, disputing = bridge().wait(40), offer(WORST, root=WORST, learning=True)
    assert not hear(net, 2, disputing).network.is_ready()
    assert (
        keep_hearing(net, 6, {2: disputing}).network.is_ready() and net.state("A:2") == "discarding"
    )


def test_it_is_not_ready_while_the_hold_count_keeps_a_bpdu_back():
    net = bridge("spanning-tree transmit hold-count 1").wait(40)
    keep_hearing(net, 10, {1: offer()})
    assert net.network.is_ready()
    hear(hear(net, 1, offer(cost=10)), 1, offer(cost=4))
    assert net.messages("A:2")[-1][1].vector.cost != 23 and not net.network.is_ready()


def test_a_change_that_the_hold_count_delays_is_still_passed_on():
    net = keep_hearing(in_a_chain(), 10, {1: offer()})
    hear(net, 1, offer(topology_change=True)).wait(3.2)
    for cost in range(18, 8, -1):
        hear(net, 1, offer(cost=cost))
    start = net.now
    hear(net, 1, offer(cost=9, topology_change=True)).wait(2)
    (time, bpdu), *_ = net.messages("A:2", since=start)
    assert time - start > 0.7 and bpdu.topology_change


def test_a_port_that_becomes_the_root_port_while_closed_is_a_topology_change():
    net = keep_hearing(in_a_chain(), 10, {1: offer()})
    assert hear(net, 1, offer(cost=100, proposal=True)).state("A:2") == "discarding"
    start = net.now
    assert hear(net, 2, offer(OTHER, cost=4)).state("A:2") == "forwarding"
    assert net.messages("A:2", since=start)[-1][1].topology_change
