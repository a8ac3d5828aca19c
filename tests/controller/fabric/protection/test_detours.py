import random

import pytest

from stplab.controller.switch.effects import PortState, SetPortState, Tagging
from stplab.controller.wire.bpdu import ConfigBpdu, Times, Vector
from stplab.controller.wire.ethernet import BROADCAST
from stplab.controller.wire.tree_frames import ieee_frame
from stplab.experiments import run_lab
from stplab.experiments.backends.sim.cabling import Packet
from stplab.experiments.campaigns.soak.judge import judge
from stplab.experiments.campaigns.sweep import sweep_lab
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab
from stplab.topologies.model import Event

from oracle import assert_at_rest, random_lab, seeds
from scenario import Scenario, lab_of, triangle, triangle_text

BOTH_MODES = pytest.mark.parametrize("mode", ["stp", "rstp"])
PROTECTED = "protection: true"


def forbid_copies(net):
    """After every opening, no broadcast reaches a host twice, by link or by detour."""

    def check(_, effect):
        if isinstance(effect, SetPortState) and effect.port_state is PortState.FORWARDING:
            for host in net.lab.hosts.values():
                copies = net.network.cabling.carry(host.name, 1, Packet(host.mac, BROADCAST)).copies
                assert max(copies.values(), default=0) <= 1 and host.name not in copies

    net.network.after_each_effect = check


def protected_links(net):
    return {
        " ".join(link["ends"]): link.get("detour", link.get("reason"))
        for link in net.network.status()["protection"]["links"]
    }


@BOTH_MODES
@pytest.mark.parametrize(
    ("fault", "most"), [("down", 0.005), ("silence", 0.035), ("one-way", 0.035)]
)
def test_failure_hand_over_and_hand_back_cost_next_to_nothing(mode, fault, most):
    result = sweep_lab(
        load_lab("ring,4", mode=mode, protect=True), fault, Backend(sim=True), Workers()
    )
    (trial,) = result["trials"]
    assert trial["failures"] == []
    assert max(probe["outage_s"] for event in trial["events"] for probe in event["probes"]) <= most


@pytest.mark.parametrize("seed", seeds(20))
def test_every_single_link_failure_on_a_random_graph_with_the_controller_dead(seed):
    rng = random.Random(seed)
    net = Scenario(str({**random_lab(rng, hubs=False), "protection": "true"}), mode="rstp").settle()
    links = protected_links(net)
    net.network.order_controller("kill")
    for index, link in enumerate(net.lab.links):
        if isinstance(links.get(" ".join(sorted(map(str, link.ends)))), list):
            net.trial.faults.apply(Event(0, "down", "", index))
            for host in net.wait(0.01).lab.hosts:
                assert net.broadcast(host) == dict.fromkeys(set(net.lab.hosts) - {host}, 1)
            net.trial.faults.apply(Event(0, "up", "", index))


@pytest.mark.parametrize("seed", seeds(40))
def test_several_failures_never_loop_and_end_in_the_calculated_tree(seed):
    rng = random.Random(seed)
    lab = random_lab(rng, lambda _: ["spanning-tree uplinkfast"] * (rng.random() < 0.2), most=5)
    net = Scenario(str({**lab, "protection": "true"}), mode=rng.choice(["stp", "rstp"])).settle()
    forbid_copies(net)
    for _ in range(3):
        for _ in range(rng.randint(1, 3)):
            net.trial.faults.apply(
                Event(0, rng.choice(["down", "down", "up"]), "", rng.randrange(len(net.lab.links)))
            )
            net.wait(rng.choice([0, 0.0015, 0.05, 0.1, 4, 31]))
        assert_at_rest(net.settle())


def test_the_new_tree_is_protected_in_its_turn():
    net = Scenario(load_lab("mesh,4", protect=True)).settle()
    for link in (["s1", "s2"], ["s3", "s2"]):
        assert net.fault("down", link).wait(0.01).reaches("h2", "h1")
        assert not net.network.is_ready()
        net.settle()


def test_every_vlan_of_a_trunk_is_covered():
    result = run_lab(load_lab("vlan-load-sharing", protect=True), sim=True)
    assert result["trials"][0]["probes"][0]["outage_s"] <= 0.005


def test_status_says_which_links_are_protected_and_why_not():
    net = Scenario("""
        protection: true
        switches: [A, B, C, D]
        hubs: [H]
        links: [[A, B], [B, C], [C, A], [C, D], [A, H], [B, H], [D, D]]
    """).settle()
    assert protected_links(net) == {
        "A:1 B:1": ["A", "C", "B"],
        "A:2 C:2": ["A", "B", "C"],
        "B:2 C:1": ["B", "A", "C"],
        "C:3 D:1": "no other path of plain links joins its ends",
        "A:3 B:3": "it is a shared segment",
        "D:2 D:3": "it joins a switch to itself",
    }


def test_with_a_foreign_bridge_the_plain_protocol_runs():
    worst = 0xF000_0000_0000_0009
    net = triangle(extra=PROTECTED).inject(
        "A:3/1", ieee_frame(8, ConfigBpdu(Vector(worst, 0, worst, 1), Times()))
    )
    assert set(protected_links(net.wait(1)).values()) == {
        "off: a bridge that is not ours speaks on A:3/1"
    }
    assert not net.fault("down", "A:2/1").wait(1).reaches("C", "S")
    assert net.settle().reaches("C", "S")


@pytest.mark.parametrize(("away", "back"), [("pause", "resume"), ("kill", "start")])
@pytest.mark.parametrize("protect", [False, True])
def test_only_protection_heals_a_cut_while_the_controller_is_away(away, back, protect):
    events = f"events: [{{at: 1, controller: {away}}}, {{at: 2, down: 'A:2/1'}}, {{at: 9, controller: {back}}}]"
    text = triangle_text(extra=f"mode: rstp\nprobes: [{{from: C, to: S}}]\n{events}")
    (trial,) = run_lab(lab_of(text, protect=protect), sim=True)["trials"]
    leaving, cut, returning = (event["probes"][0]["outage_s"] for event in trial["events"])
    assert leaving == 0 and returning < 0.1 and trial["final"]["ready"] and not trial["loops"]
    assert cut <= 0.011 if protect else cut is None
    assert ("protection" in trial["final"]) == protect


def test_no_label_has_the_id_of_a_vlan():
    net = triangle(
        every="set vlan 4090-4094;set trunk 2/1 on", d2="set trunk 2/1 off", extra=PROTECTED
    )

    def ids():
        datapaths = net.network.cabling.datapaths.values()
        return {label % 4094 + 1 for d in datapaths for label, _ in d.detour_hops}

    taken = min(ids())
    assert len(ids()) == 6 and max(ids()) < 4090
    net.do("A", f"set vlan {taken}")
    net.settle()
    assert len(ids()) == 6 and taken not in ids()


def test_a_link_that_comes_up_stays_closed_until_the_hand_over():
    net = triangle(mode="rstp", extra=PROTECTED).fault("down", "A:2/1").settle()
    forbid_copies(net)
    port_states = net.network.cabling.datapaths["A"].port_states[1]
    assert net.fault("up", "A:2/1").wait(0.05).state("A:2/1") == "forwarding"
    assert sorted(port_states) == [2, 3] and not net.network.is_ready()
    net.wait(0.2)
    assert sorted(port_states) == [1, 3]


@pytest.mark.parametrize("model_seed", range(30))
def test_no_port_opens_on_a_dead_link_whose_far_end_is_still_on_its_detour(model_seed):
    lab = lab_of("""
        mode: rstp
        protection: true
        switches:
          A: {config: [set vlan 2 2, set trunk 3 on]}
          B: {config: [set vlan 2 2, set trunk 3 on]}
        hubs: [U]
        links: [[A, B], {ends: [A, B], speed: 10M}, [A, U], [B, U]]
        events: [{at: 0.76, switch: B, do: set spantree disable 2}, {at: 0.9, down: "A:2"}]
    """)
    assert judge(lab, model_seed).kind is None


def test_a_port_on_its_detour_does_not_stay_open_with_its_former_tagging():
    net = triangle(every="set vlan 5", extra="protection: true").fault("down", "A:2/1").wait(1)
    net.do("A", "interface 2/1;switchport trunk native vlan 5;switchport mode trunk")
    net.effects.clear()
    net.fault("up", "A:2/1").wait(0.0015)
    port_states = [e for _, name, e in net.effects if name == "A" and isinstance(e, SetPortState)]
    assert SetPortState(1, 1, PortState.CLOSED, Tagging.ACCESS) in port_states
