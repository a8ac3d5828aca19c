import copy

import pytest

from stplab.cli.terminal.campaigns import print_changes
from stplab.experiments import run_lab
from stplab.experiments.results.comparison import compare
from stplab.topologies import LabError, load_lab

from scenario import lab_of, triangle_text


def bench_result(outages, backend="live", **more):
    cell = {"topology": "triangle", "fault": "direct", "contender": "rstp", "outages_s": outages}
    return {"backend": backend, "speed": 1, "environment": {}, "cells": [{**cell, **more}]}


def verdicts(old, new):
    return [change.verdict for change in compare(old, new, "new")]


NOISY = [0.005, 0.009, 0.006, 0.012, 0.007, 0.005, 0.011, 0.006]


@pytest.mark.parametrize(
    ("new", "verdict"),
    [
        ([s + 0.001 for s in NOISY], "same"),
        ([3 * s for s in NOISY], "worse"),
        ([*NOISY, None], "worse"),
        ([0.001] * 8, "better"),
        ([0.02], "same"),
        ([0.04], "worse"),
        ([0.002, 0.002, 0.002, 0.02, 0.03, 0.03, 0.03], "same"),
    ],
)
def test_only_a_change_beyond_noise_counts(new, verdict):
    assert verdicts(bench_result(NOISY), bench_result(new)) == [verdict]


@pytest.mark.parametrize(
    ("old", "new", "verdict"), [(30, 31, "same"), (30, 32, "worse"), (0.001, 0.0025, "same")]
)
def test_a_simulated_change_must_pass_a_share_and_a_time(old, new, verdict):
    assert verdicts(bench_result([old], "sim"), bench_result([new], "sim")) == [verdict]


def some(unhealed, of, outage=0.01):
    return bench_result([None] * unhealed + [outage] * (of - unhealed))


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        (some(1, 20), some(9, 20), "worse"),
        (some(9, 20), some(1, 20), "better"),
        (some(15, 20), some(19, 20), "worse"),
        (some(1, 10), some(2, 20), "same"),
        (some(20, 20), some(20, 20), "same"),
        (some(20, 20), some(0, 20), "better"),
        (some(1, 20), some(0, 20, outage=30), "worse"),
        (some(12, 20), some(12, 20, outage=30), "worse"),
    ],
)
def test_never_healing_is_the_worst_result(old, new, verdict):
    assert verdicts(old, new) == [verdict]


def test_the_counts_that_never_healed_are_printed(capsys):
    print_changes(compare(some(1, 20), some(9, 20), "new"))
    printed = " ".join(capsys.readouterr().out.split())
    assert "10.0 ms (1 of 20 never healed) 10.0 ms (9 of 20 never healed) worse" in printed


def test_more_gaps_are_a_regression_though_the_longest_is_the_same():
    old = run_lab(load_lab("direct"), sim=True)
    new = copy.deepcopy(old)
    assert verdicts(old, new) == ["same"]
    new["trials"][0]["events"][0]["probes"][0].update(total_loss_s=45, gap_count=2)
    assert verdicts(old, new) == ["same", "worse"] and verdicts(new, old) == ["same", "better"]


@pytest.mark.parametrize("harm", [{"loops": 1}, {"converged_s": None}, {"not_ready": [{}]}])
def test_a_new_loop_or_a_network_that_does_not_settle_is_a_regression(harm, capsys):
    old = run_lab(load_lab("direct"), sim=True)
    new = {**old, "trials": [{**old["trials"][0], **harm}]}
    assert verdicts(old, new) == ["same", "worse"] and verdicts(new, new) == ["same"]
    print_changes(compare(old, new, "new"))
    assert "did not recover" not in capsys.readouterr().out


def test_repeats_of_an_event_are_compared_each_with_its_own():
    events = "[{at: 1, down: C}, {at: 2, up: C}, {at: 3, down: C}, {at: 4, up: C}]"
    lab = lab_of(triangle_text(extra=f"probes: [{{from: C, to: S}}]\nevents: {events}"))
    old = run_lab(lab, sim=True)
    new = copy.deepcopy(old)
    new["trials"][0]["events"][1]["probes"][0].update(sent=0, outage_s=None)
    assert verdicts(old, new) == ["same", "missing", "same", "same"]


def test_a_change_within_two_probe_intervals_is_noise():
    old = run_lab(load_lab("portfast"), sim=True)
    for growth, verdict in ((0.015, "same"), (0.025, "worse")):
        new = copy.deepcopy(old)
        new["trials"][0]["events"][0]["probes"][0]["outage_s"] += growth
        assert verdicts(old, new) == [verdict]


def test_results_of_different_backends_are_refused():
    with pytest.raises(LabError, match="another backend"):
        compare(bench_result([1]), bench_result([1], "sim"), "new")


def test_an_improvement_must_be_beyond_noise_too():
    wide = [0.002, 0.002, 0.002, 0.02, 0.03, 0.03, 0.03]
    assert verdicts(bench_result(wide), bench_result(NOISY)) == ["same"]


def test_a_slight_rise_in_the_share_that_never_healed_is_worse():
    assert verdicts(some(2, 20), some(3, 20)) == ["worse"]


def test_few_live_trials_and_faster_timers_are_allowed_more():
    assert verdicts(bench_result([30]), bench_result([32])) == ["same"]
    old, new = ({**bench_result([outage] * 5), "speed": 10} for outage in (0.05, 0.06))
    assert verdicts(old, new) == ["same"]
