"""Tells how to raise a port that we powered off, since its interface stays down after we are gone."""

from __future__ import annotations

import logging
import shlex
from typing import Any

from ..openflow.driver import Driver
from ..openflow.messages import our_port
from ..process.framework import hub, ofproto
from ..protocols.tree import Role
from ..switch.effects import Notice, PortChanged
from .connected import ConnectedBridge, ConnectedBridges
from .names import decode_name

logger = logging.getLogger("stplab")


class PoweredOffPorts:
    """Each is told of at once, as a killed controller has no last words."""

    def __init__(self, driver: Driver, bridges: ConnectedBridges) -> None:
        self._driver = driver
        self._bridges = bridges
        self._interfaces: dict[str, set[str]] = {}
        self._greeted: set[Any] = set()
        self._look_is_due = False
        driver.listeners.append(self._notice)

    def look(self) -> None:
        self._look_is_due = False
        switches = self._driver.fabric.switches
        for bridge in self._bridges.now():
            if bridge.switch in switches:
                physical = switches[bridge.switch].physical
                self._look_at(bridge, [n for n, port in physical.items() if not port.powered])
        self._greeted &= self._bridges.datapaths

    def remind(self) -> None:
        self.look()
        for switch, interfaces in sorted(self._interfaces.items()):
            for name in sorted(interfaces):
                logger.warning("%s: %s is left powered off. %s", switch, name, _remedy(name))

    def _notice(self, switch: str, notice: Notice, now: float) -> None:
        if isinstance(notice, PortChanged) and notice.role is Role.DISABLED:
            physical = self._driver.fabric.switches[switch].physical
            if not self._look_is_due and not all(port.powered for port in physical.values()):
                self._look_is_due = True
                hub.spawn(self.look)

    def _look_at(self, bridge: ConnectedBridge, unpowered: list[int]) -> None:
        ports = bridge.datapath.ports.values()
        off = {decode_name(port.name) for port in ports if our_port(port.port_no) in unpowered}
        for name in sorted(off - self._interfaces.get(bridge.switch, set())):
            logger.warning(
                "%s: %s is powered off, and stays down even if this controller ends. %s",
                *(bridge.switch, name, _remedy(name, "Once it has ended, raise")),
            )
        self._interfaces[bridge.switch] = off
        if bridge.datapath not in self._greeted:
            self._greeted.add(bridge.datapath)
            _mention_ports_found_down(bridge, unpowered)


def _mention_ports_found_down(bridge: ConnectedBridge, unpowered: list[int]) -> None:
    """An earlier controller may have left them so."""
    for number, port in sorted(bridge.datapath.ports.items()):
        down = port.config & ofproto.OFPPC_PORT_DOWN
        if down and number != ofproto.OFPP_LOCAL and number not in unpowered:
            name = decode_name(port.name)
            logger.warning("%s: %s was found down. %s", bridge.switch, name, _remedy(name))


def _remedy(interface: str, lead: str = "Raise") -> str:
    return f"{lead} it with: sudo ip link set dev {shlex.quote(interface)} up"
