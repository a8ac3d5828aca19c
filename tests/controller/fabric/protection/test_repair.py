import itertools
import random
from pathlib import Path

import pytest
from protected import assert_delivered_once, introduced, random_protected, strike, trunks

from stplab.controller.switch.effects import MoveStep, PortSteered, TreeMoved
from stplab.experiments import run_lab
from stplab.topologies import load_lab

from oracle import assert_at_rest, forbid_cycles, seeds
from scenario import Scenario, triangle

BOTH_MODES = pytest.mark.parametrize("mode", ["stp", "rstp"])
AT_ONCE = 0.01


def moves(net):
    return [effect.step for _, _, effect in net.effects if isinstance(effect, TreeMoved)]


def protected(source, mode="rstp"):
    return introduced(Scenario(load_lab(source, mode=mode, protect=True)).settle())


@pytest.mark.parametrize("seed", seeds(60))
def test_any_switch_or_any_two_links_heal_at_once_on_any_graph(seed):
    rng = random.Random(seed)
    net = random_protected(rng, hubs=True, bundles=True)
    forbid_cycles(net)
    for _ in range(2):
        if rng.random() < 0.5:
            net.fault("power-off", rng.choice(list(net.lab.switches)))
        else:
            first, second = rng.choices(trunks(net), k=2)
            strike(net, "down", first).wait(rng.choice([0, 0, 0.0015, 0.05, 0.105, 0.125, 3]))
            strike(net, "down", second)
        for _ in range(30):
            assert_delivered_once(net.wait(AT_ONCE))
        introduced(net.wait(rng.choice([0, 20, 60])))
    assert_delivered_once(net.settle())
    assert net.network.status()["protection"]["state"] == "protected"


@BOTH_MODES
@pytest.mark.parametrize("source", ["mesh,5", "torus,3,3", "fattree,4", "campus,6"])
def test_after_the_root_dies_the_final_tree_is_installed_at_once_and_never_moves(source, mode):
    net = protected(source, mode)
    forbid_cycles(net)
    assert_delivered_once(net.fault("power-off", next(iter(net.lab.switches))).wait(AT_ONCE))
    datapaths = net.wait(0.3).network.cabling.datapaths

    def installed():
        return {(name, port) for name, each in datapaths.items() for port in each.port_states[1]}

    at_once, count = installed(), len(moves(net))
    assert_at_rest(net.settle())
    assert installed() == at_once and len(moves(net)) == count


def test_a_detours_own_link_fails():
    net = protected("mesh,4", "stp").fault("down", ["s1", "s2"]).wait(5)
    assert moves(net) == []
    assert_delivered_once(net.fault("down", ["s2", "s3"]).wait(AT_ONCE))
    assert moves(net) == [MoveStep.REPAIR]


@BOTH_MODES
def test_a_whole_bundle_fails(mode):
    net = protected("etherchannel", mode)
    bundled = [
        index
        for index, link in enumerate(net.lab.links)
        if link.ends[0].port
        and link.ends[0].number in net.switch(link.ends[0].node).channels.bundle_of
    ]
    assert len(bundled) > 1
    for link in bundled:
        assert_delivered_once(strike(net, "down", link).wait(AT_ONCE))


def test_a_bundle_whose_members_are_not_on_the_map_still_counts():
    channel = ["interface range 1 - 2", "channel-group 1 mode on"]
    net = Scenario(f"""
        protection: true
        switches: {{A: {{config: {channel}}}, B: {{config: {channel}}}, C: {{}}}}
        links: [["A:1", "B:1"], ["A:2", "B:2"], [B, C], [C, A]]
    """).settle()
    net.fault("down", "A:1").wait(0.3)
    assert MoveStep.REPAIR not in moves(net)


@BOTH_MODES
@pytest.mark.parametrize("closing", ["spanning-tree guard root", "shutdown"])
def test_repair_opens_no_port_that_a_guard_or_the_user_has_closed(mode, closing):
    net = triangle(mode, a=f"interface 2/2;{closing}", extra="protection: true")
    net.fault("down", "A:2/1").wait(100)
    opened = [e for _, name, e in net.effects if name == "A" and isinstance(e, PortSteered)]
    assert not net.reaches("C", "S") and not any(effect.forwards for effect in opened)


@BOTH_MODES
def test_repair_does_not_lead_to_the_root_by_a_port_whose_root_guard_is_yet_to_fire(mode):
    guard = "interface 2/1;spanning-tree guard root"
    net = triangle(mode, d2=guard, extra="protection: true")
    net.fault("down", "D1:1/1").wait(120)
    assert net.port("D2:2/1")["inconsistent"] == "root" and not net.reaches("C", "S")


@BOTH_MODES
@pytest.mark.parametrize("is_connected", [True, False])
def test_a_switch_that_hangs_with_its_carriers_up_is_found_by_liveness(mode, is_connected):
    net = protected("mesh,5", mode)
    forbid_cycles(net)
    control = net.network.control
    usual = control._carry_out
    control._carry_out = lambda work: usual({n: work[n] for n in work if n != "s1"})
    if not is_connected:
        control._carry_out(control.supervisor.disconnect("s1", net.now))
    report = control.carrier_changed
    control.carrier_changed = lambda name, port: name == "s1" or report(name, port)
    own = [index for index in trunks(net) if net.lab.links[index].ends[0].node == "s1"]
    for link in own:
        strike(net, "silence", link)
    net.wait(4 * net.lab.liveness.interval)
    for _ in range(100):
        assert_delivered_once(net.wait(AT_ONCE if _ < 30 else 1))
    for link in own:
        strike(net, "mend", link)
    assert_delivered_once(net.wait(0.3), [set(net.lab.hosts) - {"h1"}])
    assert len(net.broadcast("h1")) == 4


@BOTH_MODES
@pytest.mark.parametrize("lost", ["s1", "s3"])
def test_a_switch_that_only_lost_its_connection_stays_in_use_and_in_no_loop(mode, lost):
    net = protected("mesh,5", mode)
    forbid_cycles(net)
    control = net.network.control
    control._carry_out(control.supervisor.disconnect(lost, net.now))
    report = control.carrier_changed
    control.carrier_changed = lambda name, port: name == lost or report(name, port)
    assert_delivered_once(net.wait(100))
    assert moves(net) == [] and not net.network.is_ready()
    net.fault("down", ["s1", "s2"]).fault("down", ["s1", "s4"])
    # Its own table cannot be flushed, so only floods are sure to leave it by the right port.
    others = set(net.lab.hosts) - {f"h{lost[1]}"}
    for seconds in (AT_ONCE, 100):
        assert_delivered_once(net.wait(seconds), [others])
        assert net.broadcast(f"h{lost[1]}") == dict.fromkeys(others, 1)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_an_alarm_on_every_link_at_once_moves_nothing(order):
    net = introduced(triangle("rstp", extra="protection: true\nliveness: 10ms"))
    for link in order:
        strike(net, "silence", link)
    net.wait(0.1)
    for link in order:
        strike(net, "mend", link).wait(0.01)
    assert_delivered_once(net.wait(1))
    assert moves(net) == []


def test_without_liveness_a_silent_link_is_left_once_its_bpdus_are_missed():
    net = triangle("stp", extra="protection: true\nliveness: 0").fault("silence", "A:2/1")
    assert not net.wait(1).reaches("C", "S")
    assert net.wait(21).reaches("C", "S") and net.state("A:2/2") == "listening"


@pytest.mark.parametrize("name", ["root-dies", "one-cut-counts-to-infinity"])
def test_what_makes_rstp_count_to_infinity_costs_one_probe_or_two(name):
    path = str(Path(__file__).with_name(f"{name}.yaml"))
    losses = {}
    for protect in (False, True):
        (trial,) = run_lab(load_lab(path, protect=protect), sim=True, seed=87)["trials"]
        losses[protect] = [[probe["lost"] for probe in e["probes"]] for e in trial["events"]]
        assert not trial["loops"]
    assert max(losses[False][0]) > 50
    assert max(losses[True][0]) <= 2 and max(losses[True][1]) == 0
