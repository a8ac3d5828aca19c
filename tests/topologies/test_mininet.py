import subprocess
import sys

import pytest

from stplab.topologies import LabError, load_lab
from stplab.topologies.mininet_topo import LabTopo

from judges import CHECKOUT
from scenario import lab_of


def test_a_topo_file_is_a_lab():
    lab = load_lab(f"{CHECKOUT}/examples/square_topo.py:square,bandwidth=10")
    assert (list(lab.switches), len(lab.hosts)) == (["s1", "s2", "s3", "s4"], 4)
    assert [(port.number, port.speed) for port in lab.switches["s1"].ports] == [
        (1, 10),
        (2, 100),
        (3, 10),
    ]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\nraise KeyError(3)\n", "mine.py:2: running it raised KeyError"),
        ("x = (\n", "SyntaxError"),
        ("", "no topology"),
    ],
)
def test_a_broken_topo_file_is_explained(source, message, tmp_path):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(LabError, match=message):
        load_lab(tmp_path / "mine.py")


def test_a_topo_keeps_plain_names_and_replaces_the_rest():
    topo = LabTopo(
        lab_of("{switches: ['a;b', s1], hosts: [C], links: [['a;b:7', 's1:2'], [C, s1]]}")
    )
    assert topo.names == {"a;b": "s2", "s1": "s1", "C": "C"}
    assert topo.port("s2", "s1") == (7, 2)


def test_the_api_example():
    command = [sys.executable, CHECKOUT / "examples/measure.py", "--sim"]
    slow, fast = subprocess.run(
        command, capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert slow.startswith("stp (sim): 30.0") and fast.startswith("rstp (sim): 0.0")
