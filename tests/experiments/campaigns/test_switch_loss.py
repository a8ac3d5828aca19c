import json
from pathlib import Path

import pytest

from stplab.experiments.review.design_warnings import review
from stplab.experiments.review.prediction import converged_network
from stplab.topologies import load_lab

from command_line import stplab

CASES = Path(__file__).parents[2] / "controller/fabric/protection"


def counts(source, **options):
    lab = load_lab(source, **options)
    network = converged_network(lab)
    findings = review(lab, network, network.take_notices())
    return [finding.message for finding in findings if finding.kind == "count-to-infinity"]


def test_check_says_what_each_switchs_loss_costs_with_protection_and_without():
    losses = json.loads(stplab("check", "dead-root", "--json").stdout)["switch_losses"]
    root, *others = losses
    assert root["switch"] == "s1" and root["plain_s"] > 1 and 0 < root["protected_s"] <= 0.01
    assert [(loss["plain_s"], loss["pairs_cut_off"]) for loss in others] == [
        (0, 1),
        (0, 0),
        (0, 0),
        (0, 1),
    ]
    assert "(simulated)" in stplab("check", "dead-root").stdout


def test_a_lab_that_is_too_large_for_that_is_told_what_to_run():
    found = json.loads(stplab("check", "ring,24", "--mode", "rstp", "--json").stdout)
    assert found["switch_losses"] == []
    assert any("--fault switch" in warning["message"] for warning in found["warnings"])


def test_one_cut_and_a_dead_root_are_warned_of():
    assert "S4:1-S2:2" in counts(str(CASES / "one-cut-counts-to-infinity.yaml"))[0]
    assert "after losing s1:" in counts("dead-root")[0]


@pytest.mark.parametrize(
    ("source", "options"),
    [("ring,8", {"mode": "rstp"}), ("rstp", {}), ("mesh,5", {}), ("dead-root", {"protect": True})],
)
def test_no_warning_without_a_cycle_beyond_the_failure_or_without_plain_rstp(source, options):
    assert counts(source, **options) == []
