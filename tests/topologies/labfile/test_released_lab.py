"""A lab file as stplab 0.1.0 wrote it, with every default filled in."""

from pathlib import Path

from ruamel.yaml import YAML

from stplab.topologies import load_lab

RELEASED = Path(__file__).with_name("lab-0.1.0.json")


def test_it_opens_whole():
    assert load_lab(RELEASED).resolved == YAML(typ="safe").load(RELEASED)
