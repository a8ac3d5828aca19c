"""Runs a lab, or a sweep of it, for every combination of some parameters' values."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
import os
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Callable, Iterable, Mapping, Sequence

from ...controller.json_types import Json
from ...topologies import limits, load_lab
from ...topologies.labfile.added_hosts import with_hosts
from ...topologies.labfile.parameters import CONTROLLER, as_text, spelled
from ...topologies.labfile.units import parse_time
from ...topologies.model import OUR_ENGINE, Lab
from ...topologies.problems import refuse
from ..backends.live.options import LiveOptions
from ..backends.live.requirements import require_live_backend
from ..backends.other_controller.description import (
    SETTLING_TIME,
    OtherController,
    by_applications,
    by_command,
    lab_for,
)
from ..backends.other_controller.ryu_setup import ryu_folder
from ..progress import Progress
from ..result_types import Result
from ..results.exports import rows_of
from ..results.journal import Journal
from ..results.result_file import save_result
from ..results.studies import join_cells
from ..trials.run import events_setup, run_setups
from ..trials.setups import Backend, Setup
from ..trials.workers import Workers
from .sweep import FAULTS, sweep_setup

LOG_NAME = "controller.log"

_NOT_SIMULATED = (
    "cannot be simulated: the simulator has only our own switches' code, and no OpenFlow"
    " connections or real clock for another program. Leave out --sim"
)


@dataclass(frozen=True)
class Study:
    """With nothing `varied` it is a plain run, or with a `fault` a plain sweep.

    `other` is the controller of those cells whose parameters name none. Where `controller` is
    varied, they can name it too.
    """

    source: str
    backend: Backend
    varied: Mapping[str, Sequence[str]] = field(default_factory=dict)
    fixed: Mapping[str, str] = field(default_factory=dict)
    mode: str | None = None
    protect: bool = False
    other: OtherController | None = None
    settling_time: float = SETTLING_TIME
    fault: str | None = None
    max_outage: float | None = None
    trials: int = 1
    seed: int = 0

    def setups(self, log_folder: Path | None, tell: Callable[[str], None]) -> list[Setup]:
        """Every lab is read before any is run, so that a wrong value stops the study early."""
        self.check()
        setups, told = [], set()
        for values in itertools.product(*self.varied.values()):
            params = {**dict(zip(self.varied, values)), **self.fixed}
            lab, backend = self.cell(params, log_folder)
            for warning in (warning for warning in lab.warnings if warning not in told):
                told.add(warning)
                tell(f"warning: {warning}")
            if self.fault is None:
                setup = events_setup(lab, backend, self.trials, self.seed)
            else:
                setup = sweep_setup(
                    lab, self.fault, backend, self.trials, self.seed, self.max_outage
                )
            setups.append(replace(setup, params=params))
        for setup in setups:
            prepare_machine(setup.backend, tell)
        return setups

    def cell(self, params: Mapping[str, str], log_folder: Path | None) -> tuple[Lab, Backend]:
        own = {name: value for name, value in params.items() if name != CONTROLLER}
        lab = load_lab(self.source, mode=self.mode, protect=self.protect, params=own)
        lab = lab if self.fault is None else with_hosts(lab)
        other = self._controller(params.get(CONTROLLER))
        if other is None:
            return lab, self.backend
        if self.backend.sim:
            raise refuse(other.name, _NOT_SIMULATED)
        log = log_folder and log_folder.absolute() / LOG_NAME
        other = replace(other, settling_time=self.settling_time, log=log)
        return lab_for(lab, other), replace(self.backend, controller=other)

    def run(
        self,
        setups: Sequence[Setup],
        workers: Workers,
        pcap: str | os.PathLike[str] | None = None,
        progress: Progress | None = None,
        journal: Journal | None = None,
    ) -> Result:
        results = run_setups(setups, workers, self.seed, pcap, progress, journal)
        if not self.varied:
            return results[0]
        varied = {name: list(values) for name, values in self.varied.items()}
        return join_cells(self.source, results, varied, journal.resumed if journal else 0)

    def open_journal(self, setups: Sequence[Setup], folder: Path) -> Journal:
        """It is named after all that decides a trial, so that no other study can take it up."""
        cells = [
            (
                s.lab.resolved,
                s.params,
                s.sweep,
                s.backend.controller and s.backend.controller.describe(),
            )
            for s in setups
        ]
        live = self.backend.live
        how = self.backend.sim, live.speed, live.datapath, live.flow_cache, self.seed
        digest = hashlib.sha256(json.dumps([cells, how]).encode()).hexdigest()[:12]
        return Journal(folder, f"study-{digest}")

    def _controller(self, name: str | None) -> OtherController | None:
        if name is None or (self.other and name == self.other.name):
            return self.other
        return None if name == OUR_ENGINE else by_applications([name])

    def check(self) -> None:
        for name, values in self.varied.items():
            if name in self.fixed:
                raise refuse(name, "is both varied and set: do one or the other")
            if not values or "" in values or len(set(values)) < len(values):
                raise refuse(name, "needs values that are all different, such as 4,8,16")
        if math.prod(map(len, self.varied.values())) > limits.STUDY_CELLS:
            raise refuse("--vary", f"this makes over {limits.STUDY_CELLS:,} cells: vary less")
        named = {**self.varied, **{name: [value] for name, value in self.fixed.items()}}
        for name, option, is_given in (
            ("mode", "--mode", self.mode),
            ("protection", "--protect", self.protect),
        ):
            if is_given and name in named:
                raise refuse(name, f"is given by {option} too: leave that out")
        if self.other and self.other.name not in named.get(CONTROLLER, [self.other.name]):
            remedy = f'list it among the values as "{self.other.name}", or leave its option out'
            raise refuse(
                CONTROLLER, f"is a parameter, so {self.other.name} would not run: {remedy}"
            )


def prepare_machine(backend: Backend, tell: Callable[[str], None]) -> None:
    if backend.controller:
        require_live_backend()
        if backend.controller.framework == "ryu":
            ryu_folder(tell)


def run_study(
    source: str | os.PathLike[str],
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    params: Mapping[str, object] | None = None,
    controller_command: str | None = None,
    settle: float = SETTLING_TIME,
    sweep: str | None = None,
    sim: bool = False,
    trials: int = 1,
    seed: int = 0,
    speed: float = 1,
    datapath: str = "auto",
    flow_cache: bool = False,
    fresh: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> list[Json]:
    """Run every combination of the values in `vary`, and return the rows of `result.csv`.

    `sweep` is a fault with which to sweep the lab. With `out` the result is saved in that folder,
    and the same call goes on after an interruption. A lab's warnings are Python warnings.
    """
    if trials < 1 or speed < 1 or sweep not in (None, *FAULTS):
        raise ValueError(
            f"trials and speed are at least 1, and sweep is one of {', '.join(FAULTS)}"
        )
    study = Study(
        os.fspath(source),
        Backend(sim, LiveOptions(speed, datapath, flow_cache), fresh=fresh),
        {name: _values(values) for name, values in (vary or {}).items()},
        as_text(params),
        other=by_command(controller_command) if controller_command else None,
        settling_time=parse_time(settle),
        fault=sweep,
        trials=trials,
        seed=seed,
    )
    folder = Path(out) if out else None
    setups = study.setups(folder, _warn)
    journal = study.open_journal(setups, folder) if folder else None
    result = study.run(setups, Workers(jobs, scheduler), None, progress, journal)
    if folder and journal:
        save_result(result, folder)
        journal.discard()
    return rows_of(result)


def _values(values: Iterable[object]) -> list[str]:
    return values.split(",") if isinstance(values, str) else [spelled(value) for value in values]


def _warn(line: str) -> None:
    warnings.warn(line.replace("warning: ", "", 1), stacklevel=4)
