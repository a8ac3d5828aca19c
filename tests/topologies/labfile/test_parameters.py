import pytest

from stplab.topologies import LabError, load_lab, parse_lab

LAB = """\
name: costs ${dollars}
params: {lag: 5ms, first: A}
switches: {"${first}": , B: }
links: [{ends: ["${first}", B], delay: "${lag}"}]
"""


def test_defaults_are_put_in_and_other_text_stays():
    lab = parse_lab(LAB)
    assert (lab.name, [*lab.switches], lab.flight_time) == ("costs ${dollars}", ["A", "B"], 0.005)


def test_a_given_value_replaces_the_default_and_is_not_expanded_again():
    lab = parse_lab(LAB, params={"lag": "1ms", "dollars": "${lag}"})
    assert (lab.name, lab.flight_time) == ("costs ${lag}", 0.001)


def test_a_parameter_may_stand_in_the_labs_name():
    assert len(load_lab("ring,${n}", params={"n": 5}).switches) == 5


def test_built_in_names_replace_the_labs_keys():
    lab = load_lab(
        "protection", params={"protection": False, "mode": "stp", "control-delay": "2ms"}
    )
    assert (lab.protection, lab.mode, lab.control_delay) == (False, "stp", 0.002)


@pytest.mark.parametrize(
    ("text", "params", "words"),
    [
        (LAB, {"lags": "1ms"}, 'no parameter "lags" .did you mean "lag"'),
        (LAB, {"lag": "soon"}, 'lab:4: delay: "soon" is not a time'),
        (LAB, {"mode": "mst2"}, "mode is stp, rstp or mst"),
        (LAB.replace('"${lag}"', "${lag}"), {}, "lab:4: .*put a parameter in quotes"),
        ("params: {controller: evil.py}\nswitches: [A]", {}, "cannot choose a controller"),
        ("params: {a: [1, 2]}\nswitches: [A]", {}, "a needs one value"),
        ("params: [a]\nswitches: [A]", {}, "must be a mapping"),
        (
            f"params: {{a: {'x' * 1000}}}\nname: {'${a}' * 9000}\nswitches: [A]",
            {},
            "expand to over",
        ),
    ],
    ids=range(8),
)
def test_a_fault_is_named(text, params, words):
    with pytest.raises(LabError, match=words):
        parse_lab(text, params=params)


def test_a_default_that_is_written_nowhere_gets_a_warning():
    assert "written nowhere" in parse_lab("params: {a: 1}\nswitches: [A]").warnings[0]
