"""IOS's `show interfaces`, port by port."""

from __future__ import annotations

from typing import Iterator

from ....switch.channels.rules import members_by_group
from ....switch.port_names import bundle_group, full_name
from ....switch.ports import FIRST_BUNDLE
from ....switch.settings import ALL_VLANS
from ....switch.vlans.lists import format_vlans
from ....wire.ethernet import format_mac
from ...arguments import Ports
from ...context import Context
from ...grammar import GLOBAL
from ...views import PortView, front_panel

_ADMINISTRATIVE_MODES = {
    None: "static access",
    "access": "static access",
    "trunk": "trunk",
    "auto": "dynamic auto",
    "desirable": "dynamic desirable",
}


@GLOBAL.extra("show interfaces [<ports>]", changes_settings=False)
def show_interfaces(context: Context, ports: Ports = ()) -> str:
    """Each port's link, address and speed."""
    return "\n".join(line for view in _views(context, ports) for line in _link(context, view))


@GLOBAL.extra("show interfaces [<ports>] switchport", changes_settings=False)
def show_switchports(context: Context, ports: Ports = ()) -> str:
    """Each port's mode and VLANs."""
    return "\n\n".join("\n".join(_switchport(context, view)) for view in _views(context, ports))


@GLOBAL.extra("show ip interface brief", changes_settings=False)
def show_addresses(context: Context) -> str:
    """Each interface's address and state."""
    rows = [("Interface", "IP-Address", "OK? Method", "Status", "Protocol")]
    states = dict(_virtual_states(context))
    states.update((full_name(view.name), _state(view)) for view in _views(context, ()))
    for name, state in states.items():
        address = context.settings.kept_value("ip address", f"interface {name}").partition(" ")[0]
        method = "YES manual" if address else "YES unset"
        rows.append((name, address or "unassigned", method, *state))
    return "\n".join("{:<22} {:<15} {:<10} {:<21} {}".format(*row) for row in rows)


@GLOBAL.extra("show dtp", changes_settings=False)
def show_dtp(context: Context) -> str:
    """Says that DTP does not run."""
    return (
        "Global DTP information\n\t0 interfaces using DTP\n"
        'Note: DTP does not run here. Make a trunk with "switchport mode trunk" at both ends.'
    )


def _virtual_states(context: Context) -> Iterator[tuple[str, tuple[str, str]]]:
    """A VLAN's interface is up while one of its ports forwards."""
    for section, lines in context.settings.kept_lines.items():
        if section.startswith(("interface Vlan", "interface Loopback")):
            name = section.split()[1]
            vlan = context.switch.vlans.get(int(name[4:])) if name.startswith("Vlan") else None
            forwards = vlan and any(vlan.state(port) == "forwarding" for port in vlan.ports)
            protocol = "up" if forwards or name.startswith("Loopback") else "down"
            yield (
                name,
                ("administratively down", "down") if "shutdown" in lines else ("up", protocol),
            )


def _views(context: Context, ports: Ports) -> list[PortView]:
    """Port-channels too."""
    switch, views = context.switch, front_panel(context.switch)
    groups = {*members_by_group(switch.settings), *map(bundle_group, switch.settings.ports)}
    for group in sorted(filter(None, groups)):
        name, bundle = f"Po{group}", switch.bridge_ports.get(FIRST_BUNDLE + group)
        own = bundle.settings if bundle else switch.settings.copy().port(name)
        speed = bundle.speed if bundle else 0
        views.append(PortView(name, name, own, bool(bundle), False, speed, False, None))
    return [view for view in views if not ports or view.key in ports]


def _state(view: PortView) -> tuple[str, str]:
    if not view.settings.enabled:
        return "administratively down", "down"
    return ("up", "up") if view.status == "connected" else ("down", "down")


def _link(context: Context, view: PortView) -> Iterator[str]:
    name, port = full_name(view.name), context.switch.find_port(view.key)
    yield "{} is {}, line protocol is {} ({})".format(name, *_state(view), view.status)
    if port:
        yield f"  Hardware is Ethernet, address is {format_mac(port.spec.mac, '.')}"
    if description := context.settings.kept_value("description", f"interface {name}"):
        yield f"  Description: {description}"
    yield f"  BW {view.settings.bandwidth or view.speed * 1000} Kbit/sec"
    yield f"  {view.duplex.capitalize()}-duplex, {view.speed}Mb/s"
    if members := members_by_group(context.settings).get(bundle_group(view.key) or 0):
        yield f"  Members in this channel: {' '.join(members)}"


def _switchport(context: Context, view: PortView) -> Iterator[str]:
    own, settings = view.settings, context.settings
    yield from (f"Name: {view.name}", f"Switchport: {'Disabled' if own.routed else 'Enabled'}")
    if own.routed:
        return
    mode = "trunk" if own.trunk else "static access"
    allowed = "ALL" if own.allowed_vlans == ALL_VLANS else format_vlans(own.allowed_vlans)
    yield f"Administrative Mode: {_ADMINISTRATIVE_MODES[own.switchport_mode]}"
    yield f"Operational Mode: {mode if view.status == 'connected' else 'down'}"
    yield "Administrative Trunking Encapsulation: dot1q"
    yield "Negotiation of Trunking: Off"
    for label, vlan in (("Access", own.access_vlan), ("Trunking Native", own.native_vlan)):
        name = settings.vlan_name(vlan) if vlan in settings.vlans else "Inactive"
        yield f"{label} Mode VLAN: {vlan} ({name})"
    yield f"Trunking VLANs Enabled: {allowed or 'NONE'}"
