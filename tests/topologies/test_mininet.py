import re
import subprocess
import sys

import pytest

from stplab.topologies import LabError, load_lab
from stplab.topologies.mininet_topo import LabTopo

from command_line import stplab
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
        ("", "no Topo class"),
    ],
)
def test_a_broken_topo_file_is_explained(source, message, tmp_path):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(LabError, match=message):
        load_lab(tmp_path / "mine.py")


@pytest.mark.parametrize(
    ("switches", "warning"),
    [
        ({"s1": None, "t1": None, "s2": None}, 's1 and t1 share datapath ID 1 .*"t1", dpid="3"'),
        ({"s10": None, "core": "00:0a", "x010y2": None}, "core, s10 and x010y2 share .* ID a "),
        ({"s1": None, "t1": "2", "left": None, "right": None}, None),
    ],
)
def test_check_warns_of_clashing_datapath_ids_in_a_topo_file(switches, warning, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from mininet.topo import Topo\n"
        "class Mine(Topo):\n"
        "    def build(self):\n"
        f"        made = [self.addSwitch(name, dpid=dpid) for name, dpid in {switches}.items()]\n"
        "        for pair in zip(made, made[1:]): self.addLink(*pair)\n"
    )
    output = stplab("check", tmp_path / "mine.py").stdout
    assert re.search(f"warning: .*{warning}", output) if warning else "datapath" not in output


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
