"""The bridges that speak OpenFlow 1.3 to us, as their own machine knows them."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from ..openflow.driver import Driver
from ..process.framework import handler, ofproto
from .names import decode_name


class ConnectedBridge(NamedTuple):
    """`switch` is our name for it, which a lab may have chosen."""

    switch: str
    name: str
    dpid: int
    mac: str
    datapath: Any


class ConnectedBridges:
    def __init__(self, driver: Driver) -> None:
        self.datapaths: set[Any] = set()
        self._driver = driver

    def now(self) -> list[ConnectedBridge]:
        switches = {self._driver.dpid_of(name): name for name in self._driver.fabric.switches}
        datapaths = [each for each in self.datapaths if each.state == handler.MAIN_DISPATCHER]
        sharing = Counter(datapath.id for datapath in datapaths)
        bridges = []
        for datapath in datapaths:
            local = datapath.ports.get(ofproto.OFPP_LOCAL)
            name = decode_name(local.name) if local else f"{datapath.id:016x}"
            known = datapath.id in switches and (sharing[datapath.id] == 1)
            switch = switches[datapath.id] if known else name
            mac = local.hw_addr if local else ""
            bridges.append(ConnectedBridge(switch, name, datapath.id, mac, datapath))
        return bridges
