"""The files in released/ are as version 0.1.0 wrote them, less the white space."""

import copy
import json
from pathlib import Path

import pytest

from stplab.experiments import load_result, run_lab
from stplab.experiments.campaigns.sweep import sweep_lab
from stplab.experiments.results.comparison import compare
from stplab.experiments.results.migrations import with_all_figures
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab
from stplab.topologies.labfile.builder import build_lab
from stplab.topologies.labfile.document import Document

from command_line import stplab

RELEASED = Path(__file__).with_name("released")
LATER_FIGURES = "total_loss_s", "recovery_s", "gap_count", "interval_s", "resolution_s", "cut_off"


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("run", "silence a:1 ping x > y 5.0 s 5.2 s"),
        ("sweep", "power-off s1 h1 - h2, h1 - h3, h1 - h4 30.0 s"),
        ("bench", "triangle, direct: rstp at most 1 x ovs-rstp"),
    ],
)
def test_a_released_result_opens_whole_in_every_command(name, shown, page, tmp_path):
    path = RELEASED / f"{name}.json"
    assert load_result(path) == json.loads(path.read_text())
    assert "are the same" in stplab("compare", path, path).stdout
    stplab("plot", path, "--kind", "cdf", cwd=tmp_path)
    stplab("plot", path, "--kind", "rows", cwd=tmp_path)
    assert "a dot for each trial" in (tmp_path / "outages.svg").read_text()
    stplab("report", path, cwd=tmp_path)
    assert shown in " ".join(page.open(tmp_path / "report.html").text("body").split())
    assert page.errors() == []


def test_a_released_result_compares_with_todays():
    old = load_result(RELEASED / "run.json")
    new = run_lab(build_lab(Document(old["environment"]["lab"], "pair")), sim=True, trials=2)
    assert [change.verdict for change in compare(old, new, "new")] == ["same"] * 4
    new = sweep_lab(load_lab("ring,4"), "switch", Backend(sim=True), Workers())
    changes = compare(load_result(RELEASED / "sweep.json"), new, "new")
    assert len(changes) == 48 and "missing" not in [change.verdict for change in changes]


@pytest.mark.parametrize("fault", ["switch", "one-way"])
def test_the_later_figures_follow_from_the_rest(fault):
    lab = load_lab("mesh,4" if fault == "switch" else "linear,3", mode="rstp")
    result = sweep_lab(lab, fault, Backend(sim=True), Workers())
    older = copy.deepcopy(result)
    for probe in (probe for event in older["trials"][0]["events"] for probe in event["probes"]):
        for key in LATER_FIGURES:
            del probe[key]
    given = copy.deepcopy(older)
    for completed, event in zip(
        *(r["trials"][0]["events"] for r in (with_all_figures(older), result))
    ):
        for found, probe in zip(completed["probes"], event["probes"]):
            for key in LATER_FIGURES:
                assert found[key] == pytest.approx(probe[key], abs=1e-5), key
    assert older == given
