import csv
import random

import pandas
import pytest
from pytest import approx

from stplab.experiments import load_result, run_study
from stplab.experiments.results.json_schema import RESULT
from stplab.experiments.results.stats import median_interval
from stplab.experiments.trials import run
from stplab.experiments.trials.setups import Backend, Setup
from stplab.topologies import load_lab

from command_line import stplab, stplab_json

STUDY = ("reroute", "--sim", "--vary", "lag=1ms,5ms", "--vary", "protection=false,true")


def test_every_combination_is_run_saved_and_tabled(tmp_path):
    done = stplab("run", *STUDY, "--set", "control-delay=1ms", "--trials", 6, cwd=tmp_path)
    rows = [line.split() for line in done.stdout.splitlines() if "down s1:1" in line]
    assert [row[:2] for row in rows] == [
        [lag, p] for lag in ("1ms", "5ms") for p in ("false", "true")
    ]
    assert "95% interval" in done.stdout and "simulated" in done.stdout
    result = load_result(tmp_path / "results/study")
    RESULT.validate_python(result)
    assert result["trials"][0]["params"] == {
        "lag": "1ms",
        "protection": "false",
        "control-delay": "1ms",
    }
    assert result["study"]["cells"][3]["environment"]["lab"]["links"][0]["delay"] == "0.005s"
    with open(tmp_path / "results/study/result.csv", encoding="utf-8-sig") as file:
        last = list(csv.DictReader(file))[-1]
    assert (last["lag"], last["protection"], last["trial"], last["rtt_after_s"]) == (
        "5ms",
        "True",
        "6",
        "0.03",
    )
    stplab("report", "results/study", cwd=tmp_path)
    assert "4 of 4" in stplab("compare", "results/study", "results/study", cwd=tmp_path).stdout


def test_a_sweep_varies_the_labs_own_name(tmp_path):
    varied = "--vary", "n=3,5", "--vary", "mode=stp,rstp"
    result = stplab_json("sweep", "ring,${n}", "--sim", *varied, cwd=tmp_path)
    RESULT.validate_python(result)
    failures = [cell["summaries"][0] for cell in result["study"]["cells"]]
    assert [(f["event"], f["n"]) for f in failures] == [("each failure", n) for n in (2, 2, 4, 4)]
    assert [f["worst_s"] > 29 for f in failures] == [True, False, True, False]


def test_the_figures_do_not_depend_on_how_trials_are_spread(tmp_path):
    (tmp_path / "lossy.yaml").write_text(
        "switches: [A]\nhosts: [C, S]\nlinks: [{ends: [C, A], loss: '${p}'}, [S, A]]\n"
        "probes: [{from: C, to: S}]\nduration: 10s"
    )
    alone, spread, other = (
        run_study(tmp_path / "lossy.yaml", {"p": ["5%", "9%"]}, sim=True, trials=3, **options)
        for options in ({}, {"jobs": 2}, {"seed": 1})
    )
    lost = [[row["lost"] for row in rows] for rows in (alone, spread, other)]
    assert lost[0] == lost[1] != lost[2] and len(set(lost[0])) > 2


def test_rows_go_into_pandas_and_a_taken_name_is_kept_apart():
    frame = pandas.DataFrame(run_study("ring,${to}", {"to": [3, 4]}, sweep="down", sim=True))
    assert list(frame.groupby("param_to").to.nunique()) == [2, 3]
    assert frame.outage_s.max() > 29 and set(frame.controller) == {"stplab"}


def test_an_interrupted_study_goes_on_and_a_changed_one_does_not(tmp_path):
    def study(stop_at=None, lags=("1ms", "5ms")):
        finished = []

        def progress(step, _):
            finished.extend([step] * step.endswith("done"))
            if len(finished) == stop_at:
                raise KeyboardInterrupt

        options = {"sim": True, "trials": 3, "out": tmp_path, "progress": progress}
        return run_study("reroute", {"lag": lags}, **options), finished

    with pytest.raises(KeyboardInterrupt):
        study(stop_at=5)
    assert len(study(lags=("1ms", "6ms"))[1]) == 6
    rows, finished = study()
    assert len(finished) == 2 and "left" in finished[-1]
    assert load_result(tmp_path)["study"]["resumed_trials"] == 4
    assert rows == study()[0] and not list(tmp_path.glob("*.jsonl"))


def test_live_cells_take_turns_in_a_seeded_order():
    setups = [Setup(load_lab("direct"), Backend(), [[None]] * 20) for _ in range(3)]
    one, again, other = ([job.setup for job in run._in_turns(setups, seed)] for seed in (0, 0, 1))
    rounds = {tuple(one[n : n + 3]) for n in range(0, 60, 3)}
    assert one == again != other and len(rounds) > 3 and all(len(set(r)) == 3 for r in rounds)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vary", "lag"], "NAME=A,B,C"),
        (["--vary", "lag=1ms,1ms"], "all different"),
        (["--vary", "lag=1ms,soon"], '"soon" is not a time'),
        (["--vary", "lagg=1ms,2ms"], 'did you mean "lag"'),
        (["--vary", "lag=1ms", "--set", "lag=2ms"], "both varied and set"),
        (["--vary", "mode=stp,rstp", "--mode", "stp"], "--mode too"),
        ([f"--vary={n}={','.join(map(str, range(40)))}" for n in "ab"], "over 1,000 cells"),
    ],
)
def test_a_wrong_study_stops_before_it_starts(options, words, tmp_path):
    assert words in stplab("run", "reroute", "--sim", *options, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_the_interval_is_by_the_ranks_of_the_tables():
    assert median_interval(range(1, 21)) == (6, 15, approx(0.9586, abs=1e-4))
    assert median_interval([1, 2, 3, 4, 5, None]) == (1, None, approx(0.9688, abs=1e-4))
    assert median_interval([3, 1, 2]) == (1, 3, 0.75)


def test_the_interval_holds_the_true_median_as_often_as_it_says():
    rng = random.Random(0)
    intervals = [
        median_interval([rng.lognormvariate(0, 2) for _ in range(15)]) for _ in range(4000)
    ]
    assert sum(low <= 1 <= high for low, high, _ in intervals) / 4000 == approx(
        intervals[0][2], abs=0.01
    )
