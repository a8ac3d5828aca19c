"""Features in combination, on real switches."""

from dataclasses import replace
from pathlib import Path

import pytest

from stplab.experiments import run_lab
from stplab.experiments.backends.live.options import LiveOptions
from stplab.experiments.campaigns.soak.live_judge import judge_live
from stplab.experiments.campaigns.soak.scenarios import draw_scenario, lab_of
from stplab.topologies import load_lab

from command_line import stplab
from live import eventually, live
from oracle import seeds
from own_network import EMPTY_LAB, mininet, prepare, start_controller, switches

CASES = Path(__file__).parents[2] / "controller/cases"


@pytest.mark.parametrize("seed", seeds(3))
def test_random_scenarios(seed):
    assert judge_live(lab_of(draw_scenario(seed, for_live=True)), LiveOptions(5)) == (None, "", 1)


@pytest.mark.parametrize(
    "name", ["unbundle-crash", "restart-in-hold-down", "restart-forgets-loop-guard"]
)
def test_a_case_that_needs_a_real_process_or_real_tables(name):
    # A restart takes as long as the machine makes it, so the run lasts until it is over.
    lab = replace(load_lab(CASES / f"{name}.yaml"), duration=None)
    (trial,) = run_lab(lab, speed=10)["trials"]
    assert trial["failures"] == [] and trial["final"]["ready"]
    ports = trial["final"]["switches"]["A"]["vlans"]["1"]["ports"]
    if name == "unbundle-crash":
        assert list(ports) == ["1", "2"]
    else:
        assert ports["2/2"]["state"] == "blocking"
        assert [probe["duplicates"] for probe in trial["probes"]] == [0, 0]


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_interfaces_with_names_of_the_users_choosing_outlast_a_restart(net):
    from mininet.topo import Topo

    prepare(net)
    topo = Topo()
    s1, s2 = topo.addSwitch("s1"), topo.addSwitch("s2")
    topo.addLink(s1, s2, intfName1="e0-1", intfName2="e1-0")
    topo.addLink(s1, s2, intfName1="port2", intfName2="port3")
    topo.addLink(topo.addHost("h1"), s1, intfName2="e1")
    topo.addLink(topo.addHost("h2"), s1, intfName2="eth1")
    topo.addLink(topo.addHost("h3"), s2)
    controller, built = start_controller(), mininet(net, topo)
    stplab("wait", "--timeout", 60)
    stplab("exec", "s2", "set spantree portcost e1-0 77")
    stplab("exec", "s1", "interface port2", "spanning-tree cost 9")
    stplab("wait", "--timeout", 60)

    def costs_and_states():
        trees = [switch["vlans"]["1"]["ports"] for switch in switches().values()]
        return {name: (p["cost"], p["state"]) for tree in trees for name, p in tree.items()}

    before = costs_and_states()
    assert (before["e1-0"], before["port2"]) == ((77, "discarding"), (9, "forwarding"))
    controller.process.kill()
    eventually(lambda: controller.process.poll() is not None)
    start_controller(name="second")
    stplab("wait", "--timeout", 60)
    assert costs_and_states() == before and built.pingAll(timeout=2) == 0
