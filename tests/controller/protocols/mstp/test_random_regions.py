"""Random networks of one to four regions, held to the trees that their graphs give."""

import random

import pytest
from regions import differences_from_the_graph, random_regions

from stplab.topologies.model import Event

from oracle import forbid_cycles, seeds
from scenario import Scenario


def shake(net, rng, actions):
    for _ in range(3):
        action, link = rng.choice(actions), rng.randrange(len(net.lab.links))
        if action.startswith("power"):
            net.fault(action, rng.choice(list(net.lab.switches)))
        else:
            net.trial.faults.apply(Event(0, action, "", link))
        assert differences_from_the_graph(net.settle()) == []


@pytest.mark.parametrize("seed", seeds(60))
def test_the_bare_protocol_reaches_every_tree_and_never_loops_on_the_way(seed):
    net = Scenario(str({**random_regions(random.Random(seed)), "interlock": "false"}))
    forbid_cycles(net)
    assert differences_from_the_graph(net.settle()) == []


@pytest.mark.parametrize("seed", seeds(40))
def test_with_the_interlock_no_failure_loops_either(seed):
    rng = random.Random(seed)
    net = Scenario(str(random_regions(rng)))
    forbid_cycles(net)
    shake(net.settle(), rng, ["down", "down", "up", "power-off", "power-on"])


@pytest.mark.parametrize("seed", seeds(40))
def test_regions_among_switches_that_run_a_tree_for_each_vlan(seed):
    net = Scenario(str(random_regions(random.Random(seed), outsiders=["pvst", "rapid-pvst"])))
    forbid_cycles(net)
    assert differences_from_the_graph(net.settle()) == []
