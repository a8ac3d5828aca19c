"""The ping test, with each mechanism in a lab of its own and all of them side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

from ...controller.json_types import Json
from ...topologies import load_lab
from ...topologies.model import Lab
from ..backends.sim.network import SimNetwork
from ..results.result_file import FORMAT
from ..trials.run import HELLO, run_setups
from ..trials.setups import Backend, Setup
from ..trials.trial import Trial
from ..trials.workers import Workers, side_by_side


@dataclass(frozen=True)
class Case:
    lab: str
    mechanism: str
    event: int
    failure: str
    cisco: str


CASES = (
    Case("direct", "802.1D", 0, "direct", "30 s"),
    Case("uplinkfast", "UplinkFast", 0, "direct", "1-5 s"),
    Case("uplinkfast", "UplinkFast", 1, "uplink returns", "-"),
    Case("rstp", "RSTP", 0, "direct", "under 1 s"),
    Case("protection", "Protection", 0, "direct", "-"),
    Case("indirect", "802.1D", 0, "indirect", "50 s"),
    Case("backbonefast", "BackboneFast", 0, "indirect", "30 s"),
    Case("rstp", "RSTP", 2, "indirect", "under 1 s"),
    Case("protection", "Protection", 2, "silent", "-"),
    Case("dead-root", "RSTP", 0, "root dies", "-"),
    Case("dead-root-protected", "Protection", 0, "root dies", "-"),
    Case("link-up", "802.1D", 0, "host link-up", "30 s"),
    Case("portfast", "PortFast", 0, "host link-up", "at once"),
)

# Labs that count milliseconds take turns, or their cuts would compete for the processors.
_STAGGER = 0.5


def demo_labs() -> dict[str, Lab]:
    return {case.lab: load_lab(case.lab) for case in CASES}


def expected_seconds(lab: Lab) -> float:
    """How long a live run takes in protocol seconds, by a rehearsal in the simulator."""
    elapsed = [0.0]
    network = SimNetwork(replace(lab, probes=()))
    Trial(network, lambda _, time: elapsed.append(time)).run(patient=False)
    return max(elapsed) + 1


def run_demo(backend: Backend, progress: Callable[[str, str, float], None]) -> Json:
    """`progress` gets a lab's name, its step and its protocol seconds so far."""
    labs = demo_labs()
    backend = replace(backend, crowded=not backend.sim)
    tasks = [
        partial(_run, lab, backend, n, partial(progress, lab.name))
        for n, lab in enumerate(labs.values())
    ]
    results = dict(zip(labs, side_by_side(tasks)))
    first = next(iter(results.values()))
    return {
        "format": FORMAT,
        "backend": first["backend"],
        "speed": first["speed"],
        "cases": [_figures(case, results[case.lab]) for case in CASES],
        "results": list(results.values()),
    }


def _run(lab: Lab, backend: Backend, index: int, progress: Callable[[str, float], None]) -> Json:
    script = partial(Trial.run, phase=index * _STAGGER % HELLO, patient=False)
    (result,) = run_setups([Setup(lab, backend, [[script]])], Workers(), progress=progress)
    progress("done", math.inf)
    return result


def _figures(case: Case, result: Json) -> Json:
    probe = result["trials"][0]["events"][case.event]["probes"][0]
    return {
        "lab": case.lab,
        "mechanism": case.mechanism,
        "failure": case.failure,
        "cisco": case.cisco,
        "interval": result["environment"]["lab"]["probes"][0]["interval"],
        **probe,
    }
