"""The short lists of IOS's `show spanning-tree`: bridges, blocked ports and edge ports."""

from __future__ import annotations

from ....protocols.tree import Role
from ....switch.port_names import full_name
from ....wire.ethernet import format_mac
from ...arguments import Ports, Vlans
from ...context import Context
from ...grammar import GLOBAL
from ...views import ios_name, protocol_word, running_trees, tree_ports


@GLOBAL.extra("show spanning-tree [vlan <vlans>] bridge", changes_settings=False)
def show_bridge(context: Context, vlans: Vlans = ()) -> str:
    """This bridge's ID and timers in each VLAN."""
    settings = context.settings
    lines = [
        f"{'Hello':>56}  Max  Fwd",
        f"{'Vlan':<28} Bridge ID              Time  Age  Dly  Protocol",
        f"{'-' * 16} {'-' * 33} -----  ---  ---  --------",
    ]
    for instance in running_trees(context.switch, vlans):
        config = instance.tree.config
        priority, times = config.bridge_id >> 48, config.times
        added = instance.number if settings.extended_system_id or settings.runs_mst else 0
        lines.append(
            f"{ios_name(instance):<16} {priority:>5} ({priority - added:>5},{added:>4})"
            f" {format_mac(config.bridge_id, '.')} {times.hello:>4.0f} {times.max_age:>5.0f}"
            f" {times.forward_delay:>4.0f}  {protocol_word(instance)}"
        )
    return "\n".join(lines)


@GLOBAL.extra("show spanning-tree [vlan <vlans>] blockedports", changes_settings=False)
def show_blocked_ports(context: Context, vlans: Vlans = ()) -> str:
    """The alternate and backup ports."""
    blocked = {
        ios_name(instance): [
            port.config.name
            for port in tree_ports(instance)
            if port.role in (Role.ALTERNATE, Role.BACKUP) or port.inconsistency
        ]
        for instance in running_trees(context.switch, vlans)
    }
    return "\n".join(
        [
            f"\n{'Name':<20} Blocked Interfaces List\n{'-' * 20} {'-' * 36}",
            *(f"{name:<20} {', '.join(ports)}" for name, ports in blocked.items() if ports),
            f"\nNumber of blocked ports (segments) in the system : {sum(map(len, blocked.values()))}",
        ]
    )


@GLOBAL.extra("show spanning-tree [vlan <vlans>] inconsistentports", changes_settings=False)
def show_inconsistent_ports(context: Context, vlans: Vlans = ()) -> str:
    """The ports that a guard or a mismatch has blocked."""
    rows = [
        f"{ios_name(instance):<20} {full_name(port.config.name):<24}"
        f" {port.inconsistency.name.capitalize()} Inconsistent"
        for instance in running_trees(context.switch, vlans)
        for port in tree_ports(instance)
        if port.inconsistency
    ]
    return "\n".join(
        [
            f"\n{'Name':<20} {'Interface':<24} Inconsistency\n{'-' * 20} {'-' * 24} {'-' * 18}",
            *rows,
            f"\nNumber of inconsistent ports (segments) in the system : {len(rows)}",
        ]
    )


@GLOBAL.extra("show spanning-tree interface <ports> portfast [edge]", changes_settings=False)
def show_portfast(context: Context, ports: Ports) -> str:
    """Whether PortFast is in force on a port."""
    rows = [
        f"{ios_name(instance):<20}{'enabled' if port.edge and port.config.portfast else 'disabled'}"
        for instance in running_trees(context.switch)
        for port in tree_ports(instance, ports)
    ]
    return "\n".join(rows) or f"no spanning tree info available for {full_name(ports[0])}"
