"""EtherChannel."""

from __future__ import annotations

from ...switch.channels.rules import SWITCHPORT_FIELDS
from ...switch.port_names import BUNDLE_PREFIX, bundle_group, full_name
from ...switch.ports import MOST_BUNDLES
from ...switch.settings import PortSettings
from ..arguments import Ports
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, INTERFACE
from ..replies import name_ports

_GROUP = f"<group:1-{MOST_BUNDLES}>"
_SILENCE = "[<silence:silent|non-silent>]"


@INTERFACE.add(f"channel-group {_GROUP} mode <mode:on|desirable|auto|active|passive> {_SILENCE}")
@INTERFACE.add(f"no channel-group [{_GROUP}]", mode="off")
def set_channel_group(context: Context, mode: str, group: int = 0, silence: str = "") -> None:
    """Make the port a member of a bundle."""
    _join(context, context.interfaces, group, mode, silence)


@GLOBAL.extra("no interface <ports>")
def delete_bundles(context: Context, ports: Ports) -> None:
    """Remove a port-channel. As in IOS, its members are shut down."""
    groups, settings = list(map(bundle_group, ports)), context.settings
    if None in groups:
        raise CommandError(
            'Removal of physical interfaces is not permitted: use "default interface"'
        )
    for key in ports:
        settings.ports.pop(key, None)
        settings.kept_lines.pop(f"interface {full_name(key)}", None)
    for port in settings.ports.values():
        if port.channel_group in groups:
            port.channel_group, port.channel_mode, port.channel_silent = None, "off", True
            port.enabled = False


@GLOBAL.add(f"set port channel <ports> [mode] <mode:on|off|desirable|auto> {_SILENCE}")
@GLOBAL.add("set port lacp-channel <ports> mode <mode:on|off|active|passive>")
def set_channel_mode(context: Context, ports: Ports, mode: str, silence: str = "") -> str:
    """Bundle ports, or have them negotiate it."""
    groups = {port.channel_group for port in context.ports(ports)}
    taken = {port.channel_group for port in context.settings.ports.values()}
    free = (group for group in range(1, MOST_BUNDLES + 1) if group not in taken)
    group = (groups.pop() if len(groups) == 1 else None) or next(free, None)
    if group is None:
        raise CommandError(f"all {MOST_BUNDLES} channel groups are taken: turn one off")
    _join(context, ports, group, mode, silence)
    return f"Port(s) {name_ports(ports).partition(' ')[2]} channel mode set to {mode}."


@GLOBAL.add(f"set port channel|lacp-channel <ports> {_GROUP}")
def set_admin_group(context: Context, ports: Ports, group: int) -> str:
    """Bundle ports, or have them negotiate it."""
    for port in context.ports(ports):
        port.channel_group = group
    return f"Port(s) {name_ports(ports).partition(' ')[2]} are assigned to admin group {group}."


@GLOBAL.add(f"set spantree channelcost {_GROUP} <cost:1-200000000>")
def set_channel_cost(context: Context, group: int, cost: int) -> str:
    """A bundle's path cost."""
    context.settings.port(f"{BUNDLE_PREFIX}{group}").cost = cost
    return f"Channel {group} cost is set to {cost}."


@GLOBAL.add("set channelprotocol pagp|lacp <text>")
@INTERFACE.add("channel-protocol pagp|lacp")
@INTERFACE.add("no channel-protocol")
def set_channel_protocol(context: Context, text: str = "") -> None:
    """Accepted: the mode decides the protocol."""


def _join(context: Context, keys: Ports, group: int, mode: str, silence: str) -> None:
    if any(bundle_group(key) is not None for key in keys):
        raise CommandError("a port-channel cannot be a member: name physical ports")
    bundle = context.settings.ports.get(f"{BUNDLE_PREFIX}{group}")
    for port in context.ports(keys):
        port.channel_group = None if mode == "off" else group
        port.channel_mode, port.channel_silent = mode, mode == "off" or silence != "non-silent"
        if bundle is not None and mode != "off" and _switching(port) == _switching(PortSettings()):
            vars(port).update(_switching(bundle))


def _switching(port: PortSettings) -> dict[str, object]:
    return {field: getattr(port, field) for field in SWITCHPORT_FIELDS}
