import csv
import io
from xml.etree import ElementTree

from stplab.experiments import run_lab
from stplab.experiments.campaigns.bench.run import Selection, run_bench
from stplab.experiments.campaigns.sweep import sweep_lab
from stplab.experiments.results.exports import as_csv, as_junit
from stplab.experiments.results.journal import Journal
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab

from scenario import lab_of, triangle_text


def rows_of(result):
    return list(csv.DictReader(io.StringIO(as_csv(result).decode("utf-8-sig"))))


def run(extra, a="", **options):
    return run_lab(lab_of(triangle_text(a=a, extra=extra)), sim=True, **options)


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_the_first_columns_stay_where_scripts_expect_them():
    names = ",".join(rows_of(run(""))[0])
    assert names.startswith(
        "lab,backend,trial,at_s,action,target,from,to,kind,outage_s,sent,lost,duplicates,on_path,"
    )


def test_never_recovering_is_told_from_sending_nothing():
    events = "[{at: 0.5, down: 'A:2/2'}, {at: 1.5, down: C}, {at: 2.1, down: S}, {at: 2.2, up: C}, {at: 3.5, up: S}]"
    rows = rows_of(run(f"probes: [{{from: C, to: S, interval: 1s}}]\nevents: {events}"))
    assert columns(rows, "outcome", "outage_s") == [
        ("no loss", "0.0"),
        ("never recovered", ""),
        ("nothing sent", ""),
        ("never recovered", ""),
        ("no loss", "0.0"),
    ]


def test_a_row_says_how_it_was_measured():
    result = run_lab(load_lab("count-to-infinity"), sim=True, trials=2, seed=7)
    result["trials"][1].update(loops=3, failures=["a loop"])
    rows = rows_of(result)
    assert columns(rows, "trial", "loops", "passed") == [("1", "0", "True"), ("2", "3", "False")]
    assert set(columns(rows, "mode", "protection", "speed", "seed", "interval_s", "outcome")) == {
        ("rstp", "False", "1", "7", "0.02", "recovered")
    }
    (probe,) = result["trials"][0]["events"][0]["probes"]
    assert columns(rows, "gaps", "total_loss_s", "recovery_s")[0] == tuple(
        str(probe[key]) for key in ("gap_count", "total_loss_s", "recovery_s")
    )


def test_the_mode_is_what_the_switches_ran():
    rows = rows_of(run("protection: true", a="spanning-tree mode rapid-pvst"))
    assert columns(rows, "mode", "protection") == [("mixed", "True")]


def test_a_run_without_events_has_rows():
    rows = rows_of(run("probes: [{from: C, to: S}, {from: S, to: C}]\nduration: 1s"))
    assert columns(rows, "action", "target", "from", "sent") == [
        ("whole run", "", "C", "120"),
        ("whole run", "", "S", "120"),
    ]
    rows = rows_of(run("", trials=2))
    assert columns(rows, "trial", "outcome", "sent") == [
        ("1", "no probe", ""),
        ("2", "no probe", ""),
    ]
    assert 29.9 < float(rows[0]["converged_s"]) < 30.1


def test_a_benchmarks_rows_and_cases(tmp_path):
    journal = Journal(tmp_path)
    cell = {"topology": "triangle", "fault": "direct", "contender": "rstp", "flow_cache": False}
    common = {"refused": "", "longest_pause_s": 0, "gap_count": 2, "settled": True}
    journal.add({**cell, **common, "outage_s": 0.01, "total_loss_s": 0.015, "recovery_s": 0.2})
    journal.add({**cell, **common, "outage_s": None, "total_loss_s": None, "recovery_s": None})
    selection = Selection(["failover"], ["triangle"], ["direct"], ["rstp"], 2, 0, seed=4)
    result = run_bench(selection, journal, print)
    assert as_csv(result).decode("utf-8-sig").splitlines() == [
        "backend,topology,fault,contender,flow_cache,trial,outage_s,healed,"
        "outcome,recovery_s,total_loss_s,gaps,interval_s,mode,protection,speed,seed,"
        "control_messages,control_bytes,rules_after",
        "live,triangle,direct,rstp,False,1,0.01,True,recovered,0.2,0.015,2,0.001,rstp,False,1,4,,,",
        "live,triangle,direct,rstp,False,2,,False,never recovered,,,2,0.001,rstp,False,1,4,,,",
    ]
    result["targets"] = [{"target": t, "measured": "2 x", "met": t == "a"} for t in "ab"]
    suite = ElementTree.fromstring(as_junit(result))[0]
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert [len(case) for case in suite] == [0, 1]


def test_a_sweeps_rows_tell_the_pairs_that_were_cut_off():
    rows = rows_of(sweep_lab(load_lab("ring,3"), "switch", Backend(sim=True), Workers()))
    assert columns(rows[:3], "cut_off", "outcome") == [
        ("True", "never recovered"),
        ("True", "never recovered"),
        ("False", "recovered"),
    ]
