from stplab.cli.terminal.trees import print_trees
from stplab.experiments import run_lab
from stplab.topologies import load_lab


def test_the_trees_end_with_a_line_for_each_problem(capsys):
    status = run_lab(load_lab("ring,3", protect=True), sim=True)["trials"][0]["final"]
    status["problems"] = [
        {"switch": "s1", "kind": "rules", "message": "its rules are gone"},
        {"switch": "s2", "kind": "rules", "message": "so are these"},
    ]
    print_trees(status)
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "Problem (s1): its rules are gone",
        "Problem (s2): so are these",
    ]
