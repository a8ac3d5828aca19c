"""TCP through our tables, beside Open vSwitch's own learning switch."""

from __future__ import annotations

import threading
import time
from contextlib import ExitStack
from typing import Iterator

from .....controller.json_types import Json
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import Sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ....results.stats import median
from ..bench_topologies import bench_topology
from ..failover_trial import await_ready
from ..targets import verdict

_TRANSFER_SECONDS, _TRANSFERS = 1.0, 5


def throughput(datapath: str) -> Iterator[Json]:
    """Each side with the flow cache and without, in turns; each keeps its better median."""
    ways = [(engine, cache) for engine in ("stplab", "ovs") for cache in (False, True)]
    rates: dict[tuple[str, bool], list[float]] = {way: [] for way in ways}
    reported = 0
    with ExitStack() as stack:
        labs = {
            engine: bench_topology("triangle").variant("rstp", engine, "", "")
            for engine in ("stplab", "ovs")
        }
        sandboxes = {
            way: stack.enter_context(Sandbox(labs[way[0]], LiveOptions(1, datapath, way[1])))
            for way in ways
        }
        for sandbox in sandboxes.values():
            sandbox.call(await_ready)
        for way in ways * _TRANSFERS:
            rate, packet_ins = sandboxes[way].call(_transfer)
            rates[way].append(rate)
            reported += packet_ins
    medians = {
        f"{engine}, cache {'on' if cache else 'off'}": median(r) or 0
        for (engine, cache), r in rates.items()
    }
    ours, normal = (max(medians[f"{e}, cache on"], medians[f"{e}, cache off"]) for e in labs)
    measured = (
        f"{ours / normal:.2f} x ({ours:.0f} against {normal:.0f} Mb/s), {reported} packet-ins"
    )
    yield verdict(
        "TCP throughput at least 0.9 x NORMAL, with no packet-in",
        measured,
        ours >= 0.9 * normal and not reported,
        megabits=medians,
    )


def _transfer(network: RealNetwork, _: Progress | None) -> tuple[float, int]:
    def packet_ins() -> int:
        switches = network.status()["switches"].values()
        return sum(switch.get("counters", {}).get("station_reports", 0) for switch in switches)

    def send() -> None:
        block, end = bytes(1 << 16), time.monotonic() + _TRANSFER_SECONDS
        while time.monotonic() < end:
            client.sendall(block)
        client.close()

    listener, client = (network.tcp_socket(host) for host in "SC")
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
