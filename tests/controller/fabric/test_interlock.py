from dataclasses import replace

import pytest
from pytest import approx

from stplab.experiments import run_lab
from stplab.topologies import load_lab

from oracle import forbid_cycles, has_cycle
from scenario import Scenario, triangle


@pytest.mark.parametrize("name", ["one-way-loop", "count-to-infinity"])
@pytest.mark.parametrize("interlock", [False, True])
def test_the_shipped_loops_form_only_without_it(name, interlock):
    trials = run_lab(replace(load_lab(name), interlock=interlock), sim=True, trials=6)["trials"]
    loops = [trial["loops"] for trial in trials]
    duplicates = [trial["probes"][0]["duplicates"] for trial in trials]
    assert (bool(loops[0]), any(loops), any(duplicates)) == (not interlock,) * 3


@pytest.mark.parametrize(("mode", "soonest", "latest"), [("stp", 48, 50.1), ("rstp", 4, 6.1)])
def test_a_silent_uplink_heals_in_the_protocols_own_time_and_mends_without_a_loop(
    mode, soonest, latest
):
    net = triangle(mode=mode)
    forbid_cycles(net)
    assert soonest <= net.fault("silence", "A:2/1").seconds_until("A:2/2", "forwarding") <= latest
    assert net.settle().port("A:2/1")["interlock"] and net.reaches("C", "S")
    assert any(
        "%INTERLOCK-4-HELD: Port 2/1 in vlan 1" in line and "BPDUs have stopped" in line
        for line in net.log()
    )
    assert not has_cycle(net.fault("mend", "A:2/1").network)
    assert net.wait(2.1).state("A:2/1") == "forwarding" and net.reaches("S", "C")


def test_it_changes_no_bpdu():
    def frames(extra):
        net = triangle(extra=extra).fault("one-way", "D2:2/1").wait(70)
        return [net.frames(end) for end in ("A:2/1", "A:2/2", "D2:2/1")]

    assert frames("interlock: true") == frames("interlock: false")


def test_a_held_link_opens_when_the_rest_of_its_cycle_is_gone():
    net = triangle().fault("one-way", "D2:2/1").wait(60)
    assert net.state("A:2/2") == "blocking"
    assert net.fault("down", "D1:1/1").seconds_until("A:2/2", "forwarding") == approx(0, abs=0.1)


def test_it_closes_a_portfast_loop_that_one_way_bpdus_cannot():
    net = Scenario("""
        switches: {R: {config: spanning-tree portfast default}, A: {config: spanning-tree portfast default}}
        links: [[R, A], {ends: [R, A], state: down}]
    """).settle()
    assert not has_cycle(net.fault("one-way", "R:2").fault("up", "R:2").wait(0.01).network)


def test_a_hub_that_lost_one_cable_silently_keeps_its_hosts():
    for cable in ("R:2", "A:2"):
        net = Scenario("""
            {switches: [R, A], hubs: [H], hosts: [r, h], links: [[R, A], [R, H], [A, H], [r, R], [h, H]]}
        """).settle()
        assert net.fault("silence", cable).settle().reaches("r", "h")
