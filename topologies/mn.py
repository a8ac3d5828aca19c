"""Labs for Mininet's own command: `mn --custom THIS_FILE --topo lab,uplinkfast`.

Mininet runs this file rather than importing it, so its imports are absolute.
"""

from __future__ import annotations

from typing import Any

from stplab.topologies import load_lab
from stplab.topologies.mininet_topo import LabTopo


def _lab_topo(*source: object, **switch_options: Any) -> LabTopo:
    return LabTopo(load_lab(",".join(map(str, source))), **switch_options)


topos = {"lab": _lab_topo}
