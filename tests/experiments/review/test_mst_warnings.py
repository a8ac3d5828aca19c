import pytest
from regions import mst_text, region

from stplab.experiments.review.design_warnings import review
from stplab.experiments.review.prediction import converged_network
from stplab.topologies import load_lab

from command_line import stplab
from scenario import lab_of

ROOT = "spanning-tree mst 0-2 root primary"
ONE = region(i1=2)


def messages(lab, kind):
    network = converged_network(lab_of(lab) if isinstance(lab, str) else lab)
    found = review(network.lab, network, network.take_notices())
    return [finding.message for finding in found if kind in (None, finding.kind)]


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (region("r", i1=2), 'as their names differ ("R" and "r"). If'),
        (region(revision=2, i1=2), "as their revisions differ (1 and 2). If"),
        (
            region(i1="2-4"),
            "as their mappings differ (VLAN 3 is in instances 0 and 1, and so on for VLAN 4). If",
        ),
        (region(revision=0), "revisions differ (1 and 0) and their mappings differ (VLAN 2 is in"),
        ("", 'names differ ("R" and "") and their revisions'),
    ],
)
def test_neighbours_meant_for_one_region_are_told_what_differs(other, words):
    (message,) = messages(mst_text("A-B B-C C-A", A=ONE, B=ONE, C=other), "region-mismatch")
    assert (
        message.startswith("B and C are neighbours in different MST regions") and words in message
    )


def test_regions_that_have_little_in_common_are_meant_so():
    assert messages(mst_text("A-B", A=ONE, B=region("west", i2=3)), "region-mismatch") == []


def test_a_vlan_whose_instance_forwards_on_a_link_without_it_is_cut_off():
    pruned = f"{ONE};interface 1;switchport trunk allowed vlan 1"
    assert messages(mst_text("A-B A-B", every=pruned, A=ROOT), "vlan-cut-off") == [
        f"VLAN {vlan} is cut off between A and B: instance {instance} blocks A:2 - B:2, and forwards on"
        " A:1 - B:1, which does not carry it. Allow the VLAN there, or move it to an instance that takes"
        " its links"
        for vlan, instance in ((2, 1), (3, 0))
    ]
    mended = f"{region(i1='2-3')};interface 2;spanning-tree mst 1 cost 1"
    assert (
        messages(mst_text("A-B A-B", every=pruned, A=f"{mended};{ROOT}", B=mended), "vlan-cut-off")
        == []
    )


@pytest.mark.parametrize(
    ("links", "start"),
    [
        (
            "A-B B-C C-D D-E",
            "MST0: some switch is 4 hops from the regional root A, and max-hops 4 reaches 3",
        ),
        ("A-B B-C C-D D-E E-A", "MST0: after losing A:1-B:1, some switch is 4 hops from"),
        ("A-B B-C C-D D-A", None),
    ],
)
def test_a_region_that_is_wider_than_its_hops(links, start):
    found = messages(mst_text(links, A=f"{ROOT};spanning-tree mst max-hops 4"), "region-too-wide")
    assert [message[: len(start or "")] for message in found] == ([start] if start else [])


def test_pvst_simulation_gets_its_own_remedy():
    text = mst_text("A-P", A=ROOT, P="spanning-tree mode pvst;spanning-tree vlan 2 priority 0")
    (message,) = messages(text, "inconsistent-port")
    assert "A:1 is blocked as pvst-inconsistent: give instance 0 a better priority" in message


def test_the_shipped_lab_gets_no_warning():
    assert messages(load_lab("mst-load-sharing"), None) == []


def test_check_prints_each_region_and_each_instance_once():
    printed = stplab("check", "mst-regions").stdout
    headings = [line.split(" (")[0] for line in printed.splitlines() if line[:3] in ("Reg", "MST")]
    assert headings == ["Region EAST", "MST0", "MST1", "Region WEST", "MST0", "MST2"]
    assert "2     master      forwarding  200000  boundary (STP)" in printed
    assert "VLAN 1: root E1 (24576." in printed
    assert "VLAN 12" not in stplab("check", "mst-load-sharing").stdout
    assert "cost 200000, region WEST" in stplab("check", "mst-regions", "--svg").stdout


def test_explain_tells_of_an_instance_once_for_all_its_vlans():
    story = stplab("run", "mst-load-sharing", "--sim", "--explain").stdout
    cut = story[story.index("The link A Gi0/1 - D1 Gi0/1 goes down") :]
    assert cut.count("MST1: A Gi0/2 forwards: its root port Gi0/1 lost carrier") == 1
    assert "A runs MST in region CAMPUS" in story and "instance's root D2 (" in story
