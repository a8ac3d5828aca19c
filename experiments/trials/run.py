"""Runs the trials of one lab or of several, on either backend, and puts each result together."""

from __future__ import annotations

import os
import random
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Iterator, NamedTuple, Sequence

from ...topologies.model import Lab
from ..backends.live.options import LiveOptions
from ..measure.captures import save_captures
from ..measure.expectations import failures
from ..progress import Progress
from ..result_types import Result, TrialResult
from ..results.journal import Journal
from ..results.result_file import new_result
from .reuse import NetworkPool, can_reuse
from .setups import Backend, Outcome, Setup, play_on_new_network
from .trial import Trial
from .workers import Task, Workers

HELLO = 2.0


class _Job(NamedTuple):
    setup: int
    trial: int
    part: int


def run_lab(
    lab: Lab,
    *,
    sim: bool = False,
    trials: int = 1,
    seed: int = 0,
    speed: float = 1,
    datapath: str = "auto",
    flow_cache: bool = False,
    fresh: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    pcap: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Play a lab's events, and return the result that docs/results.md describes.

    `pcap` is a folder for captures. Raises `MachineError` if the live backend cannot run here.
    """
    if trials < 1 or speed < 1:
        raise ValueError("trials and speed are at least 1")
    backend = Backend(sim, LiveOptions(speed, datapath, flow_cache), fresh=fresh)
    setup = events_setup(lab, backend, trials, seed)
    return run_setups([setup], Workers(jobs, scheduler), seed, pcap, progress)[0]


def events_setup(lab: Lab, backend: Backend, trials: int, seed: int) -> Setup:
    scripts = [[partial(Trial.run, phase=phase)] for phase in phases(seed, trials)]
    return Setup(lab, backend.suited_to(lab), scripts)


def run_setups(
    setups: Sequence[Setup],
    workers: Workers,
    seed: int = 0,
    pcap: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    journal: Journal | None = None,
) -> list[Result]:
    """A result for each. Whatever the journal holds already is not run again."""
    if pcap:
        setups = [_capturing(setup) for setup in setups]
    results = [new_result(s.lab, s.backend.sim, s.backend.speed, seed) for s in setups]
    done = {_Job(*entry["job"]): entry for entry in journal.entries} if journal else {}
    order = list(_in_turns(setups, seed))
    jobs = [job for job in order if job not in done]
    for index, outcome in enumerate(_run_jobs(setups, jobs, workers, seed, progress)):
        job = jobs[index]
        done[job] = {"job": job, "trial": outcome.trial, "environment": outcome.environment}
        if journal:
            journal.add(done[job])
        if pcap:
            save_captures(outcome.captures, _capture_folder(Path(pcap), setups, job))
    parts: defaultdict[tuple[int, int], list[TrialResult]] = defaultdict(list)
    for job in order:
        lab, backend, trial = setups[job.setup].lab, setups[job.setup].backend, done[job]["trial"]
        trial["failures"] = failures(lab, trial, backend.speed, backend.crowded)
        parts[job[:2]].append(trial)
        results[job.setup]["environment"].update(done[job]["environment"])
    for place, ((number, _), trials) in enumerate(parts.items(), start=1):
        setup, result = setups[number], results[number]
        result["trials"].append({**setup.merge(trials), "params": setup.params, "order": place})
        if setup.sweep:
            result["sweep"] = setup.sweep
    return results


def phases(seed: int, count: int) -> list[float]:
    """Where in the hello period each trial starts. The first of seed 0 starts at once."""
    generator = random.Random(seed)
    drawn = [generator.uniform(0, HELLO) for _ in range(count)]
    return drawn if seed else [0.0, *drawn[1:]]


def _in_turns(setups: Sequence[Setup], seed: int) -> Iterator[_Job]:
    """Live, each round has a new order, so that a drift in the machine favours no setup."""
    for trial in range(max(len(setup.trials) for setup in setups)):
        turn = [number for number, setup in enumerate(setups) if trial < len(setup.trials)]
        if not setups[0].backend.sim:
            random.Random(f"{seed} {trial}").shuffle(turn)
        for number in turn:
            yield from (_Job(number, trial, n) for n in range(len(setups[number].trials[trial])))


def _run_jobs(
    setups: Sequence[Setup],
    jobs: Sequence[_Job],
    workers: Workers,
    seed: int,
    progress: Progress | None,
) -> Iterator[Outcome]:
    reusing = {n for n, setup in enumerate(setups) if workers.is_serial and can_reuse(setup)}
    with NetworkPool(setups, (job.setup for job in jobs)) as pool:
        tasks: list[Task[Outcome]] = []
        for number, trial, part in jobs:
            setup, script = setups[number], setups[number].trials[trial][part]
            if number in reusing:
                tasks.append(partial(pool.play, number, script))
            else:
                chance = f"{seed} {trial} {part}"
                tasks.append(partial(play_on_new_network, setup.lab, setup.backend, script, chance))
        yield from workers.run(tasks, progress)


def _capturing(setup: Setup) -> Setup:
    backend = setup.backend
    return replace(setup, backend=replace(backend, live=replace(backend.live, capture=True)))


def _capture_folder(top: Path, setups: Sequence[Setup], job: _Job) -> Path:
    trials = setups[job.setup].trials
    number = job.trial * len(trials[0]) + job.part + 1
    cell = f"cell-{job.setup + 1}" if len(setups) > 1 else ""
    return top / cell / (str(number) if len(trials) * len(trials[0]) > 1 else "")
