"""Choosing the protocol, and the settings that only RSTP has."""

from __future__ import annotations

from ...switch.settings import Settings
from ..arguments import Ports
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, INTERFACE
from ..replies import name_ports

_LINK_TYPES = {"point-to-point": True, "shared": False}


@GLOBAL.add("set spantree mode <mode:pvst+|rapid-pvst+|mst|mistp|mistp-pvst+>", catos=True)
@GLOBAL.add("spanning-tree mode <mode:pvst|rapid-pvst|rstp|mst>")
@GLOBAL.add("no spanning-tree mode", mode="pvst")
def set_mode(context: Context, mode: str, catos: bool = False) -> str | None:
    """802.1D (pvst), RSTP (rapid-pvst) or MSTP (mst)."""
    if mode.startswith("mistp"):
        raise CommandError(f"{mode.upper()} is not modelled. Put the mst mode in its place")
    context.settings.mode = {"m": "mst", "r": "rstp"}.get(mode[0], "stp")
    context.chose_mode = True
    return f"Spantree mode set to {mode.upper()}." if catos else None


@GLOBAL.add("spanning-tree transmit hold-count <count:1-20>")
@GLOBAL.add("no spanning-tree transmit hold-count", count=Settings.hold_count)
def set_hold_count(context: Context, count: int) -> None:
    """How many BPDUs an RSTP port may send in a burst."""
    context.settings.hold_count = count


@GLOBAL.add("set spantree link-type <ports> <kind:auto|point-to-point|shared>")
@INTERFACE.add("spanning-tree link-type <kind:point-to-point|shared>")
@INTERFACE.add("no spanning-tree link-type", kind="auto")
def set_link_type(context: Context, kind: str, ports: Ports | None = None) -> str | None:
    """Whether RSTP may shake hands over this link."""
    for port in context.ports(ports):
        port.point_to_point = _LINK_TYPES.get(kind)
    return f"Link type set to {kind} on {name_ports(ports)}." if ports else None


@GLOBAL.add("set port duplex <ports> <duplex:full|half|auto>")
@INTERFACE.add("duplex <duplex:full|half|auto>")
@INTERFACE.add("no duplex", duplex="auto")
def set_duplex(context: Context, duplex: str, ports: Ports | None = None) -> None:
    """Half duplex makes the link a shared one."""
    for port in context.ports(ports):
        port.half_duplex = duplex == "half"


@INTERFACE.add("spanning-tree auto-edge", enabled=True)
@INTERFACE.add("no spanning-tree auto-edge", enabled=False)
def set_auto_edge(context: Context, enabled: bool) -> None:
    """Under RSTP, become an edge port when no bridge answers."""
    for port in context.ports():
        port.auto_edge = enabled


@GLOBAL.query("clear spantree detected-protocols [<ports>]")
@GLOBAL.query("clear spanning-tree detected-protocols [interface <ports>]")
def clear_detected_protocols(context: Context, ports: Ports = ()) -> None:
    """Try RSTP again on ports that fell back to 802.1D."""
    for number, port in context.switch.bridge_ports.items():
        if not ports or port.is_named_by(ports):
            context.switch.trees.restart_migration(number, context.now)
    if context.settings.runs_mst:  # a PVST+ neighbour learns of it only by missing its VLANs' BPDUs
        context.switch.await_neighbours(context.now)
