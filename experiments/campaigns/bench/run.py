"""A whole benchmark run, from its selection to its result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Iterator, Sequence

from ....controller.json_types import Json
from ...backends.other_controller.description import OtherController
from ...results.journal import Journal
from ...results.result_file import FORMAT, machine
from .contenders import CONTENDERS, guests
from .failover import Failover, plan_cells, summarise_cells
from .suites import (
    agreement,
    computing,
    instrument,
    liveness,
    many_vlans,
    mst,
    size,
    soaking,
    storm,
    throughput,
)
from .targets import judge

SUITES: dict[str, Callable[[str], Iterator[Json]]] = {
    "throughput": throughput.throughput,
    "vlans": many_vlans.vlans,
    "mst": mst.mst,
    "agreement": agreement.agreement,
    "simulator": computing.simulator,
    "size": size.size,
    "storm": storm.storm,
    "soak": soaking.long_runs,
    "detours": computing.detours,
    "repair": computing.repair,
    "liveness": liveness.liveness,
    "stall": liveness.stall,
    "configs": computing.configs,
    "links": instrument.links,
    "reuse": instrument.reuse,
}


@dataclass(frozen=True)
class Selection:
    suites: Sequence[str]
    topologies: Sequence[str]
    faults: Sequence[str]
    contenders: Sequence[str]
    trials: int
    slow_trials: int
    seed: int = 0
    datapath: str = "auto"
    others: Sequence[OtherController] = ()


def run_bench(selection: Selection, journal: Journal, report: Callable[[str], None]) -> Json:
    """Whatever the journal holds already is not measured again."""
    started = machine()
    others = guests(selection.others)
    contenders, names = {**CONTENDERS, **others}, [*selection.contenders, *others]
    cells = plan_cells(selection.topologies, selection.faults, names, contenders)
    cells = [
        c for c in cells if "failover" in selection.suites and (c.is_quick or selection.slow_trials)
    ]
    Failover(
        journal,
        selection.trials,
        selection.slow_trials,
        selection.seed,
        selection.datapath,
        report,
        contenders,
    ).run(cells)
    summaries = summarise_cells(cells, journal)
    targets = list(judge(summaries))
    for name in (name for name in SUITES if name in selection.suites):
        if not journal.find(suite=name):
            report(name)
            journal.add({"suite": name, "targets": list(SUITES[name](selection.datapath))})
        targets += journal.find(suite=name)[0]["targets"]
    known = {
        key: value
        for entry in journal.find(kind="environment")
        for key, value in entry["values"].items()
    }
    return {
        "format": FORMAT,
        "lab": "bench",
        "backend": "live",
        "speed": 1,
        "environment": {
            **started,
            **known,
            "seed": selection.seed,
            "resumed_trials": journal.resumed,
            **({"controllers": [other.describe() for other in selection.others]} if others else {}),
        },
        "cells": summaries,
        "targets": targets,
    }
