"""Labs in which two features meet, each with what is right for it."""

from pathlib import Path

import pytest

from stplab.experiments import run_lab
from stplab.experiments.campaigns.soak.judge import judge
from stplab.topologies import load_lab, parse_lab

from command_line import stplab

CASES = Path(__file__).with_name("cases")


def run(name, seed=0, **replacements):
    text = (CASES / f"{name}.yaml").read_text()
    for old, new in replacements.items():
        text = text.replace(old, new)
    (trial,) = run_lab(parse_lab(text), sim=True, seed=seed)["trials"]
    return trial


def ports(trial, switch):
    return trial["final"]["switches"][switch]["vlans"]["1"]["ports"]


def figures(event, name):
    return {probe[name] for probe in event["probes"]}


def changes(trial, switch, port):
    return [c for c in trial["timeline"] if (c["switch"], c.get("port")) == (switch, port)]


@pytest.mark.parametrize("mode", ["active", "desirable"])
def test_a_member_that_times_out_is_suspended_and_rejoins_without_a_loop(mode):
    trial = run("bundle-member-mended", active=mode)
    assert trial["failures"] == [] and figures(trial["events"][1], "lost") == {0}
    assert figures(trial, "duplicates") == {0}
    assert changes(trial, "A", "2") == changes(trial, "B", "2") == []
    assert ports(trial, "A")["Po1"]["members"] == ports(trial, "B")["Po1"]["members"] == ["1", "2"]


@pytest.mark.parametrize("seed", [6317, *range(6)])
def test_a_mended_hub_recovers_within_a_hello_or_two(seed):
    trial = run("hub-mended", seed)
    assert trial["events"][1]["probes"][0]["recovery_s"] <= 2.3 and trial["final"]["ready"]


def test_loop_guard_lets_a_healthy_link_be():
    trial = run("loop-guard-deadlock")
    assert trial["failures"] == [] and ports(trial, "B")["1"]["state"] == "forwarding"
    assert not any("LOOPGUARD" in entry.get("log", "") for entry in trial["timeline"])


def test_a_topology_change_late_in_tc_while_is_passed_on():
    trial = run("lost-topology-change", 6344)
    (probe,) = (p for p in trial["events"][1]["probes"] if (p["from"], p["to"]) == ("H1", "H7"))
    assert trial["failures"] == [] and probe["recovery_s"] <= 3.1


def test_a_loop_among_switches_without_a_tree_is_reported():
    path = CASES / "no-tree-hang.yaml"
    assert "a forwarding loop formed" in stplab("run", path, "--sim", status=1).stderr
    assert "warning: the forwarding ports form a loop" in stplab("check", path).stdout


def test_a_guarded_port_stays_blocked_through_a_restart():
    trial = run("restart-forgets-loop-guard")
    assert trial["failures"] == [] and ports(trial, "A")["2/2"]["inconsistent"] == "loop"
    assert {c["state"] for c in changes(trial, "A", "2/2") if c["at_s"] > 0} == {"blocking"}


def test_a_hold_down_outlasts_a_restart():
    trial = run("restart-in-hold-down")
    assert trial["failures"] == [] and figures(trial, "duplicates") == {0}
    assert figures(trial["events"][3], "lost") == {0}
    opened = [c["at_s"] for c in changes(trial, "A", "2/1") if c["state"] == "forwarding"]
    assert opened[-1] == pytest.approx(11 + 35, abs=0.1)


def test_a_tree_turned_off_and_on_settles_with_every_link_protected():
    trial = run("tree-off-and-on")
    protection = trial["final"]["protection"]
    assert trial["failures"] == [] and trial["final"]["ready"]
    assert [link["protected"] for link in protection["links"]] == [True] * 3
    assert sum("HANDOVER" in entry.get("log", "") for entry in trial["timeline"]) <= 4


def test_one_command_takes_every_port_out_of_a_bundle():
    trial = run("unbundle-crash")
    assert trial["failures"] == []
    assert list(ports(trial, "A")) == list(ports(trial, "B")) == ["1", "2"]


@pytest.mark.parametrize("mode", ["active", "desirable"])
def test_the_partner_is_told_at_once_that_a_port_has_left(mode):
    trial = run("unbundle-loop", active=mode)
    assert trial["failures"] == [] and figures(trial, "duplicates") == {0}
    (told,) = (
        c for c in trial["timeline"] if c["switch"] == "A" and "UNBUNDLE" in c.get("log", "")
    )
    assert told["at_s"] == pytest.approx(1, abs=0.01)
    assert ports(trial, "A")["Po1"]["members"] == ports(trial, "B")["Po1"]["members"] == ["2"]


@pytest.mark.parametrize("model_seed", [None, 1, 2])
@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_oracle_finds_no_fault(path, model_seed):
    verdict = judge(load_lab(path), model_seed)
    assert verdict.kind is None, verdict.message
    assert verdict.judged or path.stem == "no-tree-hang"


@pytest.mark.parametrize("name", ["frames-outlast-a-flush", "replacement-times-out"])
def test_a_restart_among_silent_links_with_delay_ends_in_the_right_tree(name):
    verdict = judge(parse_lab((CASES / f"{name}.yaml").read_text()))
    assert verdict.kind is None and verdict.judged


def test_a_successor_takes_a_port_for_open_until_its_closing_was_confirmed():
    verdict = judge(load_lab(CASES / "closing-lost-with-its-controller.yaml"), 10)
    assert verdict.kind is None and verdict.judged
