"""Runs a lab's trials on either backend, and puts the result together."""

from __future__ import annotations

import os
import random
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Callable, NamedTuple, Sequence

from ...controller.json_types import Json
from ...topologies.model import Lab
from ..backends.live.options import LiveOptions
from ..backends.live.sandbox import run_in_sandbox
from ..backends.network import Network
from ..backends.sim.network import SimNetwork
from ..measure.captures import Files, save_captures
from ..measure.expectations import failures
from ..progress import Progress
from ..result_types import Result, TrialResult
from ..results.result_file import new_result
from .trial import Trial
from .workers import Workers

HELLO = 2.0

Script = Callable[[Trial], TrialResult]


@dataclass(frozen=True)
class Backend:
    sim: bool = False
    live: LiveOptions = field(default_factory=LiveOptions)
    crowded: bool = False

    @property
    def speed(self) -> float:
        return 1 if self.sim else self.live.speed


class Outcome(NamedTuple):
    trial: TrialResult
    environment: Json
    captures: Files


def run_lab(
    lab: Lab,
    *,
    sim: bool = False,
    trials: int = 1,
    seed: int = 0,
    speed: float = 1,
    datapath: str = "auto",
    flow_cache: bool = False,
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
    backend = Backend(sim, LiveOptions(speed, datapath, flow_cache))
    scripts = [partial(Trial.run, phase=phase) for phase in phases(seed, trials)]
    return run_scripts(lab, scripts, backend, Workers(jobs, scheduler), seed, pcap, progress)


def run_scripts(
    lab: Lab,
    scripts: Sequence[Script],
    backend: Backend,
    workers: Workers,
    seed: int,
    pcap: str | os.PathLike[str] | None,
    progress: Progress | None,
) -> Result:
    """Each script gets a fresh network, and gives one trial."""
    live = replace(backend.live, speed=usable_speed(lab, backend.live.speed), capture=bool(pcap))
    backend = replace(backend, live=live)
    result = new_result(lab, backend.sim, backend.speed, seed)
    tasks = [partial(_run_script, lab, backend, script) for script in scripts]
    for number, outcome in enumerate(workers.run(tasks, progress), start=1):
        result["trials"].append(outcome.trial)
        result["environment"].update(outcome.environment)
        if pcap:
            save_captures(outcome.captures, Path(pcap, str(number) if len(tasks) > 1 else ""))
    return result


def usable_speed(lab: Lab, speed: float) -> float:
    """A foreign bridge's clock cannot be hurried."""
    return 1 if lab.foreign_switches else speed


def phases(seed: int, count: int) -> list[float]:
    """Where in the hello period each trial starts. The first of seed 0 starts at once."""
    generator = random.Random(seed)
    drawn = [generator.uniform(0, HELLO) for _ in range(count)]
    return drawn if seed else [0.0, *drawn[1:]]


def _run_script(lab: Lab, backend: Backend, script: Script, progress: Progress | None) -> Outcome:
    job = partial(_play, script)
    if backend.sim:
        outcome = job(SimNetwork(lab, backend.live.capture), progress)
    else:
        outcome = run_in_sandbox(lab, backend.live, job, progress)
    outcome.trial["failures"] = failures(lab, outcome.trial, backend.speed, backend.crowded)
    return outcome


def _play(script: Script, network: Network, progress: Progress | None) -> Outcome:
    trial = script(Trial(network, progress))
    return Outcome(
        trial, network.environment(), network.captures.files() if network.captures else {}
    )
