"""A quick share of the random scenarios, and proof that their oracle can fail."""

import pytest

from stplab.controller.fabric.interlock.interlock import Interlock
from stplab.controller.fabric.restart import start
from stplab.controller.protocols.rstp import topology_change
from stplab.controller.protocols.stp.bridge import StpTree
from stplab.controller.switch.settings import Settings
from stplab.controller.switch.switch import Switch
from stplab.controller.switch.vlans.port_states import PortStates
from stplab.experiments.backends.live.options import LiveOptions
from stplab.experiments.backends.sim.network import SimNetwork
from stplab.experiments.campaigns.soak.campaign import judge_seed, run_soak
from stplab.experiments.campaigns.soak.judge import judge
from stplab.experiments.campaigns.soak.live_judge import judge_trial, with_broadcasts
from stplab.experiments.campaigns.soak.scenarios import draw_scenario, lab_of
from stplab.experiments.trials.workers import Workers
from stplab.topologies import parse_lab

import scenario
from command_line import stplab, stplab_json
from oracle import seeds

BATCH = 10


@pytest.mark.parametrize("batch", seeds(30))
def test_random_scenarios(batch):
    outcomes = [judge_seed(seed) for seed in range(batch * BATCH, (batch + 1) * BATCH)]
    assert [outcome for outcome in outcomes if outcome.verdict.kind] == []
    assert sum(outcome.verdict.judged for outcome in outcomes) >= BATCH


def test_scenarios_for_live_switches_played_as_trials_report_no_loop():
    labs = [with_broadcasts(lab_of(draw_scenario(seed, for_live=True))) for seed in seeds(15)]
    verdicts = [judge_trial(SimNetwork(lab)) for lab in labs]
    assert [verdict for verdict in verdicts if verdict.kind] == []
    assert sum(verdict.judged for verdict in verdicts) >= 0.8 * len(labs)


def test_every_feature_and_fault_is_drawn():
    text = "".join(str(draw_scenario(seed)) for seed in range(300))
    wanted = """
        'delay'; 'jitter'; 'rate'; 'control-delay';
        'down'; 'up'; 'silence'; 'one-way'; 'mend'; 'power-off'; 'power-on'; 'kill'; 'start'; 'pause';
        'protection'; 'interlock'; 'U1'; mode trunk; native vlan 2; mode active; mode passive;
        mode desirable; mode auto; mode on; no channel-group; guard root; guard loop; bpduguard;
        portfast; uplinkfast; backbonefast; no spanning-tree vlan; rapid-pvst; shutdown;
        mode mst; mst configuration; mst 4000 cost
    """
    assert [word.strip() for word in wanted.split(";") if word.strip() not in text] == []
    labs = [lab_of(draw_scenario(seed)) for seed in range(20)]
    assert any(link.ends[0].node == link.ends[1].node for lab in labs for link in lab.links)


LOOPED_BACK_WITHOUT_A_TREE = """
protection: true
switches:
  S1: {config: [set vlan 3, set trunk 6 on]}
  S2: {config: [set vlan 3, no spanning-tree vlan 3, set trunk 2-5 on]}
  S4: {config: [set vlan 3, set trunk 1-2 on]}
  S5:
  S6: {config: [set vlan 3, "set trunk 2,5 on"]}
hubs: [U1]
hosts: []
links:
  - {ends: [S4:1, S2:2], speed: 10M}
  - [S5:1, S1:4]
  - [S6:2, S1:6]
  - [S2:3, S2:4]
  - [S6:5, U1]
  - {ends: [S4:2, U1], speed: 1G}
  - {ends: [S2:5, U1], speed: 10M}
events: [{at: 33, switch: S5, do: [set vlan 2 1]}]
"""


def test_a_cable_from_a_switch_without_a_tree_to_itself_leaves_no_overlay_behind():
    assert judge(parse_lab(LOOPED_BACK_WITHOUT_A_TREE), 1865).kind is None


def test_a_region_that_forgets_its_pvst_neighbour_is_not_ready_at_once():
    lab = parse_lab("""
    control-delay: 20ms
    switches:
      A: {config: [set vlan 2, set trunk 1 on]}
      M: {config: [set vlan 2, set trunk 1 on, span mode mst, span mst 0 priority 0]}
    links: [[A, M]]
    events: [{at: 3, switch: M, do: clear spanning-tree detected-protocols}]
    """)
    assert judge(lab, None).kind is None


def triangle(events, mode="stp"):
    return scenario.lab_of(scenario.triangle_text(extra=f"events: [{events}]"), mode=mode)


def never(*_):
    return None


def spin(*_):
    while True:
        pass


CUT = "{at: 1, down: 'A:2/1'}"
RESTART = "{at: 1, switch: A, do: set spantree priority 0}, {at: 2, controller: kill}, {at: 3, controller: start}"
SABOTAGE = {
    "loop": (
        Interlock,
        "_cycle",
        never,
        triangle("{at: 1, one-way: 'D2:2/1'}, {at: 90, mend: 'D2:2/1'}"),
    ),
    "wrong tree": (start, "settings_from", lambda _: Settings(), triangle(RESTART)),
    "unreached": (topology_change, "_propagate", never, triangle(CUT, "rstp")),
    "never ready": (StpTree, "_advance", never, triangle(CUT)),
    "disagreement": (PortStates, "close", never, triangle(CUT)),
    "problem": (Switch, "station_seen", None, triangle(CUT)),
    "hang": (Switch, "station_seen", spin, triangle(CUT)),
}


@pytest.mark.contains_faults
@pytest.mark.parametrize("model_seed", [None, 1])
@pytest.mark.parametrize("kind", SABOTAGE)
def test_the_oracle_finds(kind, model_seed, monkeypatch):
    owner, name, broken, lab = SABOTAGE[kind]
    assert judge(lab, model_seed).kind is None
    if kind == "hang":
        monkeypatch.setattr(f"{judge.__module__}._MOST_PROCESSOR_TIME", 1)
    monkeypatch.setattr(owner, name, broken)
    assert judge(lab, model_seed).kind == kind


def test_a_failure_shrinks_to_a_lab_file_that_still_fails(monkeypatch):
    monkeypatch.setattr(Interlock, "_cycle", never)
    seed = next(
        seed for seed in range(1, 50) if judge_seed(seed).verdict.kind == "loop" and seed % 5
    )
    kept = {}
    summary = run_soak(
        range(seed, seed + 1), range(0), LiveOptions(), Workers(), never, kept.setdefault
    )
    ((name, text),) = kept.items()
    small, whole = parse_lab(text), lab_of(draw_scenario(seed))
    assert name == f"soak-simulator-{seed}.yaml" and text.startswith("# loop: at ")
    assert summary["failures"][0]["kind"] == judge(small).kind == "loop"
    assert len(small.links) < len(whole.links) and len(small.events) <= 3


def test_the_command(tmp_path):
    summary = stplab_json("soak", "--count", 5, "--seed", 3, "--jobs", 2, cwd=tmp_path)
    assert (summary["scenarios"], summary["failures"]) == ({"simulator": 4, "openflow": 1}, [])
    assert "0 of 1 failed in the simulator" in stplab("soak", "uplinkfast").stdout
    (tmp_path / "filtered.yaml").write_text(
        scenario.triangle_text(a="interface range 2/1 - 2;spanning-tree bpdufilter enable")
    )
    assert "FAILED" in stplab("soak", tmp_path / "filtered.yaml", status=1).stderr
