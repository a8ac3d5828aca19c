"""A hundred switches, and ten thousand stations on one."""

from __future__ import annotations

import time
from functools import partial
from typing import Iterator

from .....controller.json_types import Json
from .....controller.wire.ethernet import BROADCAST, build_frame
from .....topologies import load_lab
from .....topologies.labfile.builder import build_lab
from .....topologies.loader import find_document
from .....topologies.model import Lab
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import Sandbox, run_in_sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ..bench_topologies import cut_at
from ..failover_trial import PATIENT, Attempt, await_ready, describe_loss, time_outage
from ..targets import verdict
from .controller_cost import idle_load, peak_megabytes

_STATIONS = 10_000


def size(datapath: str) -> Iterator[Json]:
    small_load, _, _ = _measure_campus(6, datapath)
    load, megabytes, cut = _measure_campus(88, datapath)
    yield verdict(
        "100 switches and 200 hosts: under 25% and 300 MB, and a cut heals",
        f"idle {load:.1%} of a core, {megabytes:.0f} MB; a cut {describe_loss(cut)}",
        load < 0.25 and megabytes < 300 and cut["outage_s"] is not None,
    )
    growth = f"{small_load:.1%} to {load:.1%}"
    yield verdict("idle cost grows linearly from 10 switches", growth, load <= 15 * small_load)
    learned, seconds = run_in_sandbox(
        load_lab("linear,1", mode="rstp"), LiveOptions(1, datapath), _fill_table
    )
    yield verdict(
        "10,000 stations on one switch",
        f"{learned} learned in {seconds:.0f} s",
        learned >= _STATIONS,
    )


def _measure_campus(access_switches: int, datapath: str) -> tuple[float, float, Json]:
    """The controller's idle load and its megabytes, and the figures of one cut."""
    lab = _with_hosts(f"campus,{access_switches}", per_switch=2)
    cut = cut_at(lab, "a1:1")
    attempt = Attempt("h1", f"h{access_switches}", cut.link, [cut], PATIENT)
    with Sandbox(lab, LiveOptions(1, datapath, flow_cache=True)) as sandbox:
        sandbox.call(await_ready)
        load, megabytes = sandbox.call(idle_load), sandbox.call(peak_megabytes)
        return load, megabytes, sandbox.call(partial(time_outage, attempt))


def _with_hosts(source: str, per_switch: int) -> Lab:
    document = find_document(source)
    data, access = document.data, [name for name in document.data["switches"] if name[0] == "a"]
    for number in range(len(data["hosts"]), per_switch * len(data["switches"])):
        data["hosts"].append(f"h{number + 1}")
        data["links"].append([data["hosts"][-1], access[number % len(access)]])
    return build_lab(document, "rstp")


def _fill_table(network: RealNetwork, _: Progress | None) -> tuple[int, float]:
    await_ready(network)
    send, start, learned = network.frame_sender("h1"), time.monotonic(), 0
    while learned < _STATIONS and time.monotonic() < start + 60:
        for station in range(_STATIONS):
            send(build_frame(BROADCAST, 0x0A00_0000_0000 + station, b"", ethertype=0x88B5))
            time.sleep(0.0005)
        learned = network.status()["switches"]["s1"]["vlans"]["1"]["stations"]
    return learned, time.monotonic() - start
