import pytest

from stplab.experiments.review.design_warnings import review
from stplab.experiments.review.prediction import converged_network
from stplab.topologies import load_lab

from scenario import lab_of, triangle_text

UPLINKFAST = "set spantree uplinkfast enable"


def findings(lab):
    network = converged_network(lab)
    return {
        finding.kind: finding.message for finding in review(lab, network, network.take_notices())
    }


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (triangle_text(a=UPLINKFAST, every="set spantree backbonefast enable"), ""),
        (triangle_text(a="set spantree backbonefast enable"), "backbonefast-partial"),
        (triangle_text(a="set spantree portfast 2/1 enable"), "portfast-toward-switch"),
        (triangle_text(d1=f"{UPLINKFAST};set spantree priority 0"), "uplinkfast-on-root"),
        (triangle_text(d1="set spantree hello 1"), "backup-root-timers"),
        (
            triangle_text(d1="set spantree root 1 dia 2", d2="set spantree root secondary 1 dia 2"),
            "timers-too-short",
        ),
        (triangle_text(d1="set spantree priority 16384"), "root-by-mac"),
        (triangle_text(d1="set trunk 2/1 on"), "inconsistent-port"),
        (
            f"{{switches: {{R: {{config: set spantree root}}, A: {{config: {UPLINKFAST}}}, B: }}, links: [[R, A], [A, B]]}}",
            "single-point uplinkfast-on-transit uplinkfast-no-alternate",
        ),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_each_warning_and_no_other(text, kinds):
    assert set(findings(lab_of(text))) == set(kinds.split())


def test_timers_that_only_a_failure_makes_too_short():
    wheel = {
        "switches": {"hub": {"config": "set spantree root"}, **dict.fromkeys("abcdefgh", "")},
        "links": [["hub", rim] for rim in "abcdefgh"]
        + [list(pair) for pair in zip("abcdefg", "bcdefgh")],
    }
    assert (
        "after losing hub, a diameter of 8"
        in findings(lab_of(str(wheel).replace("''", "")))["timers-too-short"]
    )


def test_a_network_wider_than_max_age():
    assert "21 hops from s1" in findings(load_lab("linear,22"))["too-wide"]
