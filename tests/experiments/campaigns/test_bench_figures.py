from pytest import approx

from stplab.experiments.campaigns.bench.bench_topologies import bench_topology
from stplab.experiments.campaigns.bench.failover import plan_cells, summarise_cells
from stplab.experiments.campaigns.bench.failover_trial import describe_loss
from stplab.experiments.campaigns.bench.suites.many_vlans import judge_recovery
from stplab.experiments.campaigns.bench.targets import judge
from stplab.experiments.results.journal import Journal
from stplab.experiments.views.tables import bench_table


def timed(outage, total=None, refused="", settled=True):
    return {
        "outage_s": outage,
        "total_loss_s": total or outage,
        "recovery_s": total or outage,
        "gap_count": 2 if total else 1,
        "settled": settled,
        "longest_pause_s": 0,
        "refused": refused,
    }


def summarised(folder, ours, peer, peer_with_cache):
    cells, journal = plan_cells(["fattree"], ["each-link"], ["rstp", "ovs-rstp"]), Journal(folder)
    for cell, trials in zip(cells, (ours, peer, peer_with_cache)):
        for trial in trials:
            journal.add({**cell._asdict(), **trial})
    return summarise_cells(cells, journal)


def test_a_peers_better_way_is_the_one_that_heals(tmp_path):
    quick = [timed(0.001), timed(0.001), timed(None)]
    _, peer = summarised(tmp_path, [], quick, [timed(0.009)] * 3)
    assert (peer["flow_cache"], peer["other_way"]["never_healed"]) == (True, 1)


def test_a_way_whose_trials_were_all_refused_is_not_the_better(tmp_path):
    _, peer = summarised(tmp_path, [], [timed(None, refused="off the path")], [timed(None)])
    assert (peer["flow_cache"], peer["trials"]) == (True, 1)


def test_a_second_gap_is_shown_and_counts_against_a_target(tmp_path):
    ours = [timed(0.004, total=0.008), timed(0.004, total=0.12), timed(0.004, settled=False)]
    cells = summarised(tmp_path, ours, [timed(0.002, total=0.005)], [])
    assert bench_table(cells).rows[0][5:] == [
        *["4.0 ms"] * 3,
        *["", ""],
        "2 had several gaps (up to 2): total loss 8.0 ms, max 120 ms; 1 never settled",
    ]
    (ratio,) = judge(cells)
    assert (ratio["ratio"], ratio["met"]) == (approx(1.6), False)


def test_one_trial_that_never_healed_misses_a_target_and_flatters_none(tmp_path):
    ours, peer = [timed(0.001), timed(0.001), timed(None)], [timed(0.002), timed(None), timed(None)]
    (ratio,) = judge(summarised(tmp_path, ours, peer, []))
    assert (ratio["ratio"], ratio["met"]) == (0.5, False)


def test_one_lossy_trial_of_a_planned_change_or_one_duplicate_misses_a_target(tmp_path):
    (cell,), journal = (
        plan_cells(["torus"], ["planned"], ["protection", "ovs-rstp"]),
        Journal(tmp_path),
    )
    met = []
    for trial in (timed(0), timed(0.001), {**timed(0), "duplicates": 1}):
        journal.add({**cell._asdict(), **trial})
        met.append([target["met"] for target in judge(summarise_cells([cell], journal))])
    assert met == [[True, True], [False, True], [False, False]]


def test_a_double_cut_takes_a_link_and_its_detour_and_leaves_a_path():
    (only,) = bench_topology("triangle").fault_cases("double")
    assert [event.target for event in only.events] == ["A:2/1", "D1:1/1"]
    cases = bench_topology("mesh").fault_cases("double")
    assert len(cases) == 6 and all(len({event.link for event in c.events}) == 2 for c in cases)


def test_many_vlans_leaves_out_a_refused_trial():
    refused = timed(0, refused="off the path")
    verdict = judge_recovery("x", [timed(0.2), refused, timed(0.1)])
    assert (verdict["measured"], verdict["met"]) == (
        "200 ms (worst of 2); 1 refused: off the path",
        True,
    )
    for trials in ([refused], [timed(0.1), timed(None)], [timed(0.1, total=0.3)]):
        assert not judge_recovery("x", trials)["met"]


def test_a_suites_cut_in_words():
    trials = timed(0.2), timed(0.2, total=0.3), timed(None), timed(None, refused="off the path")
    assert list(map(describe_loss, trials)) == [
        "lost 200 ms",
        "lost 300 ms in 2 gaps",
        "never healed",
        "was refused: off the path",
    ]


def test_the_longest_pause_is_of_any_trial(tmp_path):
    ours, _ = summarised(tmp_path, [timed(0), {**timed(0), "longest_pause_s": 0.02}], [], [])
    assert ours["longest_pause_s"] == 0.02
