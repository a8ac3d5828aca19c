import json
from dataclasses import replace

from stplab.experiments import run_lab
from stplab.experiments.backends.live.options import LiveOptions
from stplab.experiments.trials.run import run_setups
from stplab.experiments.trials.setups import Backend, Setup
from stplab.experiments.trials.trial import Trial
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab

from command_line import stplab
from live import inside


def test_a_live_study_reuses_its_networks_and_every_trial_starts_alike(tmp_path):
    stplab("run", "reroute", "--vary", "protection=false,true", "--trials", 3, "--out", tmp_path)
    trials = json.loads((tmp_path / "result.json").read_text())["trials"]
    assert [trial["reused"] for trial in trials] == [False] * 2 + [True] * 4
    for trial in trials:
        (event,) = trial["events"]
        (probe,) = event["probes"]
        assert probe["on_path"] and probe["outage_s"] < 1 and probe["rtt_s"]["after"] >= 0.012
        assert event["control"]["by_type"]["port-status"] >= 2 and event["rules"]["before"] > 20
        assert {c["switch"] for c in trial["timeline"] if c["at_s"] < 0} == {"s1", "s2", "s3", "s4"}


def test_fresh_gives_each_trial_a_new_network():
    trials = run_lab(load_lab("reroute"), trials=2, fresh=True)["trials"]
    assert [trial["reused"] for trial in trials] == [False, False]


def leave_another_root(trial):
    result = trial.run()
    trial.network.execute("s3", "spanning-tree vlan 1 priority 0")
    return result


def test_a_network_that_does_not_come_back_is_replaced():
    lab, backend = replace(load_lab("reroute"), duration=1), Backend(live=LiveOptions(2))
    scripts = [[inside(leave_another_root)], [Trial.run], [Trial.run]]
    (result,) = run_setups([Setup(lab, backend, scripts)], Workers())
    assert [trial["reused"] for trial in result["trials"]] == [False, False, True]
