"""Long runs of random faults, live and simulated."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Iterator

from .....controller.json_types import Json
from .....topologies import load_lab
from .....topologies.model import Lab, Probe
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import run_in_sandbox
from ....backends.sim.network import SimNetwork
from ...soak.campaign import judge_seed
from ...soak.endurance import soak
from ..targets import verdict

_SCENARIOS = 2_000


def soak_lab() -> Lab:
    lab = load_lab("mesh,4", mode="rstp")
    return replace(
        lab, probes=tuple(Probe("h4", host, "broadcast", 0.25) for host in ("h1", "h2", "h3"))
    )


def long_runs(datapath: str) -> Iterator[Json]:
    simulated = soak(10_000, 1, SimNetwork(soak_lab()))
    live = run_in_sandbox(soak_lab(), LiveOptions(10, datapath), partial(soak, 200, 1))
    for kind, seen in (("simulated", simulated), ("live", live)):
        measured = f"at most {seen['most_copies']} copy of a broadcast; {len(seen['unreached_after'])} times a host was not reached"
        yield verdict(
            f"{seen['faults']} {kind} faults: no loop, and all reached after each",
            measured,
            seen["most_copies"] == 1 and not seen["unreached_after"],
        )
    failed = [seed for seed in range(_SCENARIOS) if judge_seed(seed).verdict.kind]
    yield verdict(
        f"{_SCENARIOS} simulated scenarios with every feature in combination: no failure",
        f"{len(failed)} failed"
        + (f"; try stplab soak --count 1 --seed {failed[0]}" if failed else ""),
        not failed,
    )
