"""Random graphs under random faults, held to an independent calculation."""

import random

import pytest

from stplab.topologies.model import Event

from oracle import assert_at_rest, forbid_cycles, has_cycle, random_lab, seeds
from scenario import Scenario, triangle

RAW = "interlock: false"
CARRIER_FAULTS = ["down", "down", "up", "up", "power-off", "power-on"]


def shake(net, rng, actions, rounds=3):
    for _ in range(rounds):
        for _ in range(rng.randint(1, 4)):
            action, link = rng.choice(actions), rng.randrange(len(net.lab.links))
            if action.startswith("power"):
                net.fault(action, rng.choice(list(net.lab.switches)))
            else:
                net.trial.faults.apply(Event(0, action, "", link, rng.randrange(2)))
            assert not has_cycle(net.network)
            net.wait(rng.choice([0, 0.0005, 0.5, 3, 16, 33]))
        yield net.settle()


@pytest.mark.parametrize("seed", seeds(60))
def test_plain_stp_reaches_the_calculated_tree_and_never_loops(seed):
    rng = random.Random(seed)
    share = rng.choice([0, 0.5, 1])
    lab = random_lab(rng, lambda _: ["set spantree backbonefast enable"] * (rng.random() < share))
    net = Scenario(str({**lab, "interlock": "false"}))
    forbid_cycles(net)
    assert_at_rest(net.settle())
    for _ in shake(net, rng, [*CARRIER_FAULTS, "silence"]):
        assert_at_rest(net)


@pytest.mark.parametrize("seed", seeds(30))
def test_uplinkfast_on_access_switches_never_loops(seed):
    rng = random.Random(seed)
    lab = random_lab(rng, most=4)
    core = list(lab["switches"])
    for name in ("a1", "a2"):
        lab["switches"][name] = {"config": "set spantree uplinkfast enable"}
        lab["hosts"].append(f"h{name}")
        lab["links"] += [[name, f"h{name}"], *([name, rng.choice(core)] for _ in range(3))]
    net = Scenario(str({**lab, "interlock": "false"}))
    forbid_cycles(net)
    net.settle()
    for _ in shake(net, rng, ["down", "up"]):
        assert_at_rest(net)


def any_protocol(rng):
    share = rng.choice([0, 0.5, 1, 1])
    choices = ["set spantree uplinkfast enable", "set spantree backbonefast enable", "enable"]
    return lambda _: [
        "spanning-tree mode rapid-pvst" if rng.random() < share else rng.choice(choices)
    ]


@pytest.mark.parametrize("seed", seeds(80))
def test_with_the_interlock_no_mix_of_protocols_loops_and_all_reach_the_same_tree(seed):
    rng = random.Random(seed)
    net = Scenario(str(random_lab(rng, any_protocol(rng))))
    forbid_cycles(net)
    assert_at_rest(net.settle())
    for _ in shake(net, rng, CARRIER_FAULTS):
        assert_at_rest(net)


@pytest.mark.parametrize("seed", seeds(60))
def test_with_the_interlock_silent_and_one_way_faults_never_loop(seed):
    """A fault strikes a link that the controller has seen working, and mending restores all."""
    rng = random.Random(seed)
    net = Scenario(str(random_lab(rng, any_protocol(rng), hubs=False)))
    forbid_cycles(net)
    net.settle()
    only_silence = rng.random() < 0.5
    for _ in range(6):
        action = rng.choice(["silence", "silence" if only_silence else "one-way", "mend"])
        net.trial.faults.apply(
            Event(0, action, "", rng.randrange(len(net.lab.links)), rng.randrange(2))
        )
        assert not has_cycle(net.network)
        net.wait(rng.choice([1, 7, 25, 60]))
    if only_silence:
        assert_at_rest(net.settle())
    for link in range(len(net.lab.links)):
        net.trial.faults.apply(Event(0, "mend", "", link))
        assert not has_cycle(net.network)
    assert_at_rest(net.settle())


@pytest.mark.parametrize("seed", seeds(30))
def test_raw_rstp_reaches_the_calculated_tree(seed):
    rng = random.Random(seed)
    net = Scenario(str({**random_lab(rng), "interlock": "false"}), mode="rstp")
    for _ in range(5):
        assert_at_rest(net.settle())
        action, link = rng.choice(["down", "up", "silence"]), rng.randrange(len(net.lab.links))
        net.trial.faults.apply(Event(0, action, "", link))


@pytest.mark.parametrize("seed", seeds(25))
def test_every_vlan_has_its_own_calculated_tree_and_never_loops(seed):
    rng = random.Random(seed)
    protocol = any_protocol(rng)
    lab = random_lab(rng, most=5, hubs=False)
    for name, switch in lab["switches"].items():
        trunks = sum(link["ends"].count(name) for link in lab["links"]) - 1
        switch["config"] += ["set vlan 2-3", f"set trunk 1-{trunks} on", f"set vlan 3 {trunks + 1}"]
        switch["config"] += [f"set spantree priority {rng.randrange(9)} {vlan}" for vlan in (2, 3)]
        switch["config"] += protocol(name)
    net = Scenario(str(lab))
    forbid_cycles(net)
    for _ in shake(net.settle(), rng, CARRIER_FAULTS, rounds=2):
        assert_at_rest(net, vlans=(1, 2, 3))


def test_the_standard_lets_portfast_loop_until_the_first_bpdu():
    net = Scenario(
        "{interlock: false, switches: {A: {config: set spantree portfast 1-2 enable}}, links: [[A, A]]}"
    )
    assert has_cycle(net.network)
    assert not has_cycle(net.wait(0.01).network)


def test_the_standard_lets_a_one_way_link_loop():
    assert has_cycle(triangle(extra=RAW).fault("one-way", "D2:2/1").wait(51).network)


def test_the_standard_lets_a_mended_silent_link_loop_until_the_next_hello():
    net = triangle(extra=RAW).fault("silence", "D2:2/1").settle()
    assert has_cycle(net.fault("mend", "D2:2/1").network)
    assert not has_cycle(net.wait(2.1).network)
