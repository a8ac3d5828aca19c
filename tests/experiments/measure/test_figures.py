"""What a probe's sends and answers come to, and how that is told."""

import math
import operator
from pathlib import Path

import pytest
from pytest import approx

from stplab.cli.terminal.results import print_demo, print_result
from stplab.experiments import run_lab
from stplab.experiments.campaigns.demo import run_demo
from stplab.experiments.measure.probe_log import ProbeLog, pace_of
from stplab.experiments.results.stats import interval, median, ratio_of_medians, summarise
from stplab.experiments.trials.setups import Backend
from stplab.experiments.views.plots.plot import plot
from stplab.experiments.views.tables import event_table
from stplab.topologies import LabError, load_lab, parse_lab
from stplab.topologies.labfile.builder import build_lab
from stplab.topologies.labfile.document import Document

from command_line import stplab, stplab_json
from scenario import lab_of, triangle_text

TCP_BACKOFF = Path(__file__).with_name("tcp-backoff.yaml")


def log_of(pattern):
    """One character a second: how many answers that send got."""
    log = ProbeLog()
    for time, answers in enumerate(pattern):
        log.record_sends([time], int(answers))
    return log


def run(extra, **options):
    return run_lab(lab_of(triangle_text(extra=extra)), sim=True, **options)


def rows_of(trials):
    table = event_table(trials)
    return [dict(zip((h.rstrip(">") for h in table.headings), row)) for row in table.rows]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("111", (0, 0, 0, 0)),
        ("1001", (2, 2, 2.5, 1)),
        ("100011011", (3, 4, 6.5, 2)),
        ("10110", (None, None, None, 2)),
        ("", (None, None, None, 0)),
    ],
)
def test_total_loss_counts_every_gap_and_recovery_runs_to_the_last(pattern, expected):
    seen = log_of(pattern).figures(0, len(pattern), origin=-10, event_time=0.5)
    assert (
        tuple(seen[k] for k in ("outage_s", "total_loss_s", "recovery_s", "gap_count")) == expected
    )


def test_a_window_sees_only_its_own_sends_and_counts_from_time_0():
    seen = log_of("0101100111010").figures(1, 11, origin=1)
    assert seen["gaps"] == [[1, 2], [4, 6], [9, None]] and (seen["sent"], seen["lost"]) == (10, 4)
    around = log_of("0101100111010").figures(1, 10, origin=1)["around"]
    assert [(reply["sequence"], reply["at_s"]) for reply in around] == [
        (n, n - 1) for n in (3, 4, 7, 8, 9)
    ]


def test_gaps_are_counted_beyond_those_that_are_kept():
    seen = log_of("01" * 1500).figures(0, 3000, origin=0)
    assert (len(seen["gaps"]), seen["gap_count"], seen["total_loss_s"]) == (1000, 1500, 1500)


@pytest.mark.parametrize(
    ("kind", "simulated", "speed", "expected"),
    [
        ("tcp", True, 1, (0.002, 0.002)),
        ("ping", False, 1, (0.002, 0.002)),
        ("ping", False, 10, (0.01, 0.01)),
        ("tcp", False, 10, (0.01, 1)),
    ],
)
def test_a_probe_states_its_true_interval_and_what_it_can_miss(kind, simulated, speed, expected):
    assert tuple(pace_of(kind, 0.002, simulated, speed).values()) == expected


def test_a_count_to_infinity_shows_its_other_gaps():
    result = run_lab(load_lab("count-to-infinity"), sim=True)
    (probe,) = result["trials"][0]["events"][0]["probes"]
    lengths = [end - start for start, end in probe["gaps"]]
    assert len(lengths) == probe["gap_count"] > 1
    assert probe["total_loss_s"] == approx(sum(lengths)) == approx(probe["lost"] * 0.02)
    assert probe["recovery_s"] == approx(probe["gaps"][-1][1] - 3)
    (row,) = rows_of(result["trials"])
    assert [row[key] for key in ("outage", "gaps", "total loss", "recovery")] == [
        f"{max(lengths):.1f} s",
        str(len(lengths)),
        f"{sum(lengths):.1f} s",
        f"{probe['recovery_s']:.1f} s",
    ]
    assert "total loss of a trial with several gaps" in plot({"": result}, "svg").decode()


def test_one_gap_needs_no_more_columns_unless_it_comes_late():
    result = run_lab(load_lab("direct"), sim=True)
    assert "recovery" not in rows_of(result["trials"])[0]
    assert "total loss" not in plot({"": result}, "svg").decode()
    result["trials"][0]["events"][0]["probes"][0]["recovery_s"] = 34
    assert rows_of(result["trials"])[0]["recovery"] == "34.0 s"


def test_the_demo_shows_several_gaps_too(capsys):
    demo = run_demo(Backend(sim=True), lambda *_: None)
    demo["cases"] = [case for case in demo["cases"] if case["gap_count"] <= 1]
    print_demo(demo)
    assert "total loss" not in capsys.readouterr().out
    demo["cases"][0].update(gap_count=2, total_loss_s=31.5, recovery_s=33)
    print_demo(demo)
    assert "direct 802.1D 30.0 s 2 31.5 s 33.0 s" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("values", "middle"),
    [([4, 1, 3, 2], 2.5), ([1, None, 2], 2), ([1, None], None), ([3, 1, None, 2], 2.5)],
)
def test_the_median_of_an_even_count_is_between_the_middle_two(values, middle):
    assert median(values) == middle


def test_the_95th_percentile_is_a_trials_own_figure():
    assert [summarise(range(1, n + 1))["p95_s"] for n in (1, 10, 40)] == [1, 10, 38]


def trials_with(*outages):
    trials = run_lab(load_lab("direct"), sim=True, trials=len(outages))["trials"]
    for trial, outage in zip(trials, outages):
        trial["events"][0]["probes"][0].update(outage_s=outage, recovery_s=outage)
    return trials


def test_a_runs_table_has_the_true_median_and_counts_what_never_recovered():
    (row,) = rows_of(trials_with(40, 10, 20, None))
    assert (row["median outage"], row["worst"]) == ("30.0 s", "did not recover")
    assert row[""] == "1 of 4 never recovered"


def test_a_trial_that_sent_nothing_is_not_one_that_never_recovered():
    trials = trials_with(None, 10, 20)
    trials[0]["events"][0]["probes"][0]["sent"] = 0
    (row,) = rows_of(trials)
    assert (row["median outage"], row["worst"], row[""]) == ("15.0 s", "20.0 s", "")
    assert rows_of(trials[:1])[0]["outage"] == "nothing sent"


def test_a_trial_that_never_converged_ranks_last(capsys):
    result = run_lab(load_lab("direct"), sim=True, trials=3)
    for trial, time in zip(result["trials"], (10, None, 20)):
        trial["converged_s"] = time
    print_result(result)
    assert "converged in 20.0 s (1 of 3 never became ready); loops: 0" in capsys.readouterr().out


def test_a_run_whose_events_only_look_still_shows_its_probes():
    result = run("probes: [{from: C, to: S}]\nevents: [{at: 1, switch: A, do: show spantree}]")
    assert [row["event"] for row in rows_of(result["trials"])] == ["whole run", "do A"]


def failures_of(event):
    return run(f"probes: [{{from: C, to: S}}]\nevents: [{{at: 1, {event}}}]")["trials"][0][
        "failures"
    ]


@pytest.mark.parametrize("figure", ["outage", "recovery"])
@pytest.mark.parametrize("bound", ["min", "max"])
def test_never_recovering_meets_no_bound_on_time(figure, bound):
    (failure,) = failures_of(f"down: C, expect: {{{figure}: {{{bound}: 1s}}}}")
    assert failure.endswith("C to S did not recover")


@pytest.mark.parametrize(
    ("expect", "fault"),
    [
        ("recovery: {min: 29s, max: 31s}", None),
        ("recovery: {max: 29s}", "had recovery 30.0 s, expected at most 29.0 s"),
        ("recovery: {min: 31s}", "had recovery 30.0 s, expected at least 31.0 s"),
        ("lost: {min: 3001, max: 3001}", None),
        ("lost: {max: 3000}", "had lost 3001, expected at most 3000"),
        ("duplicates: {min: 1}", "had duplicates 0, expected at least 1"),
    ],
)
def test_each_bound_is_judged(expect, fault):
    found = failures_of(f"down: 'A:2/1', expect: {{{expect}}}")
    assert found == ([f"lab:14: down A:2/1: C to S {fault}"] if fault else [])


def test_recovery_fails_where_the_longest_gap_passes():
    text = stplab("labs", "count-to-infinity").stdout
    lab = parse_lab(text.replace("outage: {max: 20s}", "outage: {max: 8s}, Recovery: {max: 8s}"))
    result = run_lab(lab, sim=True)
    (failure,) = result["trials"][0]["failures"]
    assert "had recovery" in failure
    again = build_lab(Document(result["environment"]["lab"], "again"))
    assert again.events[0].expectations == lab.events[0].expectations


def test_a_misspelt_bound_of_recovery_is_refused():
    with pytest.raises(LabError, match='did you mean "max"'):
        failures_of("down: C, expect: {recovery: {mx: 1s}}")


def test_a_run_lasts_until_tcp_has_tried_again():
    (trial,) = stplab_json("run", TCP_BACKOFF, "--sim")["trials"]
    assert [probe["outage_s"] for probe in trial["probes"]] == approx([4, 6.2], abs=0.1)
    assert trial["duration_s"] < 8


def test_the_wait_for_tcp_ends_where_no_retry_can_succeed():
    (trial,) = run("probes: [{from: C, to: S, kind: tcp}]\nevents: [{at: 1, down: C}]")["trials"]
    assert trial["probes"][0]["outage_s"] is None and trial["duration_s"] < 15


def test_a_slow_probe_gets_a_send_after_the_network_has_settled():
    (trial,) = run(
        "mode: rstp\nprobes: [{from: C, to: S, interval: 20s}]\n"
        "events: [{at: 19, down: C}, {at: 21, up: C}]"
    )["trials"]
    assert trial["probes"][0]["outage_s"] == approx(20)


def test_tcp_that_saw_no_stall_gives_its_bound_and_not_zero():
    probes = "probes: [{from: C, to: S}, {from: C, to: S, kind: tcp}]"
    (trial,) = run(f"{probes}\nevents: [{{at: 1, down: 'A:2/2'}}]")["trials"]
    assert [row["outage"] for row in rows_of([trial])] == ["0 ms", "under 10.0 ms"]


def test_the_table_adds_up_the_trials_and_a_loss_off_the_path_proves_something():
    trials = trials_with(1, 2)
    for trial, lost in zip(trials, (0, 7)):
        trial["events"][0]["probes"][0].update(lost=lost, gap_count=bool(lost), on_path=False)
    assert [rows_of(trials)[0][key] for key in ("lost", "")] == [
        "7",
        "1 of 2 were off this probe's path",
    ]
    assert "proves nothing" in rows_of(trials[:1])[0][""]


def test_the_interval_holds_95_percent_of_the_resampled_medians():
    """A median of five draws is the least value 5.8% of the time, and so within the interval."""
    assert interval([1, 2, 3, 4, 5], [0], operator.sub) == (1, 5)
    assert interval([None], [None], operator.sub) == (math.inf, math.inf)


def test_a_ratio_to_no_loss_at_all_is_unbounded():
    assert [ratio_of_medians([ours], [0])["ratio"] for ours in (0.001, 0)] == [None, 1]
