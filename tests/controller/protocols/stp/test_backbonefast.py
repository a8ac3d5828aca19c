from stplab.controller.wire.bpdu import ConfigBpdu, Times, Vector
from stplab.controller.wire.tree_frames import RootLinkQuery, ieee_frame

from scenario import Scenario, triangle

ENABLE = "set spantree backbonefast enable"


def network(names, links, without=""):
    """Switches rank in the order of their names, and number their ports in the order of links."""
    switches = {name: {"config": [ENABLE] * (name not in without)} for name in names}
    ends = [list(pair) for pair in links.split()]
    return Scenario(str({"switches": switches, "links": ends})).settle()


def counts(net, switch):
    return {k: v for k, v in net.tree(switch).counters.items() if k != "topology_changes"}


def test_an_inferior_bpdu_on_a_blocked_port_asks_the_root():
    net = triangle(every=ENABLE).fault("down", "D1:1/1")
    assert 30 <= net.seconds_until("A:2/2", "forwarding") <= 31.1
    assert counts(net, "A") == {
        "inferior_bpdus": 1,
        "rlq_requests_sent": 1,
        "rlq_responses_received": 1,
        "backbonefast_transitions": 1,
    }
    assert counts(net, "D1") == {"rlq_requests_received": 1, "rlq_responses_sent": 1}


def test_on_the_root_port_it_asks_through_the_blocked_ports():
    net = network("RBCD", "RB RC BD CD")
    assert (net.vlan("D")["root_port"], net.state("D:2")) == ("1", "blocking")
    net.fault("down", ["R", "B"]).wait(1.1)
    assert (net.vlan("D")["root_port"], net.state("D:2")) == ("2", "listening")
    assert len(net.messages("D:2", RootLinkQuery)) == 1
    assert net.messages("D:1", RootLinkQuery) == []


def test_on_the_root_port_with_no_blocked_port_it_gives_the_root_up_at_once():
    net = network("RCB", "RB BC CC").fault("down", ["R", "B"]).wait(1.1)
    assert net.vlan("C")["root_port"] is None
    assert "rlq_requests_sent" not in counts(net, "C")


def test_a_query_is_relayed_over_several_hops_and_the_answer_stops_at_the_asker():
    net = network("RBCDEFG", "RB BC CG RD DE EG GF").fault("down", ["B", "C"]).wait(1.1)
    assert net.vlan("G")["root_port"] == "2"
    assert counts(net, "E") == dict.fromkeys(
        [
            "rlq_requests_received",
            "rlq_requests_sent",
            "rlq_responses_received",
            "rlq_responses_sent",
        ],
        1,
    )
    assert counts(net, "R")["rlq_responses_sent"] == 1
    assert "rlq_responses_received" not in counts(net, "F")


def test_a_negative_answer_expires_every_path_to_the_lost_root():
    net = network("RBCD", "RB BC BD CD").fault("down", ["R", "B"]).wait(3)
    assert {net.vlan(name)["root_id"] for name in "BCD"} == {net.vlan("B")["bridge_id"]}
    answers = [query for _, query in net.messages("B:3", RootLinkQuery)]
    answers += [query for _, query in net.messages("C:2", RootLinkQuery)]
    assert answers and all(query.vector.root == net.tree("B").root_id for query in answers)


def test_a_neighbour_without_the_feature_leaves_max_age_to_run():
    net = triangle(a=ENABLE, d2=ENABLE).fault("down", "D1:1/1")
    assert 47 <= net.seconds_until("A:2/2", "forwarding") <= 50
    assert counts(net, "A")["rlq_requests_sent"] >= 1


def test_an_inferior_bpdu_from_another_bridge_is_ignored():
    other = 0xF000_0000_0000_0009
    net = triangle(every=ENABLE)
    net.inject("A:2/2", ieee_frame(8, ConfigBpdu(Vector(other, 0, other, 0x8001), Times()))).wait(1)
    assert (net.state("A:2/2"), counts(net, "A")) == ("blocking", {})
