"""Regions, their instances and their boundaries, in short scenarios."""

from dataclasses import replace

import pytest
from pytest import approx
from regions import Regions, region

from stplab.controller.wire.bpdu import ConfigBpdu, MstBpdu, SenderRole
from stplab.controller.wire.tree_frames import ieee_frame

from oracle import forbid_cycles, has_cycle

TWO = region(i1=2, i2=3)
EAST, WEST = region("east", i1=2), region("west", i5=2)


def root_of(*instances, priority=4096):
    return ";".join(f"spanning-tree mst {number} priority {priority}" for number in instances)


def triangle(**options):
    """A's port 1 leads to D1, the root of instances 0 and 1, and its port 2 to D2."""
    configs = {"every": TWO, "D1": root_of(0, 1), "D2": root_of(2), **options}
    return Regions("A-D1 A-D2 D1-D2", **configs).settle()


def two_regions(**options):
    """E1 is the root. W1's port 2 leads to it, and W2's port 2 to E2."""
    configs = {"E1": f"{EAST};{root_of(0)}", "E2": EAST, "W1": WEST, "W2": f"{WEST};{root_of(5)}"}
    return Regions("E1-E2 W1-W2 E1-W1 E2-W2", **{**configs, **options}).settle()


def test_each_instance_has_its_own_tree_and_its_vlans_follow_it():
    net = triangle()
    assert [net.vlan("A", vlan)["root_port"] for vlan in (1, 2, 3)] == ["1", "1", "2"]
    assert [net.vlan("A", vlan)["instance"] for vlan in (1, 2, 3)] == [0, 1, 2]
    assert net.instance("A", 2)["regional_root_id"].startswith("4098.")
    assert (net.region("A")["external_cost"], net.instance("A")["internal_cost"]) == (0, 200_000)


def test_one_bpdu_a_hello_speaks_for_every_instance():
    net = triangle()
    start = net.now
    sent = net.wait(20).messages("D1:1", since=start)
    assert len(sent) == 10 and {len(bpdu.records) for _, bpdu in sent} == {2}
    (_, last) = sent[-1]
    assert (last.remaining_hops, [r.remaining_hops for r in last.records]) == (20, [20, 19])


def test_a_ports_cost_and_priority_count_in_one_instance():
    net = Regions(
        "A-B A-B", every=TWO, A="interface 2;spanning-tree mst 1 port-priority 64"
    ).settle()
    net.do("B", "interface 1;spanning-tree mst 2 cost 300000")
    assert [net.settle().instance("B", n)["root_port"] for n in (0, 1, 2)] == ["1", "2", "2"]


def test_a_new_link_opens_by_a_handshake_in_every_instance():
    net = triangle(interlock="false")
    forbid_cycles(net)
    net.fault("down", "A:1").settle().fault("up", "A:1").wait(0.01)
    assert {net.state(end, vlan) for end in ("A:1", "D1:1") for vlan in (1, 2)} == {"forwarding"}
    assert (net.state("A:1", 3), net.state("D1:1", 3)) == ("forwarding", "discarding")


def test_a_topology_change_in_one_instance_leaves_the_others_stations_alone():
    net = triangle(hosts={"h2": ("D1", 2), "h3": ("D2", 3)})
    net.broadcast("h2"), net.broadcast("h3")
    before = [net.vlan("D1", vlan)["topology_changes"] for vlan in (1, 2, 3)]
    net.do("A", "interface 2;spanning-tree mst 2 cost 1000000")
    after = [net.wait(1).vlan("D1", vlan)["topology_changes"] for vlan in (1, 2, 3)]
    assert after[:2] == before[:2] and after[2] > before[2]
    assert net.station_port("A", "h2", 2) == "1" and net.station_port("A", "h3", 3) is None


def test_a_dispute_closes_the_instances_in_which_the_port_is_designated():
    net = triangle(interlock="false")
    net.fault("one-way", "D1:1").wait(60)
    assert net.state("D1:1", 1) == net.state("D1:1", 2) == "discarding"
    assert "dispute" in net.port("D1:1", 2)["reason"]
    assert not any(has_cycle(net.network, vlan) for vlan in (1, 2, 3))


@pytest.mark.parametrize(
    "other", [region("r", i1=2, i2=3), region(revision=2, i1=2, i2=3), region(i1="2,4094", i2=3)]
)
def test_a_bridge_that_differs_in_anything_is_a_region_of_its_own(other):
    net = triangle(A=f"no spanning-tree mst configuration;{other}")
    assert net.roles("A", 2) == {"1": "master", "2": "alternate"}
    assert net.region("A")["external_cost"] == 200_000
    assert net.instance("A", 2)["ports"]["1"]["boundary"] == "rstp"


def test_a_region_looks_like_one_bridge_and_has_one_master_port():
    net = two_regions()
    assert net.roles("W1", 5) == {"1": "root", "2": "master"}
    assert net.roles("W2", 5) == {"1": "designated", "2": "alternate"}
    (_, from_e1), (_, from_e2) = net.messages("E1:2")[-1], net.messages("E2:2")[-1]
    assert from_e1.vector[:3] == from_e2.vector[:3] and from_e1.times == from_e2.times
    assert from_e1.sender != from_e2.sender
    inside = net.messages("W1:1")[-1][1]
    assert inside.times.message_age == 1 and inside.records[0].master


def test_the_master_port_moves_at_once_and_the_far_region_forgets_its_stations():
    net = two_regions(hosts={"e": ("E1", 2), "w": ("W1", 2)}, interlock="false")
    forbid_cycles(net)
    net.broadcast("e"), net.broadcast("w")
    net.fault("down", "W1:2").wait(0.01)
    assert net.roles("W2", 5)["2"] == "master" and net.reaches("e", "w")
    net.settle().fault("up", "W1:2").wait(0.01)
    assert net.roles("W2", 5)["2"] == "alternate" and net.reaches("e", "w")


def test_a_change_inside_an_instance_is_not_felt_outside_the_region():
    net = two_regions()
    before = net.vlan("E1", 2)["topology_changes"]
    net.do("W1", root_of(5, priority=0))
    assert net.wait(5).vlan("E1", 2)["topology_changes"] == before
    assert net.state("W1:2", 2) == "forwarding"


@pytest.mark.parametrize(("hops", "reached"), [(4, True), (3, False)])
def test_information_goes_only_as_far_as_its_hops(hops, reached):
    net = Regions("A-B B-C C-D", every=TWO, A=f"{root_of(0, 1)};spanning-tree mst max-hops {hops}")
    net.wait(9)
    for number in (0, 1):
        assert net.instance("C", number)["remaining_hops"] == hops - 2
        assert (net.instance("D", number)["root_port"] == "1") is reached


def test_a_region_can_be_wider_than_max_age_allows_other_trees():
    chain = " ".join(f"s{n}-s{n + 1}" for n in range(9))
    net = Regions(chain, s0="spanning-tree mst max-age 6;spanning-tree mst forward-time 4").settle()
    assert net.instance("s9")["remaining_hops"] == 11


def test_it_runs_as_many_instances_as_a_bpdu_holds():
    many = region(**{f"i{64 * n - 2}": n for n in range(1, 65)})
    net = Regions("A-B A-B", every=many, B=root_of(4094)).settle()
    assert len(net.region("A")["instances"]) == 65 and net.instance("A", 4094)["root_port"] == "1"


@pytest.mark.parametrize(
    ("mode", "kind", "seconds"), [("rapid-pvst", "rstp", 0), ("pvst", "stp", 30)]
)
def test_at_a_boundary_it_speaks_its_neighbours_protocol(mode, kind, seconds):
    net = Regions(
        "A-B", trunks=False, A=f"{region(i1=1)};{root_of(0)}", B=f"spanning-tree mode {mode}"
    )
    assert net.seconds_until("A:1", "forwarding") == approx(seconds, abs=0.1)
    assert net.settle().instance("A", 1)["ports"]["1"]["boundary"] == kind
    assert type(net.messages("A:1")[-1][1]) is (ConfigBpdu if kind == "stp" else MstBpdu)
    assert net.role("B:1") == "root"


def test_an_agreement_for_another_way_out_does_not_count():
    net = Regions("A-B", every=TWO, A=root_of(0, 1, 2)).settle()
    answer = net.messages("B:1")[-1][1]
    net.fault("down", "A:1").wait(1).fault("silence", "A:1").fault("up", "A:1").wait(0.1)
    assert answer.records[0].role is SenderRole.ROOT and answer.records[0].agreement
    stale = replace(answer, vector=answer.vector._replace(cost=1))
    assert net.inject("A:1", ieee_frame(8, stale)).state("A:1", 2) == "discarding"
    assert net.inject("A:1", ieee_frame(8, answer)).state("A:1", 2) == "forwarding"


def test_root_guard_blocks_the_one_instance_that_is_threatened():
    net = Regions("A-B", every=TWO, A=f"{root_of(0, 1, 2)};interface 1;spanning-tree guard root")
    net.settle().do("B", root_of(2, priority=0))
    assert [net.wait(3).port("A:1", vlan).get("inconsistent") for vlan in (1, 2, 3)] == [
        None,
        None,
        "root",
    ]
    assert (
        "A: %SPANTREE-2-ROOTGUARD_BLOCK: Blocking port 1 in MST2: a superior BPDU arrived"
        in net.log()
    )
    net.do("B", "no spanning-tree mst 2 priority")
    assert net.settle().state("A:1", 3) == "forwarding"


def test_a_guard_that_blocks_instance_0_blocks_them_all_and_draws_no_traffic():
    net = triangle(D2=f"{root_of(2)};interface 1-2;spanning-tree guard root")
    assert {net.port("D2:1", vlan).get("inconsistent") for vlan in (1, 2, 3)} == {"root"}
    assert (
        net.vlan("A", 3)["root_id"] == net.vlan("D1", 3)["root_id"] != net.vlan("D2", 3)["root_id"]
    )


def test_loop_guard_keeps_each_instance_closed_that_heard_its_neighbour():
    net = triangle(A="spanning-tree loopguard default", interlock="false")
    forbid_cycles(net)
    net.fault("one-way", "D2:1").wait(60)
    assert net.port("A:2", 3)["inconsistent"] == "loop" and net.role("A:1", 3) == "root"
    assert net.fault("mend", "D2:1").settle().role("A:2", 3) == "root"


def test_an_edge_port_stays_open_through_a_sync_and_bpdu_guard_still_fires():
    net = triangle(hosts={"h": ("A", 2)}, A="spanning-tree portfast bpduguard default")
    net.log()
    net.do("D2", root_of(0, 1, priority=0))
    assert not any("Port 9" in line for line in net.wait(5).log())
    net.inject("A:9", net.frames("D1:1")[-1][1])
    assert net.network.status()["switches"]["A"]["err_disabled"] == ["9"]


def test_a_bundle_is_one_port_with_a_long_cost_for_its_summed_speed():
    bundled = f"{TWO};interface range 1-2;channel-group 1 mode active"
    net = Regions("A-B A-B A-B", every=bundled).settle()
    assert net.instance("B", 1)["ports"]["Po1"]["cost"] == 100_000
    assert net.roles("B", 1) == {"3": "alternate", "Po1": "root"}
