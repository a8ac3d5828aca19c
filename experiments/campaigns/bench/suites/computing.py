"""What the simulator, the detour planner and the config reader cost as their input grows."""

from __future__ import annotations

import resource
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Iterator

from .....controller.fabric.protection.detours import Detours, cable_of
from .....controller.fabric.protection.labels import Labels
from .....controller.fabric.protection.repair import Repair, uninterrupted
from .....controller.json_types import Json
from .....topologies import load_lab, parse_lab
from .....topologies.model import Event, Probe
from ....backends.sim.engine import CARRIER_DELAY
from ....backends.sim.network import SimNetwork
from ....progress import Progress
from ....trials.run import run_lab
from ....trials.trial import Trial
from ....trials.workers import Workers
from ..bench_topologies import cut_at
from ..targets import verdict


def simulator(datapath: str) -> Iterator[Json]:
    """Each size in a process of its own, so that its memory is its own."""
    (small, _), (large, megabytes) = (
        next(Workers(jobs=2).run([partial(_simulate_campus, size)], None)) for size in (100, 1000)
    )
    measured = f"{large:.1f} s, {megabytes:.0f} MB"
    yield verdict(
        "campus,1000 simulated through a failure in 20 s and 500 MB",
        measured,
        large <= 20 and megabytes <= 500,
    )
    yield verdict(
        "campus,1000 at most 15 x campus,100", f"{large / small:.1f} x", large <= 15 * small
    )


def detours(datapath: str) -> Iterator[Json]:
    lab, planner = load_lab("campus,1000"), Detours(Labels())
    pairs = [[(end.node, end.number) for end in link.ends if end.port] for link in lab.links]
    start = time.process_time()
    planner.plan({cable_of(*pair) for pair in pairs if len(pair) == 2})
    seconds, rules = time.process_time() - start, sum(map(len, planner.effects.values()))
    measured = f"{seconds:.1f} s; {rules} rules and groups for {len(planner.planned)} links"
    yield verdict("the detours of campus,1000 are planned within 5 s", measured, seconds <= 5)


def repair(datapath: str) -> Iterator[Json]:
    """The survey of every link, the predicted tree, and the choice of ports to close and open."""
    network = SimNetwork(load_lab("campus,1000", mode="rstp", protect=True))
    Trial(network).wait_until_ready()
    protection, seconds = network.fabric.protection, {}
    assert protection is not None
    for switch in ("d1", "c1"):
        network.faults.apply(Event(0, "power-off", switch))
        network.run_until(network.now() + CARRIER_DELAY)
        start = time.process_time()
        with uninterrupted():
            mending = Repair(protection.survey(), protection.steering).mending()
            seconds[switch] = time.process_time() - start
        assert mending.opening
        Trial(network).wait_until_ready()
    measured = f"{seconds['c1'] * 1000:.0f} ms for the root, {seconds['d1'] * 1000:.0f} ms for d1"
    met = max(seconds.values()) < 0.1
    yield verdict("the repair of a lost switch in campus,1000 is computed in 100 ms", measured, met)


def _simulate_campus(size: int, _: Progress | None) -> tuple[float, float]:
    start, lab = time.process_time(), load_lab(f"campus,{size}")
    cut = cut_at(lab, "a1:1", at=1)
    run_lab(replace(lab, probes=(Probe("h1", f"h{size}"),), events=(cut,)), sim=True)
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def configs(datapath: str) -> Iterator[Json]:
    seconds = {}
    for lines in (1_000, 10_000):
        port = "interface Gi{}/{}\n description desk\n switchport access vlan 7\n spanning-tree portfast\n!\n"
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "large.cfg")
            path.write_text("".join(port.format(*divmod(n, 48)) for n in range(lines // 5)))
            start = time.process_time()
            parse_lab(f"switches: {{A: {{config-file: '{path}'}}}}")
            seconds[lines] = time.process_time() - start
    growth = seconds[10_000] / seconds[1_000]
    measured = f"{seconds[10_000]:.2f} s, {growth:.1f} x the time of 1,000 lines"
    yield verdict(
        "a 10,000-line config loads in a second, in linear time",
        measured,
        seconds[10_000] <= 1 and growth <= 15,
    )
