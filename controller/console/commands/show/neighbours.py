"""Who is at the far end of each port."""

from __future__ import annotations

from typing import Iterator

from ....switch.channels.member import Member
from ....switch.channels.rules import PROTOCOLS
from ....wire import lacp
from ....wire.ethernet import format_mac, parse_frame
from ....wire.pagp import decode_pagp
from ...context import Context
from ...grammar import GLOBAL

_LACP_FLAGS = """\
Flags:  S - Device is requesting Slow LACPDUs
        F - Device is requesting Fast LACPDUs
        A - Device is in Active mode       P - Device is in Passive mode
"""
_LACP_ROW = "{:<9} {:<7} {:<9} {:<15} {:<7} {:<7} {}"
_PAGP_ROW = "{:<9} {:<20} {:<16} {:<10} {}"


@GLOBAL.extra("show <protocol:cdp|lldp> neighbors [detail]", changes_settings=False)
def show_neighbours(context: Context, protocol: str) -> str:
    """The switches that this one has heard, or that have heard it."""
    rows = [
        f"{far:<16} {port.spec.name:<17} {far_port}"
        for number, port in sorted(context.switch.physical.items())
        for far, far_port in (context.neighbours(number) if port.carrier else ())
    ]
    return "\n".join(
        [
            "Device ID        Local Intrfce     Port ID",
            *rows,
            f"\nTotal entries displayed : {len(rows)}",
            f"Note: {protocol.upper()} does not run here. These switches are known by their BPDUs.",
        ]
    )


@GLOBAL.extra("show lacp neighbor", changes_settings=False)
def show_lacp_partners(context: Context) -> str:
    """Each LACP member's partner."""
    heading = _LACP_ROW.format("Port", "Flags", "Priority", "Dev ID", "Key", "Number", "State")
    return "\n".join([_LACP_FLAGS, *_by_group(context, "LACP", heading)])


@GLOBAL.extra("show pagp neighbor", changes_settings=False)
def show_pagp_partners(context: Context) -> str:
    """Each PAgP member's partner."""
    heading = _PAGP_ROW.format("Port", "Partner Name", "Device ID", "Port", "Mode")
    return "\n".join(_by_group(context, "PAgP", heading))


def _by_group(context: Context, protocol: str, heading: str) -> Iterator[str]:
    members = [
        member
        for _, member in sorted(context.switch.channels.members.items())
        if PROTOCOLS[member.mode] == protocol and member.last_heard
    ]
    for group in sorted({member.group for member in members}):
        yield from (f"Channel group {group} neighbors", heading)
        yield from (row for member in members if member.group == group for row in _partner(member))


def _partner(member: Member) -> Iterator[str]:
    frame, name = parse_frame(member.last_heard), member.spec.name
    if PROTOCOLS[member.mode] == "PAgP":
        if info := decode_pagp(frame):
            device, mode = format_mac(info.local.device, "."), "auto" if info.auto else "desirable"
            yield _PAGP_ROW.format(name, info.device_name, device, info.port_name, mode)
    elif pdu := lacp.decode_lacp(frame):
        far = pdu.actor
        flags = "F" if far.state & lacp.SHORT_TIMEOUT else "S"
        flags += "A" if far.state & lacp.ACTIVE else "P"
        numbers = (f"0x{number:X}" for number in (far.key, far.port, far.state))
        yield _LACP_ROW.format(
            name, flags, far.port_priority, format_mac(far.system, "."), *numbers
        )
