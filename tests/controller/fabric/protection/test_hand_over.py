import random
from itertools import permutations, product
from pathlib import Path

import pytest
from protected import (
    assert_delivered_once,
    introduced,
    islands,
    random_protected,
    strike,
    trunks,
    watch_every_change,
)
from regions import Regions, region

from stplab.controller.switch.effects import SetOverlay, SetPortPower
from stplab.experiments import run_lab
from stplab.topologies import load_lab

from oracle import seeds
from scenario import Scenario, triangle

BOTH_MODES = pytest.mark.parametrize("mode", ["stp", "rstp"])


def is_spare(net, link):
    """Whether every host can do without it."""
    carrier, before = net.network.cabling.carrier, islands(net)
    was, carrier[link] = carrier[link], False
    after, carrier[link] = islands(net), was
    return sorted(map(sorted, before)) == sorted(map(sorted, after))


@pytest.mark.parametrize("on_models", [False, True], ids=["direct", "through OpenFlow"])
@pytest.mark.parametrize("seed", seeds(25))
def test_a_planned_change_loses_nothing_at_any_instant(seed, on_models):
    rng = random.Random(seed)
    net = random_protected(rng, bundles=True, on_models=on_models)
    cut, off = rng.choice(trunks(net)), rng.choice(list(net.lab.switches))
    net.fault("power-off", off).settle()
    introduced(strike(net, "down", cut).wait(0.05 if not on_models else 0.5))
    changes = watch_every_change(net, islands(net))
    introduced(net.settle())
    net.fault("power-on", off).settle()
    strike(net, "up", cut).settle()
    watch_every_change(introduced(net), islands(net))
    for _ in range(3):
        link = rng.choice(trunks(net))
        end, vlan = rng.choice(net.lab.links[link].ends), max(net.lab.switches[off].settings.vlans)
        # On a trunk, PVST simulation would rightly block a neighbour with a root of its own.
        modes = ["pvst", "rapid-pvst"] * (vlan == 1 or net.lab.mode != "mst")
        modes += ["mst"] * (vlan == 1 or net.lab.mode == "mst")
        commands = [
            f"spanning-tree mst {rng.choice([0, 1])} priority {rng.choice([0, 61440])}",
            f"spanning-tree mst configuration;revision {rng.choice([1, 2])}",
            f"spanning-tree vlan {vlan} priority {rng.choice([0, 61440])}",
            f"interface {end.port};spanning-tree cost {rng.choice([1, 500])}",
            f"interface {end.port};{'shutdown' if is_spare(net, link) else 'no shutdown'}",
            f"spanning-tree mode {rng.choice(modes)}",
        ]
        net.do(end.node, rng.choice(commands) + ";end")
        introduced(net.settle())
    assert changes[0] and net.network.status()["protection"]["state"] == "protected"


@pytest.mark.parametrize("order", list(permutations(["A", "D1", "D2"])), ids="-".join)
def test_moving_to_mst_and_back_switch_by_switch_loses_nothing(order):
    every = f"spanning-tree mode rapid-pvst;{region(i1=2)}"
    root = "spanning-tree vlan 1-3 priority 4096;spanning-tree mst 0 priority 4096"
    hosts = {"C": ("A", 2), "S": ("D2", 2)}
    net = Regions("A-D1 A-D2 D1-D2", hosts, every=every, D1=root, protection="true")
    watch_every_change(introduced(net.settle()), [{"C", "S"}])
    for mode, name in product(["mst", "rapid-pvst"], order):
        net.do(name, f"spanning-tree mode {mode}")
        assert net.settle().network.status()["protection"]["state"] == "protected"


@pytest.mark.parametrize("delay", [n / 1000 for n in range(95, 150, 5)])
@pytest.mark.parametrize("event", ["cut", "kill"])
def test_a_hand_over_that_is_interrupted_heals_and_leaves_no_overlay(event, delay):
    net = introduced(Scenario(load_lab("torus,3,3", mode="rstp", protect=True)).settle())
    net.fault("down", ["s1x1", "s1x2"]).settle().fault("up", ["s1x1", "s1x2"]).wait(delay)
    if event == "cut":
        net.fault("power-off", "s1x1")
    else:
        net.network.order_controller("kill")
        assert_delivered_once(net.wait(1))
        net.network.order_controller("start")
    for _ in range(30):
        assert_delivered_once(net.wait(0.01))
    assert any(isinstance(effect, SetOverlay) and effect.diverts for *_, effect in net.effects)
    assert not any(each.overlays for each in net.settle().network.cabling.datapaths.values())


def test_only_the_switches_on_the_changed_cycle_take_part():
    net = Scenario(load_lab("campus,40", mode="rstp", protect=True)).settle()
    net.fault("down", "a1:1").settle()
    assert {name for _, name, e in net.effects if isinstance(e, SetOverlay)} == {
        "a1",
        "c1",
        "d1",
        "d2",
    }


@BOTH_MODES
@pytest.mark.parametrize("name", ["shutdown", "start-during-detour"])
def test_the_cases_lose_nothing(name, mode):
    lab = load_lab(str(Path(__file__).with_name(f"{name}.yaml")), mode=mode)
    (trial,) = run_lab(lab, sim=True)["trials"]
    assert trial["events"][-1]["probes"][0]["lost"] == 0 and not trial["loops"]
    assert trial["final"]["ready"] and trial["final"]["protection"]["state"] == "protected"


@pytest.mark.parametrize("on_models", [False, True], ids=["direct", "through OpenFlow"])
@pytest.mark.parametrize("seed", seeds(25))
def test_a_restart_loses_nothing_whatever_protection_is_holding(seed, on_models):
    rng = random.Random(seed)
    net = random_protected(rng, on_models=on_models)
    for link in rng.choices(trunks(net), k=rng.randint(1, 2)):
        strike(net, "down", link)
    net.wait(rng.choice([3, 10])).network.order_controller("kill")
    if on_models:  # the plain datapaths drop their detours for the instant of a start
        watch_every_change(net, islands(net))
    net.wait(1).network.order_controller("start")
    watch_every_change(net, islands(net))
    assert_delivered_once(net.settle())


def test_a_port_that_nothing_can_replace_is_shut_down_all_the_same():
    net = triangle("rstp", extra="protection: true").fault("down", "A:2/2").settle()
    net.do("A", "set port disable 2/1")
    assert net.wait(0.05).port("A:2/1")["reason"] == "it is shut down"
    assert not net.reaches("C", "S")


def test_a_shutdown_that_is_taken_back_at_once_never_drops_the_carrier():
    net = triangle("rstp", extra="protection: true")
    net.do("A", "set port disable 2/1;set port enable 2/1")
    assert net.settle().state("A:2/1") == "forwarding"
    assert not any(isinstance(effect, SetPortPower) for *_, effect in net.effects)


def test_a_host_port_that_rstp_closes_for_a_sync_goes_on_forwarding():
    net = triangle(
        "rstp", a="set spantree portfast 3/1 disable;set trunk 3/1 on", extra="protection: true"
    )
    watch_every_change(introduced(net), islands(net))
    net.do("A", "interface 2/1;spanning-tree cost 900")
    seen = net.wait(0.01).port("A:3/1")
    assert net.role("A:2/2") == "root" and net.settle().state("A:3/1") == "forwarding"
    assert seen["state"] == "forwarding" or seen["frozen"]
