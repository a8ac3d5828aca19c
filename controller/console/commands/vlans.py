"""VLANs, access ports and trunks."""

from __future__ import annotations

from ...switch.settings import ALL_VLANS, DEFAULT_VLAN
from ...switch.vlans.lists import format_vlans
from ..arguments import Ports, Vlans
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, INTERFACE, VLAN
from ..replies import name_ports

_NO_VLANS: frozenset[int] = frozenset()
_CATOS_TRUNK_MODES = {"on": "trunk", "nonegotiate": "trunk", "off": "access"}


@GLOBAL.add("vlan <vlans>")
def select_vlans(context: Context, vlans: Vlans) -> None:
    """Create VLANs."""
    for vlan in vlans:
        context.settings.vlans.setdefault(vlan, "")
    context.configuring, context.selected_vlans = True, vlans


@VLAN.add("name <text>")
def name_vlan(context: Context, text: str) -> None:
    """The VLAN's name."""
    context.settings.vlans.update(dict.fromkeys(context.selected_vlans, text))


@GLOBAL.add("set vlan <vlans> [name <word> [<text>]]")
def create_vlans(context: Context, vlans: Vlans, word: str = "", text: str = "") -> str:
    """Create VLANs, or put ports in one."""
    for vlan in vlans:
        context.settings.vlans[vlan] = word or context.settings.vlans.get(vlan, "")
    return f"Vlan {format_vlans(vlans)} configuration successful"


@GLOBAL.add("set vlan <vlans> <ports>")
def assign_vlan(context: Context, vlans: Vlans, ports: Ports) -> str:
    """Create VLANs, or put ports in one."""
    if len(vlans) > 1:
        raise CommandError('a port has one VLAN of its own: for several, use "set trunk"')
    context.settings.vlans.setdefault(vlans[0], "")
    for port in context.switchports(ports):
        port.access_vlan = port.native_vlan = vlans[0]
    return f"VLAN {vlans[0]} modified."


@GLOBAL.add("clear vlan <vlans>", catos=True)
@GLOBAL.add("no vlan <vlans>")
def delete_vlans(context: Context, vlans: Vlans, catos: bool = False) -> str | None:
    """Delete VLANs. Their access ports go idle."""
    if DEFAULT_VLAN in vlans:
        raise CommandError("VLAN 1 cannot be deleted: take it off the ports instead")
    for vlan in vlans:
        context.settings.vlans.pop(vlan, None)
    return f"Vlan {format_vlans(vlans)} deleted" if catos else None


@GLOBAL.add(
    "set trunk <ports> [<mode:on|off|desirable|auto|nonegotiate>] [dot1q|isl|negotiate] [<vlans>]"
)
@GLOBAL.add(
    "set trunk <ports> [<mode:on|off|desirable|auto|nonegotiate>] <vlans> dot1q|isl|negotiate"
)
def set_trunk(context: Context, ports: Ports, mode: str = "", vlans: Vlans = ()) -> str:
    """Make ports 802.1Q trunks, and add to the VLANs that they allow."""
    for port in context.switchports(ports):
        port.switchport_mode = _CATOS_TRUNK_MODES.get(mode, mode) or port.switchport_mode
        port.negotiates = mode != "nonegotiate" if mode else port.negotiates
        if port.allowed_vlans is not ALL_VLANS:
            port.allowed_vlans = _interned(port.allowed_vlans.union(vlans))
    _note_dynamic(context, mode)
    outcome = f"trunk mode set to {mode}" if mode else "allowed vlans modified"
    return f"P{name_ports(ports)[1:]} {outcome}."


@GLOBAL.add("clear trunk <ports> [<vlans>]")
def clear_trunk(context: Context, ports: Ports, vlans: Vlans = ()) -> str:
    """Take VLANs off trunks, or end their trunking."""
    for port in context.switchports(ports):
        port.allowed_vlans = port.allowed_vlans.difference(vlans) if vlans else ALL_VLANS
        port.switchport_mode = port.switchport_mode if vlans else None
    if vlans:
        return f"Removing Vlan(s) {format_vlans(vlans)} from allowed list."
    return f"P{name_ports(ports)[1:]} trunk mode set to auto."


@INTERFACE.add("switchport", routed=False)
@INTERFACE.add("no switchport", routed=True)
def set_routed(context: Context, routed: bool) -> None:
    """Whether the port is bridged at all."""
    for port in context.switchports():
        port.routed = routed


@INTERFACE.add("switchport mode <mode:access|trunk>")
@INTERFACE.add("switchport mode dynamic <mode:auto|desirable>")
@INTERFACE.add("no switchport mode [access|trunk]", mode=None)
def set_switchport_mode(context: Context, mode: str | None) -> None:
    """Access port or 802.1Q trunk."""
    for port in context.switchports():
        port.switchport_mode = mode
    _note_dynamic(context, mode)


@INTERFACE.add("switchport nonegotiate", negotiates=False)
@INTERFACE.add("no switchport nonegotiate", negotiates=True)
def set_negotiation(context: Context, negotiates: bool) -> None:
    """Whether DTP would offer the far end a trunk."""
    for port in context.switchports():
        port.negotiates = negotiates


@INTERFACE.add("switchport host")
def set_host_port(context: Context) -> None:
    """An access port with PortFast, in no bundle."""
    for port in context.ports():
        port.switchport_mode, port.portfast = "access", True
        port.channel_group, port.channel_mode = None, "off"


@INTERFACE.add("switchport trunk encapsulation dot1q|isl|negotiate")
@INTERFACE.add("no switchport trunk encapsulation")
def set_encapsulation(context: Context) -> None:
    """Accepted: every trunk is 802.1Q."""


@INTERFACE.add("switchport access vlan <vlan>")
@INTERFACE.add("no switchport access vlan [<ignored:vlan>]")
def set_access_vlan(context: Context, vlan: int = DEFAULT_VLAN, ignored: int = 0) -> None:
    """An access port's VLAN, which is created if need be."""
    context.settings.vlans.setdefault(vlan, "")
    for port in context.switchports():
        port.access_vlan = vlan


@INTERFACE.add("switchport trunk native vlan <vlan>")
@INTERFACE.add("no switchport trunk native vlan [<ignored:vlan>]")
def set_native_vlan(context: Context, vlan: int = DEFAULT_VLAN, ignored: int = 0) -> None:
    """The VLAN that a trunk carries untagged."""
    for port in context.switchports():
        port.native_vlan = vlan


@INTERFACE.add("switchport trunk allowed vlan [<how:add|remove|except>] <vlans>")
@INTERFACE.add("switchport trunk allowed vlan all", how="except")
@INTERFACE.add("switchport trunk allowed vlan none")
@INTERFACE.add("no switchport trunk allowed vlan", how="except")
def set_allowed_vlans(context: Context, how: str = "", vlans: Vlans = ()) -> None:
    """The VLANs that a trunk may carry."""
    for port in context.switchports():
        start = {"": _NO_VLANS, "except": ALL_VLANS}.get(how, port.allowed_vlans)
        removes = how in ("remove", "except")
        port.allowed_vlans = _interned(start.difference(vlans) if removes else start.union(vlans))


@GLOBAL.add("set spantree <state:enable|disable> [<vlans>]", catos=True)
@GLOBAL.add("set spantree <state:enable|disable> all", vlans=tuple(ALL_VLANS), catos=True)
@GLOBAL.add("spanning-tree vlan <vlans>", state="enable")
@GLOBAL.add("no spanning-tree vlan <vlans>", state="disable")
def set_tree_enabled(
    context: Context, state: str, vlans: Vlans = (DEFAULT_VLAN,), catos: bool = False
) -> str | None:
    """Turn a VLAN's spanning tree on or off."""
    without = context.settings.vlans_without_tree
    context.note_per_vlan_setting(state == "disable")
    if state == "disable":
        without.update(vlans)
    else:
        without.difference_update(vlans)
    return f"Spantree {format_vlans(vlans)} {state}d." if catos else None


def _note_dynamic(context: Context, mode: str | None) -> None:
    if mode in ("auto", "desirable"):
        context.warnings.append("DTP does not run here, so a dynamic port is now an access port")


def _interned(vlans: frozenset[int]) -> frozenset[int]:
    """Most ports allow everything, and need no set of 4094 numbers each."""
    return ALL_VLANS if len(vlans) == len(ALL_VLANS) else vlans
