import csv
import io
import json
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

from pytest import approx

from stplab.experiments import run_lab
from stplab.experiments.campaigns.bench.failover import plan_cells, summarise_cells
from stplab.experiments.campaigns.bench.targets import judge
from stplab.experiments.results.exports import as_csv, as_junit
from stplab.experiments.results.journal import Journal
from stplab.experiments.results.stats import ratio_of_medians, summarise
from stplab.topologies import load_lab

from command_line import stplab, stplab_json
from judges import complaints, tshark
from scenario import lab_of


def test_a_sweep_fails_and_restores_each_link_and_waits_out_the_hold_down():
    (trial,) = stplab_json("sweep", "uplinkfast", "--sim")["trials"]
    assert [event["action"] for event in trial["events"]] == ["down", "up"] * 3
    outages = {(e["action"], e["target"]): e["probes"][0]["outage_s"] for e in trial["events"]}
    assert 47 <= outages["down", "D1:1/1"] <= 50 and outages["down", "A:2/1"] < 0.01
    assert trial["events"][4]["at_s"] - trial["events"][3]["at_s"] > 35


def test_a_sweep_states_its_sample():
    assert (
        "sample of 32 of the 45"
        in stplab("sweep", "ring,10", "--sim", "--mode", "rstp", "--fault", "switch").stdout
    )


def test_local_processes_give_the_same_result():
    arguments = "sweep", "torus,3,3", "--sim", "--mode", "rstp", "--seed", 3
    assert stplab_json(*arguments, "--jobs", 2)["trials"] == stplab_json(*arguments)["trials"]


def test_a_cluster_gives_the_same_result_though_a_worker_dies():
    from distributed import LocalCluster

    lab, killed = load_lab("indirect"), []
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:

        def kill_one(step, elapsed):
            if not killed:
                killed.append(cluster.workers[0].pid)
                os.kill(killed[0], signal.SIGKILL)

        spread = run_lab(
            lab, sim=True, trials=24, scheduler=cluster.scheduler_address, progress=kill_one
        )
    assert killed and spread["trials"] == run_lab(lab, sim=True, trials=24)["trials"]


def test_a_trial_that_never_healed_ranks_last():
    figures = summarise([0.001 * n for n in range(1, 20)] + [None])
    assert figures == {
        "trials": 20,
        "never_healed": 1,
        "median_s": 0.0105,
        "p95_s": 0.019,
        "max_s": None,
    }


def test_a_ratio_has_an_interval_round_it():
    figures = ratio_of_medians([18, 19, 20, 21, 22] * 4, [9, 10, 11] * 7)
    assert figures["ratio"] == 2 and 1.7 < figures["interval"][0] < 2 < figures["interval"][1] < 2.4


def test_compare_and_plot_from_saved_results(tmp_path):
    for folder, mode in (("fast", "rstp"), ("slow", "stp")):
        subprocess.run(
            [
                sys.executable,
                "-m",
                "stplab.cli",
                "run",
                "direct",
                "--sim",
                "--mode",
                mode,
                "--out",
                tmp_path / folder,
            ],
            capture_output=True,
        )
    assert "worse" in stplab("compare", tmp_path / "fast", tmp_path / "slow", status=1).stdout
    assert "better" in stplab("compare", tmp_path / "slow", tmp_path / "fast").stdout
    (tmp_path / "odd.json").write_text('{"format": 1, "trials": [3]}')
    assert (
        "not a whole result"
        in stplab("compare", tmp_path / "odd.json", tmp_path / "fast", status=2).stderr
    )
    stplab("plot", tmp_path / "slow", "--out", tmp_path / "a.svg")
    assert "direct (simulated)" in (tmp_path / "a.svg").read_text()


def test_names_stay_text_in_csv_and_failures_reach_junit():
    lab = {
        "name": "=cmd|<x>",
        "switches": ["A"],
        "hosts": ["@a", "1/2"],
        "links": [["@a", "A"], ["1/2", "A"]],
        "probes": [{"from": "@a", "to": "1/2"}],
        "events": [{"at": 1, "down": "@a", "expect": {"lost": {"max": 0}}}],
    }
    result = run_lab(lab_of(json.dumps(lab)), sim=True)
    (row,) = csv.DictReader(io.StringIO(as_csv(result).decode("utf-8-sig")))
    assert (row["lab"], row["from"], row["to"], row["backend"]) == (
        "'=cmd|<x>",
        "'@a",
        "'1/2",
        "sim",
    )
    assert "expected at most 0" in ElementTree.fromstring(as_junit(result)).find(".//failure").text


def test_a_simulated_capture_for_each_link(tmp_path):
    run_lab(load_lab("uplinkfast"), sim=True, pcap=tmp_path)
    captures = sorted(tmp_path.iterdir())
    assert [path.name for path in captures[:2]] == [
        "01-D1.1.1--D2.1.1.pcap",
        "02-A.2.1--D1.2.1.pcap",
    ]
    assert len(tshark(captures[1], "stp.type", only="stp")) > 30 and complaints(captures[1]) == []


def test_a_peer_keeps_its_better_figure_and_a_refused_trial_does_not_count(tmp_path):
    cells, journal = plan_cells(["fattree"], ["each-link"], ["rstp", "ovs-rstp"]), Journal(tmp_path)
    for cell, outage in zip(cells, (0.006, 0.009, 0.004)):
        for refusal in ("", "", "off the path"):
            journal.add(
                {
                    **cell._asdict(),
                    "outage_s": 0 if refusal else outage,
                    "longest_pause_s": 0,
                    "refused": refusal,
                }
            )
    journal.path.write_text(journal.path.read_text() + '\n{"cut off')
    ours, peer = summarise_cells(cells, Journal(tmp_path))
    assert (ours["trials"], peer["median_s"], peer["flow_cache"]) == (2, 0.004, True)
    (ratio,) = judge([ours, peer])
    assert (ratio["ratio"], ratio["met"]) == (approx(1.5), False)
