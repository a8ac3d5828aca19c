"""A fat tree under floods of ARP, new addresses and BPDUs."""

from __future__ import annotations

import os
import socket
import threading
import time
from typing import Iterator

from .....controller.json_types import Json
from .....controller.wire.bpdu import ConfigBpdu, TcnBpdu, Times, Vector
from .....controller.wire.ethernet import BROADCAST, build_frame
from .....controller.wire.tree_frames import ieee_frame
from .....topologies import load_lab
from .....topologies.model import Host, Probe
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import run_in_sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ..bench_topologies import cut_at
from ..failover_trial import PATIENT, await_ready, describe_loss
from ..targets import verdict
from .controller_cost import peak_megabytes

_FLOOD_RATE = 1000
_WORST_BRIDGE = 0xFFFF_FFFF_FFFF_FFFE
# Ethernet, IPv4, their addresses' lengths, and "request".
_ARP_REQUEST = bytes.fromhex("0001 0800 06 04 0001")


def storm(datapath: str) -> Iterator[Json]:
    seen = run_in_sandbox(
        load_lab("fattree,6", mode="rstp"),
        LiveOptions(1, datapath, flow_cache=True),
        run_under_floods,
    )
    measured = (
        f"{seen['role_changes']} role changes; a cut {describe_loss(seen)};"
        f" {seen['megabytes']:.0f} MB, at most {seen['stations']} stations a switch"
    )
    met = not seen["role_changes"] and seen["outage_s"] is not None and seen["megabytes"] < 300
    yield verdict(
        "fattree,6 under ARP, address and BPDU floods: no role changes, a cut heals, under 300 MB",
        measured,
        met,
    )


def run_under_floods(network: RealNetwork, _: Progress | None, seconds: float = 8) -> Json:
    """Every host sends ARP at once; one floods a host from new addresses, and another BPDUs and TCNs."""
    await_ready(network)
    hosts, calm = list(network.lab.hosts.values()), threading.Event()
    senders = [network.frame_sender(host.name) for host in hosts]
    bpdus = ConfigBpdu(Vector(_WORST_BRIDGE, 0, _WORST_BRIDGE, 1), Times()), TcnBpdu()

    def flood() -> None:
        for turn in range(round(_FLOOD_RATE * (seconds + 20))):
            address = int.from_bytes(b"\x0a" + os.urandom(5), "big")
            senders[1](build_frame(hosts[0].mac, address, b"", ethertype=0x88B5))
            senders[2](ieee_frame(hosts[2].mac, bpdus[turn % 2]))
            if calm.wait(1 / _FLOOD_RATE):
                return

    # Its address is learned first, since the flood leaves the learning meter no room for it.
    network.introduce([hosts[0].name])
    network.take_notices()
    threading.Thread(target=flood, daemon=True).start()
    for host, send in zip(hosts, senders):
        send(_arp_request(host, hosts[0]))
    time.sleep(seconds)
    changes = [notice for notice in network.take_notices() if "role" in notice]
    source, target, edge = hosts[-1].name, hosts[0].name, list(network.lab.switches)[-1]
    uplink = network.status()["switches"][edge]["vlans"]["1"]["root_port"]
    network.introduce([source, target])
    (log,) = network.start_probes([Probe(source, target, interval=PATIENT.interval)])
    time.sleep(1)
    start = network.now()
    network.faults.apply(cut_at(network.lab, f"{edge}:{uplink}"))
    time.sleep(4)
    network.stop_probes()
    calm.set()
    tables = [switch["vlans"]["1"]["stations"] for switch in network.status()["switches"].values()]
    figures = log.figures(log.boundary(start, 0), len(log.sent), start)
    return {
        "role_changes": len(changes),
        "first_changes": changes[:5],
        **{key: figures[key] for key in ("outage_s", "total_loss_s", "gap_count")},
        "stations": max(tables),
        "megabytes": peak_megabytes(network),
    }


def _arp_request(asker: Host, wanted: Host) -> bytes:
    sender = asker.mac.to_bytes(6, "big") + socket.inet_aton(asker.address)
    body = _ARP_REQUEST + sender + bytes(6) + socket.inet_aton(wanted.address)
    return build_frame(BROADCAST, asker.mac, body, ethertype=0x0806)
