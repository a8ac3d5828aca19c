import json

import pytest

from stplab.topologies import LabError, load_lab, parse_lab

LAB = "switches: [A, B]\nlinks: [[A, B]]\n"


@pytest.mark.parametrize(
    ("keys", "check"),
    [
        ("", ("cfm", 0.002)),
        ("liveness: 25ms", ("cfm", 0.025)),
        ("liveness: 0", ("cfm", 0)),
        ("bfd: 10ms", ("bfd", 0.01)),
        ("bfd: 0", ("bfd", 0)),
    ],
)
def test_a_lab_runs_cfm_unless_it_sets_bfd_and_repeats_as_it_ran(keys, check):
    lab = parse_lab(LAB + keys)
    assert lab.liveness == (*check, 3) == parse_lab(json.dumps(lab.resolved)).liveness


def test_the_default_is_slower_for_more_links():
    intervals = [load_lab(f"ring,{size}").liveness.interval for size in (8, 9, 17, 101)]
    assert intervals == [0.003, 0.01, 0.03, 0.1]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("liveness: 3ms\nbfd: 10ms", "a link has one check"),
        ("liveness: 3.3ms", "whole milliseconds"),
        ("liveness: 70s", "whole milliseconds"),
    ],
)
def test_a_check_that_cannot_run_is_refused(keys, complaint):
    with pytest.raises(LabError, match=complaint):
        parse_lab(LAB + keys)
