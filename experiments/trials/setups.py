"""A lab with its backend and its trials' scripts, and the playing of one script."""

from __future__ import annotations

import operator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Callable, NamedTuple, Sequence

from ...controller.json_types import Json
from ...topologies.model import Lab
from ..backends.live.options import LiveOptions
from ..backends.live.sandbox import run_in_sandbox
from ..backends.network import Network, RealNetwork
from ..backends.other_controller.description import OtherController
from ..backends.sim.network import SimNetwork
from ..measure.captures import Files
from ..progress import Progress
from ..result_types import Sweep, TrialResult
from .trial import Trial

Script = Callable[[Trial], TrialResult]


@dataclass(frozen=True)
class Backend:
    sim: bool = False
    live: LiveOptions = field(default_factory=LiveOptions)
    crowded: bool = False
    controller: OtherController | None = None
    # Whether every live trial is to have a new network.
    fresh: bool = False

    @property
    def speed(self) -> float:
        return 1 if self.sim else self.live.speed

    def suited_to(self, lab: Lab) -> Backend:
        """The clock of a foreign bridge, or of another controller, cannot be hurried."""
        live = self.live
        if self.controller:
            live = replace(live, peer=partial(_other_network, self.controller))
        speed = 1 if lab.foreign_switches or self.controller else live.speed
        return replace(self, live=replace(live, speed=speed))


@dataclass(frozen=True)
class Setup:
    """A trial is one script, or several that each start from the lab's first state."""

    lab: Lab
    backend: Backend
    trials: Sequence[Sequence[Script]]
    params: dict[str, str] = field(default_factory=dict)
    merge: Callable[[list[TrialResult]], TrialResult] = operator.itemgetter(0)
    sweep: Sweep | None = None


class Outcome(NamedTuple):
    trial: TrialResult
    environment: Json
    captures: Files


def play_on_new_network(
    lab: Lab, backend: Backend, script: Script, seed: str, progress: Progress | None
) -> Outcome:
    job = partial(_play, script)
    if backend.sim:
        return job(SimNetwork(lab, backend.live.capture, seed=seed), progress)
    return run_in_sandbox(lab, backend.live, job, progress)


def _play(script: Script, network: Network, progress: Progress | None) -> Outcome:
    trial = script(Trial(network, progress))
    return Outcome(
        trial, network.environment(), network.captures.files() if network.captures else {}
    )


def _other_network(controller: OtherController, lab: Lab, options: LiveOptions) -> RealNetwork:
    """It runs in the sandbox, and only there may Mininet be imported."""
    from ..backends.other_controller.network import OtherNetwork

    return OtherNetwork(controller, lab, options)
