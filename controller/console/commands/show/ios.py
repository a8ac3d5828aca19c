"""IOS's `show spanning-tree`, in its tabular forms."""

from __future__ import annotations

from ....protocols.tree import TreePort
from ....switch.port_names import full_name
from ....switch.ports import port_id_number
from ....switch.trees.instance import Instance
from ....wire.bpdu import Times
from ....wire.ethernet import format_mac
from ...arguments import Ports, Vlans
from ...context import Context
from ...grammar import GLOBAL
from ...running_config import MODE_WORDS
from ...views import (
    ageing_time,
    ios_name,
    port_columns,
    port_type,
    protocol_word,
    running_trees,
    state_word,
    tree_ports,
    uplink_group,
)

_COLUMNS = (
    "Role Sts Cost      Prio.Nbr Type\n" + "-" * 19 + " ---- --- --------- -------- " + "-" * 32
)
_SUMMARY_RULE = "---------------------- -------- --------- -------- ---------- ----------"
_NOTHING = "No spanning tree instance exists."


@GLOBAL.query("show spanning-tree [vlan <vlans>] [active|brief]")
def show_spanning_tree(context: Context, vlans: Vlans = ()) -> str:
    """Each VLAN's tree."""
    return (
        "\n\n".join(_tree(context, instance) for instance in running_trees(context.switch, vlans))
        or _NOTHING
    )


@GLOBAL.query("show spanning-tree [vlan <vlans>] interface <ports>")
def show_interface(context: Context, ports: Ports, vlans: Vlans = ()) -> str:
    """A port's role and state in each VLAN."""
    rows = [
        _port_row(context, ios_name(instance), instance, port)
        for instance in running_trees(context.switch, vlans)
        for port in tree_ports(instance, ports)
    ]
    absent = f"no spanning tree info available for {full_name(ports[0])}"
    return (
        "\n".join(
            ["", f"{'Mst Instance' if context.settings.runs_mst else 'Vlan':<19} {_COLUMNS}", *rows]
        )
        if rows
        else absent
    )


@GLOBAL.query("show spanning-tree [vlan <vlans>] root")
def show_root(context: Context, vlans: Vlans = ()) -> str:
    """Each VLAN's root."""
    subject = "MST Instance" if context.settings.runs_mst else "Vlan"
    lines = [
        "                                        Root    Hello Max Fwd",
        f"{subject:<22} Root ID          Cost    Time  Age Dly  Root Port",
        "---------------- -------------------- --------- ----- --- ---  ------------",
    ]
    for instance in running_trees(context.switch, vlans):
        tree, times = instance.tree, instance.tree.times
        lines.append(
            f"{ios_name(instance):<16} {tree.root_id >> 48:>5} {format_mac(tree.root_id, '.')}"
            f" {tree.root_cost:>9} {times.hello:>4.0f} {times.max_age:>4.0f}"
            f" {times.forward_delay:>3.0f}  {tree.root_port.config.name if tree.root_port else ''}"
        )
    return "\n".join(lines)


@GLOBAL.query("show spanning-tree summary")
@GLOBAL.extra("show spanning-tree summary <only_totals:totals>", changes_settings=False)
def show_summary(context: Context, only_totals: str = "") -> str:
    """The features that are on, and how many ports are in each state."""
    settings, trees = context.settings, running_trees(context.switch)
    features = {
        "Extended system ID": settings.extended_system_id or settings.runs_mst,
        "Portfast Default": settings.portfast_default,
        "PortFast BPDU Guard Default": settings.bpdu_guard_default,
        "Portfast BPDU Filter Default": settings.bpdu_filter_default,
        "Loopguard Default": settings.loop_guard_default,
        "UplinkFast": settings.uplinkfast,
        "BackboneFast": settings.backbonefast,
    }
    roots = ", ".join(ios_name(instance) for instance in trees if instance.tree.root_port is None)
    counts = {ios_name(instance): _count_states(instance) for instance in trees}
    noun = "mst" if settings.runs_mst else "vlan"
    totals = [sum(column) for column in zip([0] * 5, *counts.values())]
    return "\n".join(
        [
            f"Switch is in {MODE_WORDS[settings.mode]} mode{' (IEEE Standard)' * settings.runs_mst}",
            f"Root bridge for: {roots or 'none'}",
            *(f"{name:<39} is {_enabled(context, name, on)}" for name, on in features.items()),
            f"Configured Pathcost method used is {'long' if settings.long_costs else 'short'}"
            + " (Operational value is long)" * (settings.runs_mst and not settings.long_costs),
            "",
            "Name                   Blocking Listening Learning Forwarding STP Active",
            _SUMMARY_RULE,
            *([] if only_totals else [*map(_count_row, counts, counts.values()), _SUMMARY_RULE]),
            _count_row(f"{len(trees)} {noun}{'s' * (len(trees) != 1)}", totals),
        ]
    )


@GLOBAL.query("show spanning-tree uplinkfast")
def show_uplinkfast(context: Context) -> str:
    """UplinkFast's counters, and each VLAN's uplink group."""
    heading = f"UplinkFast is {_enabled(context, 'UplinkFast', context.settings.uplinkfast)}"
    if not context.settings.uplinkfast:
        return heading
    counters = {
        "transitions via uplinkFast": _total(context, "uplinkfast_transitions"),
        "proxy multicast addresses transmitted": context.switch.counters["station_updates"],
    }
    groups = {
        ios_name(instance): uplink_group(instance.tree)
        for instance in running_trees(context.switch)
    }
    return "\n".join(
        [
            f"{heading}\n\nStation update rate set to {context.settings.update_rate} packets/sec.",
            _statistics("UplinkFast", counters),
            "\nName                 Interface List\n" + "-" * 20 + " " + "-" * 36,
            *(f"{name:<20} {', '.join(group)}".rstrip() for name, group in groups.items()),
        ]
    )


@GLOBAL.query("show spanning-tree backbonefast")
def show_backbonefast(context: Context) -> str:
    """BackboneFast's counters."""
    heading = f"BackboneFast is {_enabled(context, 'BackboneFast', context.settings.backbonefast)}"
    labels = {
        "transition via backboneFast": "backbonefast_transitions",
        "inferior BPDUs received": "inferior_bpdus",
        "RLQ request PDUs received": "rlq_requests_received",
        "RLQ response PDUs received": "rlq_responses_received",
        "RLQ request PDUs sent": "rlq_requests_sent",
        "RLQ response PDUs sent": "rlq_responses_sent",
    }
    counters = {label: _total(context, counter) for label, counter in labels.items()}
    return (
        f"{heading}\n{_statistics('BackboneFast', counters)}"
        if context.settings.backbonefast
        else heading
    )


def _tree(context: Context, instance: Instance) -> str:
    tree, settings, margin = instance.tree, context.settings, " " * 13
    priority, root_port = tree.config.bridge_id >> 48, tree.root_port
    path = ["This bridge is the root"]
    if root_port is not None:
        port = f"{port_id_number(root_port.number)} ({full_name(root_port.config.name)})"
        path = [f"Cost        {tree.root_cost}", f"Port        {port}"]
    extension = f"  (priority {priority & 0xF000} sys-id-ext {instance.number})"
    is_extended = settings.extended_system_id or settings.runs_mst
    return "\n".join(
        [
            f"\n{ios_name(instance)}",
            f"  Spanning tree enabled protocol {protocol_word(instance)}",
            f"  Root ID    Priority    {tree.root_id >> 48}",
            f"{margin}Address     {format_mac(tree.root_id, '.')}",
            *(margin + line for line in (*path, _times(tree.times))),
            "",
            f"  Bridge ID  Priority    {priority}{extension * is_extended}",
            f"{margin}Address     {format_mac(tree.config.bridge_id, '.')}",
            margin + _times(tree.config.times),
            f"{margin}Aging Time  {ageing_time(context.switch, instance):<3.0f} sec",
            *(["  Uplinkfast enabled"] if settings.uplinkfast and not settings.runs_mst else []),
            "",
            f"Interface           {_COLUMNS}",
            *(
                _port_row(context, port.config.name, instance, port)
                for port in tree_ports(instance)
            ),
        ]
    )


def _times(times: Times) -> str:
    return (
        f"Hello Time  {times.hello:>2.0f} sec  Max Age {times.max_age:>2.0f} sec"
        f"  Forward Delay {times.forward_delay:>2.0f} sec"
    )


def _port_row(context: Context, label: str, instance: Instance, port: TreePort) -> str:
    switch = context.switch
    return f"{label:<19} {port_columns(switch, instance, port)} {port_type(switch, instance, port)}"


def _enabled(context: Context, feature: str, on: bool) -> str:
    if not on:
        return "disabled"
    if feature.endswith("Fast") and context.settings.mode != "stp":
        return f"enabled but inactive in {MODE_WORDS[context.settings.mode]} mode"
    return "enabled"


def _count_states(instance: Instance) -> list[int]:
    states = [state_word(instance.state(port.number)) for port in tree_ports(instance)]
    return [*(states.count(state) for state in ("BLK", "LIS", "LRN", "FWD")), len(states)]


def _count_row(name: str, counts: list[int]) -> str:
    return "{:<21} {:>8} {:>9} {:>8} {:>10} {:>10}".format(name, *counts)


def _total(context: Context, counter: str) -> int:
    return sum(
        instance.tree.counters[counter] for instance in context.switch.trees.instances.values()
    )


def _statistics(feature: str, counters: dict[str, int]) -> str:
    rows = (f"{f'Number of {label} (all VLANs)':<60}: {count}" for label, count in counters.items())
    return "\n".join([f"\n{feature} statistics", "-" * 23, *rows])
