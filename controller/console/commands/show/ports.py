"""Ports, bundles and VLANs, in both dialects."""

from __future__ import annotations

from ....switch.channels.member import Membership
from ....switch.channels.rules import PROTOCOLS, members_by_group
from ....switch.port_names import natural_key
from ....switch.ports import FIRST_BUNDLE
from ....switch.vlans.lists import format_vlans
from ...arguments import Ports, Vlans
from ...context import Context
from ...grammar import GLOBAL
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
            status = view.status.replace("err-disabled", "errdisable")
            lines.append(
                f"{view.name:>4}  {'':<18} {status:<10} {_vlan(view):<10} normal"
                f" {view.duplex:>6} {view.speed:>5} {_medium(view)}"
            )
    return "\n".join(lines)


@GLOBAL.query("show interfaces status")
@GLOBAL.extra("show interfaces <ports> status", changes_settings=False)
@GLOBAL.extra("show interfaces status <wanted:err-disabled>", changes_settings=False)
def show_interfaces_status(context: Context, ports: Ports = (), wanted: str = "") -> str:
    """Each port's link and VLAN."""
    rows = (
        f"{view.name:<9} {'':<18} {view.status:<12} {_vlan(view):<10} {view.duplex:>6}"
        f" {view.speed:>6} {_medium(view)}"
        for view in front_panel(context.switch)
        if (not ports or view.key in ports) and wanted in ("", view.status)
    )
    return "\n".join(
        ["Port      Name               Status       Vlan       Duplex  Speed Type", *rows]
    )


@GLOBAL.query("show interfaces trunk")
@GLOBAL.query("show trunk")
@GLOBAL.extra("show interfaces <ports> trunk", changes_settings=False)
def show_trunks(context: Context, ports: Ports = ()) -> str:
    """Each trunk's VLANs."""
    switch = context.switch
    lines = [f"{'Port':<11} {'Native':<7} {'Allowed':<20} {'Active':<20} Forwarding"]
    for number, port in sorted(switch.bridge_ports.items()):
        active = [vlan for vlan in switch.vlans.values() if number in vlan.ports]
        forwarding = [vlan.number for vlan in active if vlan.state(number) == "forwarding"]
        columns = port.settings.allowed_vlans, [vlan.number for vlan in active], forwarding
        lists = " ".join(f"{format_vlans(vlans) or 'none':<20}" for vlans in columns)
        if port.settings.trunk and (not ports or port.is_named_by(ports)):
            lines.append(f"{port.name:<11} {port.settings.native_vlan:<7} {lists}".rstrip())
    return "\n".join(lines)


@GLOBAL.query("show vlan [brief]")
@GLOBAL.extra("show vlan id <vlans>", changes_settings=False)
def show_vlans(context: Context, vlans: Vlans = ()) -> str:
    """The VLANs, and their access ports."""
    chosen = sorted(
        vlan for vlan in vlans or context.settings.vlans if vlan in context.settings.vlans
    )
    if not chosen:
        return f"VLAN id {format_vlans(vlans)} not found in current VLAN database"
    lines = [
        "VLAN Name                             Status    Ports",
        f"---- {'-' * 32} --------- {'-' * 31}",
    ]
    panel = [
        view
        for view in front_panel(context.switch)
        if not (view.settings.routed or (view.settings.trunk and not vlans))
    ]
    for vlan in chosen:
        ports = ", ".join(view.name for view in panel if view.settings.carries(vlan))
        lines.append(f"{vlan:<4} {context.settings.vlan_name(vlan):<32} active    {ports}".rstrip())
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


@GLOBAL.extra("show etherchannel port-channel", changes_settings=False)
def show_port_channels(context: Context) -> str:
    """Each bundle's state, and the members that are in it."""
    lines, settings = ["Channel-group listing:"], context.settings
    for group, keys in members_by_group(settings).items():
        bundle = context.switch.bridge_ports.get(FIRST_BUNDLE + group)
        members = [key for key in keys if bundle and key in bundle.keys]
        lines += [
            f"\nGroup: {group}\n----------\nPort-channel: Po{group}",
            f"Number of ports     = {len(members)}",
            f"Port state          = Port-channel Ag-{'Inuse' if bundle else 'Not-Inuse'}",
            f"Protocol            = {PROTOCOLS[settings.ports[keys[0]].channel_mode]}",
            "\nPort      EC state\n---------+------------------",
            *(f"{key:<9} {settings.ports[key].channel_mode.capitalize()}" for key in members),
        ]
    return "\n".join(lines)


@GLOBAL.extra("show etherchannel load-balance", changes_settings=False)
def show_load_balance(context: Context) -> str:
    """The hash that was asked for."""
    return (
        "EtherChannel Load-Balancing Configuration:\n"
        f"        {context.settings.kept_value('port-channel load-balance') or 'src-mac'}\n"
        "Note: the datapath's own hash chooses the member here, whatever is set."
    )


def _member(context: Context, key: str) -> str:
    port = context.switch.find_port(key)
    member = context.switch.channels.members.get(port.spec.number) if port else None
    return (
        f"{port.spec.name if port else key}({_MEMBER_FLAGS[member.membership] if member else 'D'})"
    )


def _vlan(view: PortView) -> str:
    own = view.settings
    return "routed" if own.routed else "trunk" if own.trunk else str(own.access_vlan)


def _medium(view: PortView) -> str:
    return f"{view.speed // 1000}GBaseT" if view.speed > 1000 else f"{view.speed}BaseT"
