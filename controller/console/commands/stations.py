"""The MAC table: showing it and clearing it."""

from __future__ import annotations

from ...switch.port_names import canonical_name
from ...wire.ethernet import format_mac
from ..arguments import Ports
from ..context import Context
from ..grammar import GLOBAL

_FILTERS = "[dynamic] [address <mac>] [interface <ports>] [vlan <vlan>]"


def _entries(
    context: Context, vlan: int = 0, mac: int | None = None, ports: Ports = ()
) -> list[tuple[int, int, str]]:
    return sorted(
        (number, address, table.port_name(port))
        for number, table in context.switch.vlans.items()
        for address, port in table.stations
        if vlan in (0, number) and mac in (None, address)
        if not ports or _key(context, table.port_name(port)) in ports
    )


def _key(context: Context, name: str) -> str:
    port = context.switch.find_port(name)
    return port.key if port else canonical_name(name)


@GLOBAL.query("show cam [dynamic [<vlan>]]")
@GLOBAL.query("show cam <mac> [<vlan>]")
def show_cam(context: Context, vlan: int = 0, mac: int | None = None) -> str:
    """The stations that the switch has learned."""
    entries = _entries(context, vlan, mac)
    return "\n".join(
        [
            "VLAN  Dest MAC/Route Des    [CoS]  Destination Ports or VCs / [Protocol Type]",
            "----  ------------------    -----  " + "-" * 43,
            *(
                f"{v:<5} {format_mac(address, '-'):<28} {port} [ALL]"
                for v, address, port in entries
            ),
            f"Total Matching CAM Entries Displayed = {len(entries)}",
        ]
    )


@GLOBAL.query(f"show mac address-table {_FILTERS}")
@GLOBAL.extra(f"show mac-address-table {_FILTERS}", changes_settings=False)
def show_mac_table(
    context: Context, vlan: int = 0, mac: int | None = None, ports: Ports = ()
) -> str:
    """The stations that the switch has learned."""
    entries = _entries(context, vlan, mac, ports)
    return "\n".join(
        [
            "          Mac Address Table\n" + "-" * 43 + "\n",
            "Vlan    Mac Address       Type        Ports",
            "----    -----------       --------    -----",
            *(
                f"{v:>4}    {format_mac(address, '.')}    DYNAMIC     {port}"
                for v, address, port in entries
            ),
            f"Total Mac Addresses for this criterion: {len(entries)}",
        ]
    )


@GLOBAL.extra("show mac address-table count", changes_settings=False)
@GLOBAL.extra("show mac-address-table count", changes_settings=False)
def show_station_count(context: Context) -> str:
    """How many stations the switch has learned in each VLAN."""
    return "\n".join(
        f"\nMac Entries for Vlan {number}:\n{'-' * 27}\n"
        f"Dynamic Address Count  : {len(vlan.stations)}"
        for number, vlan in sorted(context.switch.vlans.items())
    )


@GLOBAL.extra("clear mac address-table", changes_settings=False)
@GLOBAL.extra("clear mac-address-table [dynamic]", changes_settings=False)
@GLOBAL.query("clear cam dynamic [<vlan>]")
@GLOBAL.query("clear mac address-table dynamic [vlan <vlan>]")
def clear_stations(context: Context, vlan: int = 0) -> None:
    """Forget the stations that the switch has learned."""
    for number in [vlan] if vlan else context.switch.vlans:
        context.switch.flush_stations(number, context.now)
