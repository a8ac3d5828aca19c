"""Live benchmarks other than failover: throughput, many VLANs, and agreement with the simulator."""

from __future__ import annotations

import os
import re
import socket
import statistics
import threading
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Iterator

from ...topologies import load_lab, parse_lab
from ...topologies.model import Event, Lab
from ..live import daemons
from ..live.options import LiveOptions
from ..live.sandbox import Sandbox
from ..network import Json
from ..run import run_lab
from ..trial import Progress
from ..workers import side_by_side
from .arenas import arena
from .stopwatch import QUICK, Attempt, apply_unwatched, await_ready, time_outage
from .targets import verdict

if TYPE_CHECKING:
    from ..live.network import LiveNetwork

_TRANSFER_SECONDS, _TRANSFERS = 1.0, 5
_IDLE_SECONDS = 4
_TIMER_BOUND_LABS = ("direct", "indirect", "backbonefast", "link-up")


def throughput(datapath: str) -> Iterator[Json]:
    """Each side with the flow cache and without, in turns; each keeps its better median."""
    ways = [(engine, cache) for engine in ("stplab", "ovs") for cache in (False, True)]
    rates: dict[tuple[str, bool], list[float]] = {way: [] for way in ways}
    reported = 0
    with ExitStack() as stack:
        labs = {
            engine: arena("triangle").variant("rstp", engine, "", "")
            for engine in ("stplab", "ovs")
        }
        rigs = {
            way: stack.enter_context(Sandbox(labs[way[0]], LiveOptions(1, datapath, way[1])))
            for way in ways
        }
        for rig in rigs.values():
            rig.call(await_ready)
        for way in ways * _TRANSFERS:
            rate, packet_ins = rigs[way].call(_transfer)
            rates[way].append(rate)
            reported += packet_ins
    ours, normal = (
        max(statistics.median(rates[engine, cache]) for cache in (False, True)) for engine in labs
    )
    measured = (
        f"{ours / normal:.2f} x ({ours:.0f} against {normal:.0f} Mb/s), {reported} packet-ins"
    )
    medians = {
        f"{engine}, cache {'on' if cache else 'off'}": statistics.median(r)
        for (engine, cache), r in rates.items()
    }
    yield verdict(
        "TCP throughput at least 0.9 x NORMAL, with no packet-in",
        measured,
        ours >= 0.9 * normal and not reported,
        megabits=medians,
    )


def _transfer(network: LiveNetwork, _: Progress | None) -> tuple[float, int]:
    def packet_ins() -> int:
        switches = network.status()["switches"].values()
        return sum(switch.get("counters", {}).get("station_reports", 0) for switch in switches)

    def send() -> None:
        block, end = bytes(1 << 16), time.monotonic() + _TRANSFER_SECONDS
        while time.monotonic() < end:
            client.sendall(block)
        client.close()

    listener, client = (network.testbed.make_socket(host, socket.SOCK_STREAM) for host in "SC")
    listener.bind(("", 0))
    listener.listen()
    client.connect((network.lab.hosts["S"].address, listener.getsockname()[1]))
    with listener, listener.accept()[0] as server:
        time.sleep(0.1)
        before, received, start = packet_ins(), 0, time.monotonic()
        threading.Thread(target=send, daemon=True).start()
        while chunk := len(server.recv(1 << 20)):
            received += chunk
        return received * 8e-6 / (time.monotonic() - start), packet_ins() - before


def vlans(datapath: str) -> Iterator[Json]:
    """The probe is in the last VLAN, whose tree the controller reaches last."""
    flows = {}
    for count, mode in ((10, "rstp"), (100, "rstp"), (100, "stp")):
        lab = _trunked_triangle(count, mode)
        with Sandbox(lab, LiveOptions(1, datapath)) as rig:
            rig.call(await_ready)
            load, _, flows[count] = rig.call(idle_cost)
            cut = Event(0, "down", "A:1", 1)
            outages = []
            for number in range(0 if count < 100 else 5 if mode == "rstp" else 1):
                if number:
                    rig.call(partial(apply_unwatched, Event(0, "up", "A:1", 1)))
                    time.sleep(3)
                outages.append(
                    rig.call(partial(time_outage, Attempt("C", "S", 1, cut, QUICK)))["outage_s"]
                )
        if outages:
            name, worst = (
                "RSTP" if mode == "rstp" else "UplinkFast",
                None if None in outages else max(outages),
            )
            shown = "never" if worst is None else f"{worst * 1000:.0f} ms (worst of {len(outages)})"
            yield verdict(
                f"100 VLANs, {name}: the last recovers within 250 ms",
                shown,
                worst is not None and worst <= 0.25,
            )
            yield verdict(
                f"100 VLANs, {name}: the idle controller under 15% of a core",
                f"{load:.1%}",
                load < 0.15,
            )
    yield verdict(
        "flow entries grow linearly in VLANs",
        f"{flows[10]} for 10, {flows[100]} for 100",
        flows[100] <= 10 * flows[10],
    )


def _trunked_triangle(count: int, mode: str) -> Lab:
    common = (
        f"set vlan 1-{count}, set vlan {count} 9, set spantree portfast 9 enable, set trunk 1-2 on"
    )
    return parse_lab(f"""
mode: {mode}
switches:
  D1: {{config: [set vlan 1-{count}, set trunk 1-2 on, set spantree root 1-{count}]}}
  D2: {{config: [{common}]}}
  A: {{config: [{common}, set spantree uplinkfast enable]}}
hosts: [C, S]
links: [[D1, D2], [A, D1], [A, D2], [C, "A:9"], [S, "D2:9"]]
""")


def idle_cost(network: LiveNetwork, _: Progress | None) -> tuple[float, float, int]:
    """The controller's share of a core and its peak megabytes, and the switches' flow entries."""
    assert network.controller is not None
    process = Path("/proc", str(network.controller.process.pid))

    def processor_seconds() -> float:
        fields = (process / "stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = processor_seconds()
    time.sleep(_IDLE_SECONDS)
    load = (processor_seconds() - before) / _IDLE_SECONDS
    megabytes = int(re.findall(r"VmHWM:\s*(\d+)", (process / "status").read_text())[0]) / 1024
    bridges = [network.testbed.topo.names[name] for name in network.lab.switches]
    tables = (
        daemons.run("ovs-ofctl", "-OOpenFlow13", "dump-aggregate", bridge) for bridge in bridges
    )
    return load, megabytes, sum(int(table.rpartition("flow_count=")[2]) for table in tables)


def agreement(datapath: str) -> Iterator[Json]:
    labs = [load_lab(name) for name in _TIMER_BOUND_LABS]
    results = side_by_side([partial(run_lab, lab, datapath=datapath) for lab in labs])
    for lab, result in zip(labs, results):
        live, simulated = (
            r["trials"][0]["events"][0]["probes"][0]["outage_s"]
            for r in (result, run_lab(lab, sim=True))
        )
        met = live is not None and abs(live - simulated) <= 1
        yield verdict(
            f"{lab.name}: the simulator within 1 s of live",
            f"{simulated} s simulated, {live} s live",
            met,
        )
