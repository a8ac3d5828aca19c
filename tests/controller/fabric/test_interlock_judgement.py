"""The interlock alone, with the switches played by hand."""

import pytest

from stplab.controller.fabric.interlock.interlock import Interlock
from stplab.controller.switch.effects import Tagging
from stplab.controller.switch.forwarding_policy import PortBinding, VlanPort
from stplab.controller.wire.ethernet import CISCO_PVST, IEEE_BRIDGES, build_frame

TRIANGLE = "A1-B1 B2-C1 C2-A2"


def socket(end):
    return end[0], int(end[1])


def mac(end):
    return int(end, 16)


def port(end, vlan=1):
    return VlanPort(end[0], vlan, int(end[1]))


def plain(end, **how):
    return PortBinding((int(end[1]),), **{"tagging": Tagging.ACCESS, **how})


class Bench:
    """An end is a switch's letter and a port's digit."""

    def __init__(self, links="", opened=""):
        self.interlock, self.now = Interlock(str), 0.0
        for link in links.split():
            self.cable(*link.split("-"))
        assert [self.open(end) for end in opened.split()] == [None] * len(opened.split())

    def cable(self, speaker, *listeners, **how):
        for end in (speaker, *listeners):
            self.interlock.plugged(socket(end), mac(end))
        self.speak(speaker, *listeners, **how)

    def speak(self, speaker, *listeners, to=IEEE_BRIDGES):
        self.interlock.spoke(socket(speaker), mac(speaker), self.now)
        for end in listeners:
            frame = build_frame(to, mac(speaker), b"")
            self.interlock.heard(socket(end), frame, len(listeners) > 1, self.now)

    def open(self, end, binding=None, vlan=1):
        self.interlock.joined(port(end, vlan), binding or plain(end))
        return self.interlock.hold(port(end, vlan), self.now)

    def close(self, end):
        self.interlock.closed(port(end))
        self.interlock.closing(port(end), plain(end))
        self.interlock.barrier_sent(end[0])

    def confirm(self, switch):
        self.interlock.barrier_passed(switch)


def all_but_a2():
    return Bench(TRIANGLE, "A1 B1 B2 C1 C2")


def test_a_port_waits_until_another_switch_has_confirmed_its_closing():
    bench = all_but_a2()
    assert not bench.open("A2").is_brief
    bench.close("B2")
    assert bench.open("A2").is_brief and not bench.interlock.stale_vlans
    bench.confirm("B")
    assert bench.open("A2") is None and bench.interlock.stale_vlans == {1}


def test_it_need_not_wait_for_a_closing_on_its_own_switch():
    bench = all_but_a2()
    bench.close("A1")
    assert bench.open("A2") is None


def test_a_closing_that_a_lost_switch_never_confirmed_counts_as_open():
    bench = all_but_a2()
    bench.close("B2")
    bench.interlock.lose_switch("B", {port("B1"): plain("B1")})
    bench.interlock.stop_waiting_for_the_absent()
    assert bench.open("A2") is not None


def test_a_former_controller_may_have_opened_any_port_since_it_saved():
    bench = Bench(TRIANGLE, "A1 C1 C2")
    bench.interlock.adopt("B", {port("B1"): plain("B1")}, {port("B2"): plain("B2")})
    assert bench.open("A2").is_brief
    bench.interlock.stop_waiting_for_the_absent()
    assert bench.open("A2") is None


def test_a_switch_that_is_being_reset_may_forward_until_its_barrier():
    bench = all_but_a2()
    bench.interlock.reset_switch("B")
    bench.interlock.barrier_sent("B")
    assert bench.open("A2").is_brief
    bench.confirm("B")
    assert bench.open("A2") is None


def test_a_link_without_carrier_counts_while_its_ports_are_open():
    bench = all_but_a2()
    bench.interlock.unplugged(("B", 2))
    assert bench.open("A2") is not None


def test_a_cable_may_have_been_moved_while_it_had_no_carrier():
    bench = Bench("A1-B1", "A1 B1")
    bench.interlock.unplugged(("A", 1))
    bench.cable("A1", "C1")
    assert bench.interlock.links.neighbours(("A", 1)) == [("C", 1)]


def test_a_link_that_appears_between_open_ports_has_them_judged_again():
    bench = Bench("A1-B1", "A1 B1 A2 B2")
    bench.cable("A2", "B2")
    assert list(bench.interlock.reviews) == [port("B2"), port("A2")]
    assert bench.interlock.misled_vlans == {1} and bench.open("B2") is not None


def test_a_hub_counts_as_its_parts_until_they_hear_each_other_again():
    bench = Bench("A1-B1", "A1 B1 A2")
    bench.cable("A2", "B2", "C1")
    for bench.now in (2, 4):
        bench.speak("A2", "C1")
        bench.speak("B2")
    assert bench.open("B2") is None
    bench.speak("A2", "B2", "C1")
    assert port("B2") in bench.interlock.reviews and bench.open("B2") is not None


def test_a_bundle_may_not_gain_a_member_that_leads_back_to_its_partner():
    bench = Bench("A1-B1 A2-B2", "A1 B1 B2")
    assert bench.open("A1", PortBinding((1, 2), Tagging.ACCESS)) is not None


def test_a_native_vlan_also_takes_in_its_tagged_frames_and_meets_untagged_ones():
    for far in (Tagging.TAGGED, Tagging.ACCESS):
        bench = Bench("A1-B1 A2-B2", "A1 B1")
        assert bench.open("B2", plain("B2", tagging=far)) is None
        assert bench.open("A2", plain("A2", tagging=Tagging.NATIVE)) is not None


@pytest.mark.parametrize(("vlan", "is_held"), [(1, False), (2, True)])
def test_a_foreign_bridge_that_passes_only_pvst_bpdus_is_no_link_in_vlan_1(vlan, is_held):
    bench = Bench("A1-B1")
    bench.cable("A2", "B2", to=CISCO_PVST)
    *_, last = (
        bench.open(end, plain(end, tagging=Tagging.TAGGED), vlan)
        for end in ["A1", "B1", "A2", "B2"]
    )
    assert (last is not None) == is_held


@pytest.mark.parametrize("neighbour_has_tree", [False, True])
def test_a_loop_is_let_be_only_if_no_switch_on_it_has_a_tree(neighbour_has_tree):
    bench = Bench("A1-B1 A2-B2")
    for end in ("B1", "B2"):
        bench.open(end, plain(end, has_tree=neighbour_has_tree))
    bench.open("A1", plain("A1", has_tree=False))
    assert (bench.open("A2", plain("A2", has_tree=False)) is not None) == neighbour_has_tree
