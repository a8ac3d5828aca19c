"""A lab as a Mininet `Topo`."""

from __future__ import annotations

import itertools
import re
from typing import Any

from mininet.link import TCLink
from mininet.node import OVSSwitch
from mininet.topo import Topo

from ..controller.wire.ethernet import format_mac
from .impairment import Impairment
from .model import End, Lab

# Mininet puts names into shell commands, and "NAME-eth1234" must fit in 15 characters.
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]{0,6}")


class Hub(OVSSwitch):  # type: ignore[misc]
    """Repeats every frame, BPDUs included, and talks to no controller."""

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **{**params, "batch": False})

    def start(self, controllers: Any) -> None:
        super().start([])
        self.cmd("ovs-ofctl add-flow", self.name, "actions=all")

    @classmethod
    def batchStartup(cls, switches: list[Any], **_: Any) -> list[Any]:
        return switches

    def connected(self) -> bool:
        return True


class LabTopo(Topo):  # type: ignore[misc]
    """`names` maps the lab's names to Mininet's. `switch_options` go to every switch and hub.

    With `impair`, a link that has a delay, a loss or a rate is a `TCLink`.
    """

    def build(
        self, lab: Lab, keep_names: bool = True, impair: bool = True, **switch_options: Any
    ) -> None:
        self.lab = lab
        self.names = _mininet_names(lab, keep_names)
        self.dpids = _datapath_ids(lab)
        for name, dpid in self.dpids.items():
            kind = {"cls": Hub} if name in lab.hubs else {}
            self.addSwitch(self.names[name], dpid=f"{dpid:016x}", **kind, **switch_options)
        for host in lab.hosts.values():
            self.addHost(self.names[host.name], ip=host.ip, mac=format_mac(host.mac))
        for link in lab.links:
            one, other = link.ends
            self.addLink(
                self.names[one.node],
                self.names[other.node],
                port1=self._port(one),
                port2=self._port(other),
                **(_tc_options(link.impairment) if impair and link.impairment else {}),
            )

    def interface(self, end: End) -> str:
        return f"{self.names[end.node]}-eth{self._port(end)}"

    def _port(self, end: End) -> int:
        return end.number - (end.node in self.lab.hosts)


def _tc_options(impairment: Impairment) -> dict[str, Any]:
    options: dict[str, Any] = {"cls": TCLink}
    if impairment.delay or impairment.jitter:
        options["delay"] = f"{impairment.delay * 1e6:.0f}us"
    if impairment.jitter:
        options["jitter"] = f"{impairment.jitter * 1e6:.0f}us"
    if impairment.loss:
        options["loss"] = impairment.loss * 100
    if impairment.rate:
        options["bw"] = impairment.rate / 1e6
    return options


def _mininet_names(lab: Lab, keep_names: bool) -> dict[str, str]:
    nodes = {"s": list(lab.switches), "hub": list(lab.hubs), "h": list(lab.hosts)}
    everyone = list(itertools.chain(*nodes.values()))
    names = {name: name for name in everyone if keep_names and _PLAIN_NAME.fullmatch(name)}
    kept = set(names)
    for stem, members in nodes.items():
        free = (made for n in itertools.count(1) if (made := f"{stem}{n}") not in kept)
        names.update(zip((name for name in members if name not in kept), free))
    return names


def _datapath_ids(lab: Lab) -> dict[str, int]:
    """By default a switch's MAC address, by which the controller knows it under any name."""
    dpids = {name: switch.dpid or switch.mac for name, switch in lab.switches.items()}
    taken = set(dpids.values())
    return {**dpids, **dict(zip(lab.hubs, (n for n in itertools.count(1) if n not in taken)))}
