"""The simulator beside real switches, on the cases that timers decide."""

from __future__ import annotations

from functools import partial
from typing import Iterator

from .....controller.json_types import Json
from .....topologies import load_lab
from ....trials.run import run_lab
from ....trials.workers import side_by_side
from ..targets import verdict

_TIMER_BOUND_LABS = ("direct", "indirect", "backbonefast", "link-up")


def agreement(datapath: str) -> Iterator[Json]:
    labs = [load_lab(name) for name in _TIMER_BOUND_LABS]
    results = side_by_side([partial(run_lab, lab, datapath=datapath) for lab in labs])
    for lab, result in zip(labs, results):
        live, simulated = (
            r["trials"][0]["events"][0]["probes"][0]["outage_s"]
            for r in (result, run_lab(lab, sim=True))
        )
        met = live is not None and simulated is not None and abs(live - simulated) <= 1
        yield verdict(
            f"{lab.name}: the simulator within 1 s of live",
            f"{_shown(simulated)} simulated, {_shown(live)} live",
            met,
        )


def _shown(outage: float | None) -> str:
    return "never healed" if outage is None else f"{outage} s"
