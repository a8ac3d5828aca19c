"""Runs a lab's trials on either backend, and puts the result together."""

from __future__ import annotations

import random
from dataclasses import dataclass
from functools import partial

from ..topologies.model import Lab
from .expectations import failures
from .live.options import LiveOptions
from .live.sandbox import run_in_sandbox
from .network import Json, Network
from .results import new_result
from .sim.network import SimNetwork
from .trial import Progress, Trial

_HELLO = 2.0


@dataclass(frozen=True)
class Backend:
    sim: bool = False
    live: LiveOptions = LiveOptions()  # noqa: RUF009

    @property
    def speed(self) -> float:
        return 1 if self.sim else self.live.speed


def run_lab(
    lab: Lab,
    *,
    sim: bool = False,
    trials: int = 1,
    seed: int = 0,
    speed: float = 1,
    datapath: str = "auto",
    flow_cache: bool = False,
    progress: Progress | None = None,
) -> Json:
    """Play a lab's events, and return the result that docs/results.md describes.

    Raises `MachineError` if this machine cannot run the live backend.
    """
    if trials < 1 or speed < 1:
        raise ValueError("trials and speed are at least 1")
    backend = Backend(sim, LiveOptions(usable_speed(lab, speed), datapath, flow_cache))
    result = new_result(lab, backend.sim, backend.speed, seed)
    for number, phase in enumerate(phases(seed, trials), start=1):
        report = progress and partial(_numbered, progress, number, trials)
        trial, environment = run_trial(lab, backend, phase, report)
        result["trials"].append(trial)
        result["environment"].update(environment)
    return result


def run_trial(
    lab: Lab, backend: Backend, phase: float, progress: Progress | None = None
) -> tuple[Json, Json]:
    """One trial on a fresh network, and what that network says of its environment."""
    job = partial(_play, phase)
    if backend.sim:
        trial, environment = job(SimNetwork(lab), progress)
    else:
        trial, environment = run_in_sandbox(lab, backend.live, job, progress)
    trial["failures"] = failures(lab, trial, backend.speed)
    return trial, environment


def usable_speed(lab: Lab, speed: float) -> float:
    """A foreign bridge's clock cannot be hurried."""
    return 1 if lab.foreign_switches else speed


def phases(seed: int, count: int) -> list[float]:
    """Where in the hello period each trial starts. The first of seed 0 starts at once."""
    generator = random.Random(seed)
    drawn = [generator.uniform(0, _HELLO) for _ in range(count)]
    return drawn if seed else [0.0, *drawn[1:]]


def _play(phase: float, network: Network, progress: Progress | None) -> tuple[Json, Json]:
    return Trial(network, progress).run(phase), network.environment()


def _numbered(progress: Progress, number: int, trials: int, step: str, elapsed: float) -> None:
    progress(f"trial {number} of {trials}: {step}" if trials > 1 else step, elapsed)
