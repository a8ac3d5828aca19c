"""Benchmarks of size, storms and long runs of faults."""

from __future__ import annotations

import os
import socket
import threading
import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Callable, Iterator

from ...controller.wire.bpdu import ConfigBpdu, TcnBpdu, Times, Vector
from ...controller.wire.ethernet import BROADCAST, build_frame
from ...controller.wire.tree_frames import ieee_frame
from ...topologies import load_lab
from ...topologies.model import Event, Lab, Probe
from ...topologies.names import LinkFinder
from .. import soak as soaking
from ..live.kernel import network_of
from ..live.options import LiveOptions
from ..live.sandbox import Sandbox, run_in_sandbox
from ..network import Json
from ..sim.network import SimNetwork
from ..trial import Progress
from .live_suites import idle_cost
from .stopwatch import SLOW, Attempt, await_ready, time_outage
from .targets import verdict

if TYPE_CHECKING:
    from ..live.network import LiveNetwork

_STATIONS = 10_000
_FLOOD_RATE = 1000
_WORST_BRIDGE = 0xFFFF_FFFF_FFFF_FFFE
_PATIENT = replace(SLOW, steady=1, give_up=10)


def _cut(lab: Lab, end: str) -> Event:
    return Event(0, "down", end, *LinkFinder(lab.links, lab.switches).find(end))


def size(datapath: str) -> Iterator[Json]:
    loads = {}
    for access_switches in (6, 88):
        lab = _with_hosts(f"campus,{access_switches}", per_switch=2)
        with Sandbox(lab, LiveOptions(1, datapath, flow_cache=True)) as rig:
            rig.call(await_ready)
            loads[len(lab.switches)], megabytes, _ = rig.call(idle_cost)
            attempt = Attempt("h1", f"h{access_switches}", None, _cut(lab, "a1:1"), _PATIENT)
            outage = rig.call(partial(time_outage, attempt))["outage_s"]
    measured = f"idle {loads[100]:.1%} of a core, {megabytes:.0f} MB; a cut lost {outage} s"
    yield verdict(
        "100 switches and 200 hosts: under 25% and 300 MB, and a cut heals",
        measured,
        loads[100] < 0.25 and megabytes < 300 and outage is not None,
    )
    yield verdict(
        "idle cost grows linearly from 10 switches",
        f"{loads[10]:.1%} to {loads[100]:.1%}",
        loads[100] <= 15 * loads[10],
    )
    learned, seconds = run_in_sandbox(
        load_lab("linear,1", mode="rstp"), LiveOptions(1, datapath), _fill_table
    )
    yield verdict(
        "10,000 stations on one switch",
        f"{learned} learned in {seconds:.0f} s",
        learned >= _STATIONS,
    )


def _with_hosts(source: str, per_switch: int) -> Lab:
    from ...topologies.builder import build_lab
    from ...topologies.loader import find_document

    document = find_document(source)
    data, access = document.data, [name for name in document.data["switches"] if name[0] == "a"]
    for number in range(len(data["hosts"]), per_switch * len(data["switches"])):
        data["hosts"].append(f"h{number + 1}")
        data["links"].append([data["hosts"][-1], access[number % len(access)]])
    return build_lab(document, "rstp")


def raw_sender(network: LiveNetwork, host: str) -> Callable[[bytes], int]:
    node = network.testbed.nodes[host]
    with network_of(node.pid):
        handle = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        handle.bind((node.defaultIntf().name, 0))
    return handle.send


def _fill_table(network: LiveNetwork, _: Progress | None) -> tuple[int, float]:
    await_ready(network)
    send, start, learned = raw_sender(network, "h1"), time.monotonic(), 0
    while learned < _STATIONS and time.monotonic() < start + 60:
        for station in range(_STATIONS):
            send(build_frame(BROADCAST, 0x0A00_0000_0000 + station, b"", ethertype=0x88B5))
            time.sleep(0.0005)
        learned = network.status()["switches"]["s1"]["vlans"]["1"]["stations"]
    return learned, time.monotonic() - start


def storm(datapath: str) -> Iterator[Json]:
    seen = run_in_sandbox(
        load_lab("fattree,6", mode="rstp"), LiveOptions(1, datapath, flow_cache=True), weather_storm
    )
    measured = "{role_changes} role changes; a cut lost {outage_s} s; {megabytes:.0f} MB, at most {stations} stations a switch".format(
        **seen
    )
    met = not seen["role_changes"] and seen["outage_s"] is not None and seen["megabytes"] < 300
    yield verdict(
        "fattree,6 under ARP, address and BPDU floods: no role changes, a cut heals, under 300 MB",
        measured,
        met,
    )


def weather_storm(network: LiveNetwork, _: Progress | None, seconds: float = 8) -> Json:
    """Every host sends ARP at once; one floods new addresses, and another BPDUs and TCNs."""
    await_ready(network)
    hosts, calm = list(network.lab.hosts.values()), threading.Event()
    senders = [raw_sender(network, host.name) for host in hosts]
    bpdus = ConfigBpdu(Vector(_WORST_BRIDGE, 0, _WORST_BRIDGE, 1), Times()), TcnBpdu()

    def flood() -> None:
        for turn in range(round(_FLOOD_RATE * (seconds + 20))):
            address = int.from_bytes(b"\x0a" + os.urandom(5), "big")
            senders[1](build_frame(hosts[0].mac, address, b"", ethertype=0x88B5))
            senders[2](ieee_frame(hosts[2].mac, bpdus[turn % 2]))
            if calm.wait(1 / _FLOOD_RATE):
                return

    network.take_notices()
    threading.Thread(target=flood, daemon=True).start()
    for host, send in zip(hosts, senders):
        request = (
            bytes.fromhex("0001080006040001")
            + host.mac.to_bytes(6, "big")
            + socket.inet_aton(host.address)
        )
        send(
            build_frame(
                BROADCAST,
                host.mac,
                request + bytes(6) + socket.inet_aton(hosts[0].address),
                ethertype=0x0806,
            )
        )
    time.sleep(seconds)
    changes = [notice for notice in network.take_notices() if "role" in notice]
    source, target, edge = hosts[-1].name, hosts[0].name, list(network.lab.switches)[-1]
    network.introduce([source, target])
    (log,) = network.start_probes([Probe(source, target, interval=_PATIENT.interval)])
    time.sleep(1)
    cut_at = network.now()
    network.faults.apply(_cut(network.lab, f"{edge}:1"))
    time.sleep(4)
    network.stop_probes()
    calm.set()
    tables = [switch["vlans"]["1"]["stations"] for switch in network.status()["switches"].values()]
    outage = log.figures(log.boundary(cut_at, 0), len(log.sent), cut_at)["outage_s"]
    return {
        "role_changes": len(changes),
        "outage_s": outage,
        "stations": max(tables),
        "megabytes": idle_cost(network, None)[1],
    }


def soak_lab() -> Lab:
    lab = load_lab("mesh,4", mode="rstp")
    return replace(
        lab, probes=tuple(Probe("h4", host, "broadcast", 0.25) for host in ("h1", "h2", "h3"))
    )


def soak(datapath: str) -> Iterator[Json]:
    simulated = soaking.soak(10_000, 1, SimNetwork(soak_lab()))
    live = run_in_sandbox(soak_lab(), LiveOptions(10, datapath), partial(soaking.soak, 200, 1))
    for kind, seen in (("simulated", simulated), ("live", live)):
        measured = f"at most {seen['most_copies']} copy of a broadcast; {len(seen['unreached_after'])} times a host was not reached"
        yield verdict(
            f"{seen['faults']} {kind} faults: no loop, and all reached after each",
            measured,
            seen["most_copies"] == 1 and not seen["unreached_after"],
        )
