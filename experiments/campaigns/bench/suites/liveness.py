"""What checking the links costs, and what a stall of the switches does to a detour in use."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Iterator

from .....controller.bridges.link_checks import Liveness
from .....controller.json_types import Json
from .....topologies import load_lab
from .....topologies.labfile.units import format_time, time_or_never
from .....topologies.model import Probe
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import Sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ....results.stats import median, worst
from ..bench_topologies import bench_topology, cut_at
from ..failover_trial import await_ready, kill_controller
from ..targets import verdict

_INTERVALS = (0.003, 0.01, 0.03, 0.1)
_WATCHED_SECONDS = 20
# Of a core. The daemon has one thread for its ports, and frames queue up as that nears its limit.
_MOST_LOAD = 0.8
_STALL, _MOST_AFTER_A_STALL, _STALLS = 0.1, 0.15, 10
# BFD's sessions take two seconds to return, and one more to reach their rate.
_BETWEEN_STALLS = {"cfm": 1, "bfd": 4}
_PROBE_INTERVAL = 0.001


def liveness(datapath: str) -> Iterator[Json]:
    for topology in ("triangle", "fattree"):
        lab = load_lab(bench_topology(topology).lab_name, mode="rstp", protect=True)
        costs = {}
        for interval in sorted({*_INTERVALS, lab.liveness.interval}):
            checked = replace(lab, liveness=Liveness("cfm", interval))
            with Sandbox(checked, LiveOptions(1, datapath)) as sandbox:
                sandbox.call(await_ready)
                costs[interval] = sandbox.call(_watch_idle)
        yield verdict(
            f"{topology}: CFM at its default of {format_time(lab.liveness.interval)} leaves the"
            " switch daemon time to spare, with under one false alarm a minute for each link",
            "; ".join(
                f"{format_time(interval)}: {load:.0%} of a core, {alarms:.2g} alarms"
                for interval, (load, alarms) in costs.items()
            ),
            costs[lab.liveness.interval][0] < _MOST_LOAD and costs[lab.liveness.interval][1] < 1,
        )


def stall(datapath: str) -> Iterator[Json]:
    lab = load_lab("direct", mode="rstp", protect=True)
    losses = {}
    for check in (lab.liveness, Liveness("bfd", 0.01)):
        with Sandbox(replace(lab, liveness=check), LiveOptions(1, datapath)) as sandbox:
            sandbox.call(await_ready)
            sandbox.call(kill_controller)
            losses[check.protocol] = sandbox.call(partial(_stall_under_a_detour, check.protocol))
    typical = median(losses["cfm"])
    yield verdict(
        f"a stall of {format_time(_STALL)}, with a detour in use and the controller dead, costs at"
        f" most {format_time(_MOST_AFTER_A_STALL)}",
        "; ".join(
            f"{protocol.upper()}: median {time_or_never(median(each))}, worst {time_or_never(worst(each))}"
            for protocol, each in losses.items()
        ),
        typical is not None and typical <= _MOST_AFTER_A_STALL,
    )


def _watch_idle(network: RealNetwork, _: Progress | None) -> tuple[float, float]:
    """The switch daemon's share of a core, and the false alarms a minute for each link."""
    network.introduce([])
    busy, alarms = network.switch_usage().processor_seconds, network.count_link_alarms()
    time.sleep(_WATCHED_SECONDS)
    load = (network.switch_usage().processor_seconds - busy) / _WATCHED_SECONDS
    links = sum(link.joins_switches for link in network.lab.links)
    return load, (network.count_link_alarms() - alarms) / links * 60 / _WATCHED_SECONDS


def _stall_under_a_detour(
    protocol: str, network: RealNetwork, _: Progress | None
) -> list[float | None]:
    """Frames that wait out the stall are late and not lost, so none counts as less than it."""
    network.faults.apply(cut_at(network.lab, "A:2/1"))
    losses: list[float | None] = []
    for _trial in range(_STALLS):
        network.introduce(["C", "S"])
        (log,) = network.start_probes([Probe("C", "S", interval=_PROBE_INTERVAL)])
        time.sleep(0.2)
        start = network.now()
        network.stall_switches(_STALL)
        time.sleep(_BETWEEN_STALLS[protocol])
        network.stop_probes()
        figures = log.figures(log.boundary(start, network.probe_flight_time), len(log.sent), start)
        recovery = figures["recovery_s"]
        losses.append(None if recovery is None else max(recovery, _STALL))
    return losses
