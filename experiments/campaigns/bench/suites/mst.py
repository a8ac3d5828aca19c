"""What MST saves: its cost follows the number of instances, and not that of VLANs."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Iterator, NamedTuple

from .....controller.json_types import Json
from .....topologies import parse_lab
from .....topologies.labfile.units import format_time
from .....topologies.model import Lab
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import Sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ..bench_topologies import cut_at
from ..failover_trial import QUICK, Attempt, apply_events, await_ready, time_outage
from ..targets import verdict

_INSTANCES = 4
_CUTS = 7
# Whole numbers of hellos and of checks of the tables.
_IDLE_SECONDS = 24
_SETTLING_TIME = 5


class _Figures(NamedTuple):
    """At rest, a second and as a share of a core; then the medians of the cuts that healed."""

    bpdus: float
    load: float
    recovery: float | None
    messages: float | None


def mst(datapath: str) -> Iterator[Json]:
    """The probe is in the last VLAN."""
    few, hundred, thousand = (_measure(count, "mst", datapath) for count in (4, 100, 1000))
    per_vlan = _measure(100, "rstp", datapath)
    subject = "MST, 1,000 VLANs against 4, in 4 instances"
    yield verdict(
        f"{subject}: at most 1.5 x the BPDUs",
        f"{thousand.bpdus:.2f} and {few.bpdus:.2f} a second",
        thousand.bpdus <= 1.5 * few.bpdus,
    )
    yield verdict(
        f"{subject}: at most 1.5 x the idle controller's load",
        f"{thousand.load:.2%} and {few.load:.2%} of a core",
        thousand.load <= 1.5 * few.load,
    )
    yield verdict(
        f"{subject}: at most 1.5 x the messages for a cut",
        f"{thousand.messages} and {few.messages}; {per_vlan.messages} for 100 under Rapid PVST+",
        bool(thousand.messages and few.messages and thousand.messages <= 1.5 * few.messages),
    )
    times = [_time(each.recovery) for each in (hundred, per_vlan, few, thousand)]
    yield verdict(
        "MST, 100 VLANs: the last recovers at least 2 x sooner than under Rapid PVST+",
        "{} and {} (medians of {count}); with 4 VLANs {}, with 1,000 {}".format(
            *times, count=_CUTS
        ),
        hundred.recovery is not None and 2 * hundred.recovery <= (per_vlan.recovery or 0),
    )


def _time(seconds: float | None) -> str:
    return "never" if seconds is None else format_time(seconds)


def _measure(vlans: int, mode: str, datapath: str) -> _Figures:
    lab, trials = triangle_of_instances(vlans, mode), []
    cut = cut_at(lab, "A:1")
    with Sandbox(lab, LiveOptions(1, datapath)) as sandbox:
        sandbox.call(await_ready)
        bpdus, load = sandbox.call(_at_rest)
        for _ in range(_CUTS):
            trials.append(
                sandbox.call(partial(time_outage, Attempt("C", "S", cut.link, [cut], QUICK)))
            )
            sandbox.call(partial(apply_events, [replace(cut, action="up")]))
    if any(trial["recovery_s"] is None for trial in trials):
        return _Figures(bpdus, load, None, None)
    recovery = median(trial["recovery_s"] for trial in trials)
    return _Figures(bpdus, load, recovery, median(trial["control_changes"] for trial in trials))


def _at_rest(network: RealNetwork, _: Progress | None) -> tuple[float, float]:
    """Nothing but BPDUs crosses the links between the switches."""
    links = [index for index, link in enumerate(network.lab.links) if link.joins_switches]

    def totals() -> tuple[float, float]:
        return sum(map(network.count_frames, links)), network.controller_usage().processor_seconds

    time.sleep(_SETTLING_TIME)
    before = totals()
    time.sleep(_IDLE_SECONDS)
    frames, seconds = (after - start for after, start in zip(totals(), before))
    return frames / _IDLE_SECONDS, seconds / _IDLE_SECONDS


def triangle_of_instances(vlans: int, mode: str) -> Lab:
    """D1 is the root of everything, so that the cut moves every VLAN."""
    size = vlans // _INSTANCES
    instances = (
        f"instance {n + 1} vlan {n * size + 1}-{(n + 1) * size}" for n in range(_INSTANCES)
    )
    region = ["spanning-tree mst configuration", *instances]
    common = [f"set vlan 1-{vlans}", "set trunk 1-2 on", *region]
    host = [f"set vlan {vlans} 9", "set spantree portfast 9 enable"]
    root = f"spanning-tree {'mst 0-4' if mode == 'mst' else f'vlan 1-{vlans}'} root"
    switches = {
        "D1": {"config": [*common, f"{root} primary"]},
        "D2": {"config": [*common, *host, f"{root} secondary"]},
        "A": {"config": [*common, *host]},
    }
    links = [["D1", "D2"], ["A", "D1"], ["A", "D2"], ["C", "A:9"], ["S", "D2:9"]]
    return parse_lab(str({"mode": mode, "switches": switches, "hosts": ["C", "S"], "links": links}))
