"""IOS's `show spanning-tree`, in its tabular forms."""

from __future__ import annotations

from ....protocols.tree import Role, State, TreePort
from ....switch.port_names import full_name
from ....switch.ports import port_id_number
from ....switch.vlan import Vlan
from ....wire.bpdu import Times
from ....wire.ethernet import format_mac
from ...arguments import Ports, Vlans
from ...context import Context
from ...grammar import GLOBAL
from ...views import ios_name, priority_and_number, running_trees, tree_ports, uplink_group

_ROLES = {Role.ROOT: "Root", Role.DESIGNATED: "Desg", Role.ALTERNATE: "Altn", Role.BACKUP: "Back"}
_STATES = {State.FORWARDING: "FWD", State.LEARNING: "LRN", State.LISTENING: "LIS"}
_COLUMNS = (
    "Role Sts Cost      Prio.Nbr Type\n" + "-" * 19 + " ---- --- --------- -------- " + "-" * 32
)
_SUMMARY_RULE = "---------------------- -------- --------- -------- ---------- ----------"
_NOTHING = "No spanning tree instance exists."


@GLOBAL.query("show spanning-tree [vlan <vlans>] [active|brief]")
def show_spanning_tree(context: Context, vlans: Vlans = ()) -> str:
    """Each VLAN's tree."""
    return (
        "\n\n".join(_tree(context, vlan) for vlan in running_trees(context.switch, vlans))
        or _NOTHING
    )


@GLOBAL.query("show spanning-tree [vlan <vlans>] interface <ports>")
def show_interface(context: Context, ports: Ports, vlans: Vlans = ()) -> str:
    """A port's role and state in each VLAN."""
    rows = [
        _port_row(ios_name(vlan), vlan, port)
        for vlan in running_trees(context.switch, vlans)
        for port in tree_ports(vlan, ports)
    ]
    absent = f"no spanning tree info available for {full_name(ports[0])}"
    return "\n".join(["", f"Vlan                {_COLUMNS}", *rows]) if rows else absent


@GLOBAL.query("show spanning-tree [vlan <vlans>] root")
def show_root(context: Context, vlans: Vlans = ()) -> str:
    """Each VLAN's root."""
    lines = [
        "                                        Root    Hello Max Fwd",
        "Vlan                   Root ID          Cost    Time  Age Dly  Root Port",
        "---------------- -------------------- --------- ----- --- ---  ------------",
    ]
    for vlan in running_trees(context.switch, vlans):
        tree, times = vlan.tree, vlan.tree.times
        lines.append(
            f"{ios_name(vlan):<16} {tree.root_id >> 48:>5} {format_mac(tree.root_id, '.')}"
            f" {tree.root_cost:>9} {times.hello:>4.0f} {times.max_age:>4.0f}"
            f" {times.forward_delay:>3.0f}  {tree.root_port.config.name if tree.root_port else ''}"
        )
    return "\n".join(lines)


@GLOBAL.query("show spanning-tree summary")
def show_summary(context: Context) -> str:
    """The features that are on, and how many ports are in each state."""
    settings, vlans = context.settings, running_trees(context.switch)
    features = {
        "Extended system ID": settings.extended_system_id,
        "Portfast Default": settings.portfast_default,
        "PortFast BPDU Guard Default": settings.bpdu_guard_default,
        "Portfast BPDU Filter Default": settings.bpdu_filter_default,
        "Loopguard Default": settings.loop_guard_default,
        "UplinkFast": settings.uplinkfast,
        "BackboneFast": settings.backbonefast,
    }
    roots = ", ".join(ios_name(vlan) for vlan in vlans if vlan.tree.root_port is None)
    counts = {ios_name(vlan): _count_states(vlan) for vlan in vlans}
    totals = [sum(column) for column in zip([0] * 5, *counts.values())]
    return "\n".join(
        [
            f"Switch is in {'rapid-pvst' if settings.mode == 'rstp' else 'pvst'} mode",
            f"Root bridge for: {roots or 'none'}",
            *(f"{name:<39} is {_enabled(context, name, on)}" for name, on in features.items()),
            f"Configured Pathcost method used is {'long' if settings.long_costs else 'short'}",
            "",
            "Name                   Blocking Listening Learning Forwarding STP Active",
            _SUMMARY_RULE,
            *(_count_row(name, row) for name, row in counts.items()),
            _SUMMARY_RULE,
            _count_row("1 vlan" if len(vlans) == 1 else f"{len(vlans)} vlans", totals),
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
    groups = {ios_name(vlan): uplink_group(vlan) for vlan in running_trees(context.switch)}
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


def _tree(context: Context, vlan: Vlan) -> str:
    tree, settings, margin = vlan.tree, context.settings, " " * 13
    priority, root_port = tree.config.bridge_id >> 48, tree.root_port
    path = ["This bridge is the root"]
    if root_port is not None:
        port = f"{port_id_number(root_port.number)} ({full_name(root_port.config.name)})"
        path = [f"Cost        {tree.root_cost}", f"Port        {port}"]
    extension = f"  (priority {priority & 0xF000} sys-id-ext {vlan.number})"
    ageing = tree.times.forward_delay if tree.short_ageing else settings.ageing(vlan.number)
    return "\n".join(
        [
            f"\n{ios_name(vlan)}",
            f"  Spanning tree enabled protocol {'rstp' if tree.protocol == 'rstp' else 'ieee'}",
            f"  Root ID    Priority    {tree.root_id >> 48}",
            f"{margin}Address     {format_mac(tree.root_id, '.')}",
            *(margin + line for line in (*path, _times(tree.times))),
            "",
            f"  Bridge ID  Priority    {priority}{extension * settings.extended_system_id}",
            f"{margin}Address     {format_mac(tree.config.bridge_id, '.')}",
            margin + _times(tree.config.times),
            f"{margin}Aging Time  {ageing:<3.0f} sec",
            *(["  Uplinkfast enabled"] if settings.uplinkfast else []),
            "",
            f"Interface           {_COLUMNS}",
            *(_port_row(port.config.name, vlan, port) for port in tree_ports(vlan)),
        ]
    )


def _times(times: Times) -> str:
    return (
        f"Hello Time  {times.hello:>2.0f} sec  Max Age {times.max_age:>2.0f} sec"
        f"  Forward Delay {times.forward_delay:>2.0f} sec"
    )


def _port_row(label: str, vlan: Vlan, port: TreePort) -> str:
    notes = ["P2p" if port.config.point_to_point else "Shr"]
    if port.edge:
        notes.append("Edge")
    if port.speaks_legacy:
        notes.append("Peer(STP)")
    if port.inconsistency:
        notes.append(f"*{port.inconsistency.name}_Inc")
    if port.number in vlan.held:
        notes.append("*Interlock")
    state = "BKN" if port.inconsistency else _STATES.get(vlan.state(port.number), "BLK")
    return (
        f"{label:<19} {_ROLES[port.role]} {state} {port.config.cost:<9}"
        f" {priority_and_number(port.config.port_id, port.number):<8}"
        f" {' '.join(notes)}"
    )


def _enabled(context: Context, feature: str, on: bool) -> str:
    if not on:
        return "disabled"
    if feature.endswith("Fast") and context.settings.mode == "rstp":
        return "enabled but inactive in rapid-pvst mode"
    return "enabled"


def _count_states(vlan: Vlan) -> list[int]:
    states = [_STATES.get(vlan.state(number), "BLK") for number in vlan.ports]
    return [*(states.count(state) for state in ("BLK", "LIS", "LRN", "FWD")), len(states)]


def _count_row(name: str, counts: list[int]) -> str:
    return "{:<21} {:>8} {:>9} {:>8} {:>10} {:>10}".format(name, *counts)


def _total(context: Context, counter: str) -> int:
    return sum(vlan.tree.counters[counter] for vlan in context.switch.vlans.values())


def _statistics(feature: str, counters: dict[str, int]) -> str:
    rows = (f"{f'Number of {label} (all VLANs)':<60}: {count}" for label, count in counters.items())
    return "\n".join([f"\n{feature} statistics", "-" * 23, *rows])
