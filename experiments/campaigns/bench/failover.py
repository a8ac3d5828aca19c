"""Runs the failover trials. Quick ones take turns, one at a time; slow ones run side by side."""

from __future__ import annotations

import math
import random
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable, Mapping, NamedTuple, Sequence

from ....controller.json_types import Json
from ...backends.live.sandbox import Sandbox
from ...results.journal import Journal
from ...results.stats import median, ranked, summarise
from ...trials.run import HELLO
from ...trials.workers import side_by_side
from .bench_topologies import RETURNS, UNSEEN_FAULTS, FaultCase, bench_topology
from .contenders import CONTENDERS, Contender
from .failover_trial import (
    COUNTING,
    QUICK,
    SLOW,
    UNKNOWN,
    Attempt,
    Pace,
    apply_events,
    await_ready,
    kill_controller,
    on_the_uplink_in_use,
    time_outage,
    undo_unwatched,
)

_SWITCHES_SIDE_BY_SIDE = 80
# How long a returning link can take to matter: UplinkFast's hold-down, and a little more.
_RETURN_TIME = 38
_QUICK_PHASE = 0.1
_ON_THE_UPLINK = ("direct", "silent", "one-way")
_COUNTS = ("control_messages", "control_bytes", "rules_after")


class Cell(NamedTuple):
    topology: str
    fault: str
    contender: str
    flow_cache: bool

    @property
    def is_quick(self) -> bool:
        return self.contender not in CONTENDERS or self.fault in CONTENDERS[self.contender].quick_on

    @property
    def pace(self) -> Pace:
        if self.contender not in CONTENDERS:
            return UNKNOWN
        if not self.is_quick:
            return SLOW
        return COUNTING if self.struck.fault in ("root", "double") else QUICK

    @property
    def struck(self) -> Cell:
        """The cell whose fault this one undoes, or else itself."""
        return self._replace(fault=RETURNS.get(self.fault, self.fault))


@dataclass
class Failover:
    journal: Journal
    trials: int
    slow_trials: int
    seed: int
    datapath: str
    report: Callable[[str], None]
    contenders: Mapping[str, Contender]
    _struck: dict[Cell, FaultCase] = field(default_factory=dict)

    def run(self, cells: Sequence[Cell]) -> None:
        for topology in dict.fromkeys(cell.topology for cell in cells):
            for keen in (False, True):
                group = [
                    c
                    for c in cells
                    if c.is_quick and (c.topology, c.fault in UNSEEN_FAULTS) == (topology, keen)
                ]
                self._take_turns([cell for cell in group if self._done(cell) < self._wanted(cell)])
        for topology in dict.fromkeys(cell.topology for cell in cells):
            slow = [cell for cell in cells if not cell.is_quick and cell.topology == topology]
            tasks = [
                partial(self._alone, c, n)
                for c in slow
                for n in range(self._done(c), self._wanted(c))
            ]
            side_by_side(
                tasks,
                most=max(2, _SWITCHES_SIDE_BY_SIDE // len(bench_topology(topology).lab.switches)),
            )

    def _wanted(self, cell: Cell) -> int:
        return (
            max(self.trials, len(bench_topology(cell.topology).fault_cases(cell.fault)))
            if cell.is_quick
            else self.slow_trials
        )

    def _done(self, cell: Cell) -> int:
        return len(self.journal.find(**cell._asdict()))

    def _open(self, cell: Cell) -> Sandbox:
        return Sandbox(
            *self.contenders[cell.contender].set_up(
                cell.topology, cell.fault, cell.flow_cache, self.datapath
            )
        )

    def _take_turns(self, cells: list[Cell]) -> None:
        """Every network stays up and idle, and each step goes round them in a new order."""
        with ExitStack() as stack:
            first = {cell[2:]: cell for cell in reversed(cells)}
            sandboxes = {key: stack.enter_context(self._open(cell)) for key, cell in first.items()}
            for (name, _), sandbox in sandboxes.items():
                self._note_environment(sandbox.call(await_ready))
                if self.contenders[str(name)].without_controller:
                    sandbox.call(kill_controller)
            for number in range(max(map(self._wanted, cells), default=0)):
                due = [cell for cell in cells if self._done(cell) == number < self._wanted(cell)]
                generator = random.Random(f"{self.seed} {number}")
                for fault in dict.fromkeys(cell.struck.fault for cell in due):
                    turn = list(dict.fromkeys(c.struck for c in due if c.struck.fault == fault))
                    generator.shuffle(turn)
                    for step in (self._strike, self._repair):
                        for cell in turn:
                            step(sandboxes[cell[2:]], cell, number, due)

    def _alone(self, cell: Cell, number: int) -> None:
        with self._open(cell) as sandbox:
            self._note_environment(sandbox.call(await_ready))
            self._strike(sandbox, cell.struck, number, [cell])
            if cell.fault in RETURNS:
                self._repair(sandbox, cell.struck, number, [cell])

    def _strike(self, sandbox: Sandbox, cell: Cell, number: int, due: list[Cell]) -> None:
        case = _fault_case(cell, number)
        if self.contenders[cell.contender].other and cell.fault in _ON_THE_UPLINK:
            case = sandbox.call(partial(on_the_uplink_in_use, case))
        self._struck[cell] = case
        if cell in due:
            attempt = Attempt(case.source, case.target, case.link, case.events, cell.pace)
            self._time(sandbox, cell, number, attempt)
        else:
            sandbox.call(await_ready)
            sandbox.call(partial(apply_events, case.events))

    def _repair(self, sandbox: Sandbox, cell: Cell, number: int, due: list[Cell]) -> None:
        case, contender = self._struck[cell], self.contenders[cell.contender]
        restored = next((c for c in due if c.fault in RETURNS and c.struck == cell), None)
        if restored is None:
            sandbox.call(partial(undo_unwatched, case.repairs))
            return
        waits = contender.mode == "stp" and contender.name != "floor"
        least = _RETURN_TIME / contender.speed if waits else 0
        least = contender.other.settling_time if contender.other else least
        attempt = Attempt(case.source, case.target, None, case.repairs, restored.pace, least=least)
        self._time(sandbox, restored, number, attempt)

    def _time(self, sandbox: Sandbox, cell: Cell, number: int, attempt: Attempt) -> None:
        self.report(
            f"{cell.topology}, {cell.fault}: {cell.contender}, trial {number + 1} of {self._wanted(cell)}"
        )
        phase = random.Random(f"{self.seed} {cell} {number}").uniform(
            0, _QUICK_PHASE if cell.is_quick else HELLO
        )
        attempt = replace(attempt, phase=phase)
        self.journal.add({**cell._asdict(), **sandbox.call(partial(time_outage, attempt))})

    def _note_environment(self, environment: Json) -> None:
        if not self.journal.find(kind="environment"):
            shared = {
                key: value
                for key, value in environment.items()
                if key not in ("flow_cache", "controller")
            }
            self.journal.add({"kind": "environment", "values": shared})


def _fault_case(cell: Cell, number: int) -> FaultCase:
    fault_cases = bench_topology(cell.topology).fault_cases(cell.fault)
    return fault_cases[number % len(fault_cases)]


def plan_cells(
    topologies: Sequence[str],
    faults: Sequence[str],
    names: Sequence[str],
    known: Mapping[str, Contender] = CONTENDERS,
) -> list[Cell]:
    return [
        Cell(topology, fault, name, flow_cache)
        for topology in topologies
        for fault in faults
        for name in names
        if known[name].takes_part(topology, fault)
        for flow_cache in known[name].flow_caches(fault)
    ]


def summarise_cells(cells: Sequence[Cell], journal: Journal) -> list[Json]:
    """Of a peer that was measured with the flow cache and without, the better figure is kept."""
    variants: dict[tuple[str, ...], list[Json]] = {}
    for cell in cells:
        variants.setdefault(cell[:3], []).append(_summary(cell, journal.find(**cell._asdict())))
    kept: list[Json] = []
    for measured in variants.values():
        best, *others = sorted(measured, key=_badness)
        kept.append({**best, "other_way": others[0] if others else None})
    return kept


def _summary(cell: Cell, entries: list[Json]) -> Json:
    counted = [entry for entry in entries if not entry["refused"]]
    outages, contender = [entry["outage_s"] for entry in counted], CONTENDERS.get(cell.contender)
    return {
        **cell._asdict(),
        "mode": contender.mode if contender and contender.controller != "floor" else None,
        "protection": bool(contender and contender.protection),
        **(summarise(outages) if outages else {"trials": 0}),
        "probe_interval_s": cell.pace.interval,
        "longest_pause_s": max((entry["longest_pause_s"] for entry in entries), default=0),
        "refused": [entry["refused"] for entry in entries if entry["refused"]],
        "unsettled": sum(e["outage_s"] is not None and not e.get("settled", True) for e in counted),
        "duplicates": sum(entry.get("duplicates", 0) for entry in counted),
        "outages_s": outages,
        # A journal that an earlier release began has only the longest gap.
        "total_losses_s": [entry.get("total_loss_s", entry["outage_s"]) for entry in counted],
        "recoveries_s": [entry.get("recovery_s") for entry in counted],
        "gap_counts": [entry.get("gap_count") for entry in counted],
        **{key: [entry.get(key) for entry in counted] for key in _COUNTS},
    }


def _badness(summary: Json) -> tuple[float, list[float]]:
    if not summary["trials"]:
        return math.inf, []
    return summary["never_healed"] / summary["trials"], ranked([median(summary["total_losses_s"])])
