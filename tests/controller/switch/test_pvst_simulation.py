"""An MST region beside switches that run a tree for each VLAN."""

import pytest
from regions import Regions, region

from stplab.controller.wire.bpdu import ConfigBpdu, MstBpdu
from stplab.controller.wire.ethernet import parse_frame
from stplab.controller.wire.tree_frames import decode_tree_frame

from oracle import forbid_cycles

BOTH = pytest.mark.parametrize("mode", ["pvst", "rapid-pvst"])


def beside(mode, a="spanning-tree mst 0 priority 8192", p="", **options):
    """P's port 1 leads to A, and its port 2 to B."""
    own = f"spanning-tree mode {mode};spanning-tree extend system-id;{p}"
    net = Regions("P-A P-B A-B", every=region(i1=2), A=a, P=own, **options)
    forbid_cycles(net)
    return net.settle()


@BOTH
def test_the_cists_bpdu_is_repeated_in_every_vlan(mode):
    net = beside(mode)
    start = net.now
    sent = [decode_tree_frame(parse_frame(data)) for _, data in net.wait(2).frames("A:1", start)]
    assert [frame.origin_vlan for frame in sent] == [1, 2, 3, None]
    assert len({frame.message for frame in sent}) == 1 and type(sent[0].message) is ConfigBpdu
    for vlan in (1, 2, 3):
        assert net.vlan("P", vlan)["root_id"] == net.region("A")["root_id"]
        assert (net.role("P:1", vlan), net.role("P:2", vlan)) == ("root", "alternate")
    assert "Desg FWD 200000    128.1    P2p Bound(PVST)" in net.do("A", "show spanning-tree mst 1")


@BOTH
def test_a_better_root_in_one_vlan_blocks_the_designated_ports_until_it_goes(mode):
    net = beside(mode)
    net.do("P", "spanning-tree vlan 3 priority 4096")
    assert {net.wait(3).port("A:1", vlan)["inconsistent"] for vlan in (1, 2, 3)} == {"pvst"}
    assert (
        "A: %SPANTREE-2-PVSTSIM_FAIL: Blocking designated port 1: Inconsistent superior PVST BPDU"
        " received on VLAN 3, claiming root 4099:0200.0000.0001"
    ) in net.log()
    assert "Desg BKN*200000    128.1    P2p Bound(PVST) *PVST_Inc" in net.do("A", "sh span mst")
    net.settle().do("P", "no spanning-tree vlan 3 priority")
    assert net.settle().state("A:1", 2) == "forwarding"
    assert (
        "A: %SPANTREE-2-PVSTSIM_OK: PVST Simulation inconsistency cleared on port 1." in net.log()
    )


@BOTH
def test_a_root_outside_must_be_as_good_in_every_other_vlan(mode):
    net = beside(mode, a="", p="spanning-tree vlan 1-3 priority 8192")
    assert (net.role("A:1"), net.port("A:1", 2)["inconsistent"]) == ("root", "pvst")
    assert any("Blocking root port 1: Inconsistent inferior PVST" in line for line in net.log())
    net.do("P", "spanning-tree vlan 2-3 priority 4096")
    assert (net.settle().role("A:1", 2), net.state("A:1", 2)) == ("master", "forwarding")


def test_a_change_in_any_vlan_outside_flushes_every_instance():
    net = beside("pvst", hosts={"p": ("P", 3), "b": ("B", 2)}, p="")
    net.do("P", "interface 9;spanning-tree portfast disable")
    net.settle().broadcast("b")
    assert net.station_port("A", "b", 2) == "2"
    assert net.fault("down", "P:9").wait(3).station_port("A", "b", 2) is None
    assert net.settle().network.is_ready()


@pytest.mark.parametrize(
    "line",
    [
        "no spanning-tree mst simulate pvst global",
        "interface 1;spanning-tree mst simulate pvst disable",
    ],
)
def test_without_the_simulation_the_port_blocks(line):
    net = beside("rapid-pvst", a=f"spanning-tree mst 0 priority 8192;{line}")
    assert net.port("A:1", 2)["inconsistent"] == "pvst" and net.state("B:1", 2) == "forwarding"
    assert any("PVST_PEER_BLOCK" in entry for entry in net.log())


@BOTH
@pytest.mark.parametrize("phase", [0, 0.7, 1.9999])
def test_a_neighbour_that_turns_to_mst_joins_the_region(mode, phase):
    net = beside(mode).wait(phase)
    net.do("P", "spanning-tree mode mst")
    assert not any("boundary" in seen for seen in net.settle().instance("P", 1)["ports"].values())
    assert type(net.messages("A:1")[-1][1]) is MstBpdu
