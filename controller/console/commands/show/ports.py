"""Ports, bundles, VLANs and the running configuration, in both dialects."""

from __future__ import annotations

from ....switch.channels.member import Membership
from ....switch.channels.rules import PROTOCOLS, members_by_group
from ....switch.port_names import natural_key
from ....switch.ports import FIRST_BUNDLE
from ....switch.vlans.lists import format_vlans
from ...arguments import Ports
from ...context import Context
from ...grammar import GLOBAL
from ...running_config import interface_config, running_config
from ...views import PortView, front_panel

_MEMBER_FLAGS = {
    Membership.BUNDLED: "P",
    Membership.STAND_ALONE: "I",
    Membership.HIDDEN: "w",
    Membership.SUSPENDED: "s",
}
_MEMBERS_A_ROW = 3
_CHANNEL_LEGEND = """\
Flags:  D - down        P - bundled in port-channel
        I - stand-alone w - waiting to be aggregated
        s - suspended
        S - Layer2      U - in use
"""


@GLOBAL.query("show port [status] [<ports>]")
def show_port(context: Context, ports: Ports = ()) -> str:
    """Each port's link and VLAN."""
    lines = [
        "Port  Name               Status     Vlan       Level  Duplex Speed Type",
        "----- ------------------ ---------- ---------- ------ ------ ----- ------------",
    ]
    for view in front_panel(context.switch):
        if not ports or view.key in ports:
            status = _status(view).replace("err-disabled", "errdisable")
            lines.append(
                f"{view.name:>4}  {'':<18} {status:<10} {_vlan(view):<10} normal"
                f" {_duplex(view):>6} {view.speed:>5} {_medium(view)}"
            )
    return "\n".join(lines)


@GLOBAL.query("show interfaces status")
def show_interfaces_status(context: Context) -> str:
    """Each port's link and VLAN."""
    rows = (
        f"{view.name:<9} {'':<18} {_status(view):<12} {_vlan(view):<10} {_duplex(view):>6}"
        f" {view.speed:>6} {_medium(view)}"
        for view in front_panel(context.switch)
    )
    return "\n".join(
        ["Port      Name               Status       Vlan       Duplex  Speed Type", *rows]
    )


@GLOBAL.query("show interfaces trunk")
@GLOBAL.query("show trunk")
def show_trunks(context: Context) -> str:
    """Each trunk's VLANs."""
    switch = context.switch
    lines = [f"{'Port':<11} {'Native':<7} {'Allowed':<20} {'Active':<20} Forwarding"]
    for number, port in sorted(switch.bridge_ports.items()):
        active = [vlan for vlan in switch.vlans.values() if number in vlan.ports]
        forwarding = [vlan.number for vlan in active if vlan.state(number) == "forwarding"]
        columns = port.settings.allowed_vlans, [vlan.number for vlan in active], forwarding
        lists = " ".join(f"{format_vlans(vlans) or 'none':<20}" for vlans in columns)
        if port.settings.trunk:
            lines.append(f"{port.name:<11} {port.settings.native_vlan:<7} {lists}".rstrip())
    return "\n".join(lines)


@GLOBAL.query("show vlan [brief]")
def show_vlans(context: Context) -> str:
    """The VLANs, and their access ports."""
    lines = [
        "VLAN Name                             Status    Ports",
        f"---- {'-' * 32} --------- {'-' * 31}",
    ]
    panel = [
        view
        for view in front_panel(context.switch)
        if not (view.settings.trunk or view.settings.routed)
    ]
    for vlan, name in sorted(context.settings.vlans.items()):
        ports = ", ".join(view.name for view in panel if view.settings.access_vlan == vlan)
        shown = name or ("default" if vlan == 1 else f"VLAN{vlan:04}")
        lines.append(f"{vlan:<4} {shown:<32} active    {ports}".rstrip())
    return "\n".join(lines)


@GLOBAL.query("show etherchannel summary")
@GLOBAL.query("show port channel")
def show_bundles(context: Context) -> str:
    """Each bundle's members."""
    switch, groups = context.switch, members_by_group(context.settings)
    lines = [
        _CHANNEL_LEGEND,
        f"Number of channel-groups in use: {len(groups)}",
        f"Number of aggregators:           {len(groups)}",
        "",
        "Group  Port-channel  Protocol    Ports",
        "------+-------------+-----------+" + "-" * 47,
    ]
    for group, keys in groups.items():
        name = f"Po{group}(S{'U' if FIRST_BUNDLE + group in switch.bridge_ports else 'D'})"
        lead = (
            f"{group:<6} {name:<15} {PROTOCOLS[context.settings.ports[keys[0]].channel_mode]:<9} "
        )
        members = [f"{_member(context, key):<14} " for key in sorted(keys, key=natural_key)]
        for start in range(0, len(members), _MEMBERS_A_ROW):
            lines.append((lead + "".join(members[start : start + _MEMBERS_A_ROW])).rstrip())
            lead = " " * len(lead)
    return "\n".join(lines)


@GLOBAL.query("show running-config [interface <ports>]")
@GLOBAL.query("show config")
def show_running_config(context: Context, ports: Ports = ()) -> str:
    """The commands that make the present settings."""
    settings = context.settings
    known = [key for key in ports if key in settings.ports]
    chosen = [line for key in known for line in interface_config(settings, key)]
    return "\n".join(["!", *(chosen if ports else running_config(settings)), "end"])


def _member(context: Context, key: str) -> str:
    port = context.switch.find_port(key)
    member = context.switch.channels.members.get(port.spec.number) if port else None
    return (
        f"{port.spec.name if port else key}({_MEMBER_FLAGS[member.membership] if member else 'D'})"
    )


def _status(view: PortView) -> str:
    if view.err_disabled or not view.settings.enabled:
        return "err-disabled" if view.err_disabled else "disabled"
    return "connected" if view.carrier else "notconnect"


def _vlan(view: PortView) -> str:
    own = view.settings
    return "routed" if own.routed else "trunk" if own.trunk else str(own.access_vlan)


def _duplex(view: PortView) -> str:
    return "half" if view.shared or view.settings.half_duplex else "full"


def _medium(view: PortView) -> str:
    return f"{view.speed // 1000}GBaseT" if view.speed > 1000 else f"{view.speed}BaseT"
