"""IOS's `show spanning-tree detail`."""

from __future__ import annotations

from typing import Iterator

from ....protocols.tree import TreePort
from ....switch.port_names import full_name
from ....switch.ports import port_id_number
from ....switch.trees.instance import Instance
from ....wire.ethernet import format_mac
from ...arguments import Ports, Vlans
from ...context import Context
from ...grammar import GLOBAL
from ...views import (
    ageing_time,
    bpdu_counts,
    ios_name,
    priority_and_number,
    protocol_word,
    role_and_state,
    running_trees,
    seconds_left,
    tree_ports,
)


@GLOBAL.query("show spanning-tree [vlan <vlans>] [interface <ports>] detail")
def show_detail(context: Context, vlans: Vlans = (), ports: Ports = ()) -> str:
    """Timers, counters, and what each port has heard."""
    blocks = []
    for instance in running_trees(context.switch, vlans):
        blocks += [] if ports else [_bridge(context, instance)]
        blocks += [_port(context, instance, port) for port in tree_ports(instance, ports)]
    return "\n\n".join("\n".join(block) for block in blocks)


def _bridge(context: Context, instance: Instance) -> Iterator[str]:
    tree, own, used = instance.tree, instance.tree.config.times, instance.tree.times
    rapid, priority = tree.protocol != "stp", tree.config.bridge_id >> 48
    extended = context.settings.extended_system_id or context.settings.runs_mst
    identity = f"{priority & 0xF000}, sysid {instance.number}" if extended else str(priority)
    yield f"{ios_name(instance)} is executing the {protocol_word(instance)} compatible Spanning Tree protocol"
    yield f"  Bridge Identifier has priority {identity}, address {format_mac(tree.config.bridge_id, '.')}"
    yield (
        f"  Configured hello time {own.hello:g}, max age {own.max_age:g}, forward delay {own.forward_delay:g}"
        + (f", transmit hold-count {tree.config.hold_count}" if rapid else "")
    )
    if tree.root_port is None:
        yield "  We are the root of the spanning tree"
    else:
        port = f"{port_id_number(tree.root_port.number)} ({full_name(tree.root_port.config.name)})"
        yield f"  Current root has {_bridge_id(tree.root_id)}"
        yield f"  Root port is {port}, cost of root path is {tree.root_cost}"
    flags = (tree.changing if rapid else tree.short_ageing), tree.detected_change
    yield "  Topology change flag {}, detected flag {}".format(
        *("set" if f else "not set" for f in flags)
    )
    minutes, seconds = divmod(int(context.now - tree.last_change_at), 60)
    yield (
        f"  Number of topology changes {tree.counters['topology_changes']} last change occurred"
        f" {minutes // 60:02}:{minutes % 60:02}:{seconds:02} ago"
    )
    if tree.last_change_port:
        yield f"          from {full_name(tree.last_change_port)}"
    yield f"  Times:  hold 1, topology change {used.max_age + used.forward_delay:g}, notification {own.hello:g}"
    yield f"          hello {used.hello:g}, max age {used.max_age:g}, forward delay {used.forward_delay:g}"
    ageing = ageing_time(context.switch, instance)
    timers = (
        f"{name} {seconds_left(instance, name, context.now)}"
        for name in ("hello", "topology change", "notification")
    )
    yield f"  Timers: {', '.join(timers)}, aging {ageing:.0f}"


def _port(context: Context, instance: Instance, port: TreePort) -> Iterator[str]:
    config, own = port.config, instance.ports[port.number].settings
    designated = port.received or instance.tree.designated_vector(port)
    identifier = priority_and_number(config.port_id, port.number)
    age = port.received_times.message_age + context.now - port.received_at if port.received else 0
    delays = (
        f"{name} {seconds_left(instance, name, context.now, port.number)}"
        for name in ("forward delay", "hold")
    )
    yield f" Port {port_id_number(port.number)} ({full_name(config.name)}) of {ios_name(instance)} is {role_and_state(instance, port)}"
    yield f"   Port path cost {config.cost}, Port priority {identifier.partition('.')[0]}, Port Identifier {identifier}."
    yield f"   Designated root has {_bridge_id(designated.root)}"
    yield f"   Designated bridge has {_bridge_id(designated.bridge)}"
    yield f"   Designated port id is {priority_and_number(designated.port)}, designated path cost {designated.cost}"
    yield f"   Timers: message age {int(age)}, {', '.join(delays)}"
    yield f"   Number of transitions to forwarding state: {port.forward_transitions}"
    if port.edge:
        yield "   The port is in the portfast mode"
    yield (
        f"   Link type is {'point-to-point' if config.point_to_point else 'shared'}"
        + (" by default" if own.point_to_point is None else "")
        + (", Peer is STP" if port.peer_is_legacy else "")
    )
    yield f"   BPDU: {bpdu_counts(port, port)}"


def _bridge_id(identifier: int) -> str:
    return f"priority {identifier >> 48}, address {format_mac(identifier, '.')}"
