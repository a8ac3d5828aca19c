"""IOS's `show spanning-tree mst`."""

from __future__ import annotations

import textwrap
from typing import Iterator

from ....protocols.mstp.trees import Cist, MstTree
from ....protocols.rstp.port import FD_WHILE, RCVD_INFO_WHILE
from ....protocols.tree import TreePort
from ....switch.port_names import full_name
from ....switch.trees.instance import Instance
from ....switch.vlans.lists import format_vlans
from ....wire.bpdu import CistVector, Times
from ....wire.ethernet import format_mac
from ....wire.region import CIST, Region
from ...arguments import Instances, Ports
from ...context import Context
from ...errors import CommandError
from ...grammar import GLOBAL, REGION
from ...views import (
    boundary_of,
    bpdu_counts,
    port_columns,
    port_type,
    priority_and_number,
    role_and_state,
    seconds_left,
    tree_ports,
)

_COLUMNS = "Role Sts Cost      Prio.Nbr"
_RULE = "---- --- --------- --------"
_WIDTH, _MARGIN = 79, 10


@GLOBAL.query("show spanning-tree mst [<instances>] [<detail>]")
def show_mst(context: Context, instances: Instances = (), detail: str = "") -> str:
    """Each MST instance's tree."""
    lines: list[str] = []
    for instance in _running(context, instances):
        lines += ["", *_heading(context, instance)]
        if not detail:
            lines += ["", f"Interface        {_COLUMNS} Type", f"{'-' * 16} {_RULE} {'-' * 32}"]
        for port in tree_ports(instance):
            lines += (
                _port_detail(context, instance, port) if detail else [_row(context, instance, port)]
            )
    return "\n".join(lines)


@GLOBAL.query("show spanning-tree mst [<instances>] interface <ports> [<detail>]")
def show_mst_interface(
    context: Context, ports: Ports, instances: Instances = (), detail: str = ""
) -> str:
    """A port's role and state in each MST instance."""
    shown = _running(context, instances)
    cist = context.switch.trees.instances[CIST]
    lines: list[str] = []
    for outer in tree_ports(cist, ports):
        own = [(i, port) for i in shown for port in tree_ports(i) if port.number == outer.number]
        lines += _port_summary(context, cist, outer, *(own[0] if own else (cist, outer)))
        if not detail:
            lines += ["", f"Instance {_COLUMNS} Vlans mapped", f"{'-' * 8} {_RULE} {'-' * 31}"]
        for instance, port in own:
            columns = port_columns(context.switch, instance, port)
            row = f"{instance.number:<8} {columns} {_mapped(context, instance)}"
            lines += _port_detail(context, instance, port) if detail else [row]
    return "\n".join(lines) or f"no spanning tree info available for {full_name(ports[0])}"


@GLOBAL.query("show spantree mst config")
@GLOBAL.query("show spanning-tree mst configuration [<digest>]")
def show_region(context: Context, digest: str = "") -> str:
    """The MST region's name, revision and instances, or their digest."""
    region = context.settings.region
    if digest:
        return f"{_identity(region)}\nDigest          0x{region.identifier.digest.hex().upper()}"
    return _region(region)


@REGION.query("show [<which:pending|current>]")
def show_edited_region(context: Context, which: str = "pending") -> str:
    """The region as it has been edited, or as it is in force."""
    region = context.edited_region if which == "pending" else context.settings.region
    return f"{which.capitalize()} MST configuration\n{_region(region)}"


def _identity(region: Region) -> str:
    count = len(region.vlans)
    return f"Name      [{region.name}]\nRevision  {region.revision:<5} Instances configured {count}"


def _region(region: Region) -> str:
    lines = [_identity(region), "", "Instance  Vlans mapped", f"{'-' * 8}  {'-' * 69}"]
    for instance, vlans in region.vlans.items():
        spaced = (format_vlans(vlans) or "none").replace(",", ", ")
        rows = textwrap.wrap(spaced, _WIDTH - _MARGIN, break_on_hyphens=False)
        for index, row in enumerate(rows):
            lines.append(f"{'' if index else instance:<{_MARGIN}}{row.replace(' ', '')}")
    return "\n".join([*lines, "-" * _WIDTH])


def _running(context: Context, numbers: Instances) -> list[Instance]:
    if not context.settings.runs_mst:
        raise CommandError('Switch is not in mst mode: turn it on with "spanning-tree mode mst"')
    instances = context.switch.trees.instances
    if chosen := [instances[number] for number in numbers or instances if number in instances]:
        return chosen
    raise CommandError(
        f"there is no instance {format_vlans(numbers)} here (there are {format_vlans(instances)})"
    )


def _mapped(context: Context, instance: Instance) -> str:
    return format_vlans(context.settings.region.vlans[instance.number]) or "none"


def _bridge(identifier: int) -> str:
    priority = identifier >> 48
    parts = f"({priority & 0xF000} sysid {priority & 0xFFF})"
    return f"address {format_mac(identifier, '.')}  priority      {priority:<5} {parts}"


def _heading(context: Context, instance: Instance) -> Iterator[str]:
    tree = instance.tree
    assert isinstance(tree, MstTree)
    hops = f"rem hops {tree.remaining_hops}"
    yield f"##### {instance.label:<7} vlans mapped:   {_mapped(context, instance)}"
    yield f"Bridge        {_bridge(tree.config.bridge_id)}"
    if tree.root_port is None:
        yield f"Root          this switch for {'the CIST' if isinstance(tree, Cist) else instance.label}"
    else:
        cost = (
            f"path cost     {tree.root_cost}"
            if isinstance(tree, Cist)
            else f"cost          {tree.root_cost:<9} {hops}"
        )
        yield f"Root          {_bridge(tree.root_id)}"
        yield f"              port    {tree.root_port.config.name:<15} {cost}"
    if isinstance(tree, Cist):
        yield from _cist_heading(tree)


def _cist_heading(cist: Cist) -> Iterator[str]:
    if cist.regional_root != cist.config.bridge_id:
        yield f"Regional Root {_bridge(cist.regional_root)}"
        yield f"{'':<38}internal cost {cist.internal_cost:<9} rem hops {cist.remaining_hops}"
    elif cist.root_port is not None:
        yield "Regional Root this switch"
    yield f"Operational   {_times(cist.times)}, txholdcount {cist.config.hold_count}"
    yield f"Configured    {_times(cist.config.times)}, max hops    {cist.config.max_hops}"


def _times(times: Times) -> str:
    return (
        f"hello time {times.hello:<2g}, forward delay {times.forward_delay:<2g},"
        f" max age {times.max_age:<2g}"
    )


def _row(context: Context, instance: Instance, port: TreePort) -> str:
    columns = port_columns(context.switch, instance, port)
    return f"{port.config.name:<16} {columns} {port_type(context.switch, instance, port)}"


def _title(instance: Instance, port: TreePort) -> str:
    return f"{full_name(port.config.name)} of {instance.label} is {role_and_state(instance, port)}"


def _port_summary(
    context: Context, cist: Instance, outer: TreePort, first: Instance, port: TreePort
) -> Iterator[str]:
    own, settings = cist.ports[outer.number].settings, context.settings
    link = "point-to-point" if outer.config.point_to_point else "shared"
    boundary = boundary_of(context.switch, outer)
    guard = own.guard or ("loop" if outer.config.loop_guard else "none")
    has_portfast = settings.has_portfast(own)
    yield from ("", _title(first, port))
    yield (
        f"Edge port: {'edge' if outer.edge else 'no':<14} {_origin(own.portfast):<16}"
        f" port guard : {guard:<11} ({own.guard or 'default'})"
    )
    yield (
        f"Link type: {link:<14} {'(auto)' if own.point_to_point is None else f'({link})':<16}"
        f" bpdu filter: {_defence(own.bpdu_filter, has_portfast and settings.bpdu_filter_default)}"
    )
    kind = f"boundary       ({boundary.upper()})" if boundary else "internal"
    yield (
        f"Boundary : {kind:<31}"
        f" bpdu guard : {_defence(own.bpdu_guard, has_portfast and settings.bpdu_guard_default)}"
    )
    yield f"Bpdus {bpdu_counts(outer, outer)}"


def _origin(setting: bool | None) -> str:
    return "(default)" if setting is None else "(enable)" if setting else "(disable)"


def _defence(setting: bool | None, by_default: bool) -> str:
    is_on = by_default if setting is None else setting
    return f"{'enable' if is_on else 'disable':<11} {_origin(setting)}"


def _port_detail(context: Context, instance: Instance, port: TreePort) -> Iterator[str]:
    designated = port.received or instance.tree.designated_vector(port)
    identifier = priority_and_number(port.config.port_id, port.number)
    outer = context.switch.trees.instances[CIST].tree.ports[port.number]
    expires, delay = (
        seconds_left(instance, timer, context.now, port.number)
        for timer in (RCVD_INFO_WHILE, FD_WHILE)
    )
    yield from ("", _title(instance, port))
    yield (
        f"Port info             port id {identifier:>14}  priority {identifier.partition('.')[0]:>6}"
        f"  cost {port.config.cost:>11}"
    )
    yield _designated("Designated root", designated.root, f"cost {designated.cost:>11}")
    if isinstance(designated, CistVector):
        cost = f"cost {designated.internal_cost:>11}"
        yield _designated("Design. regional root", designated.regional_root, cost)
    sender = f"port id {priority_and_number(designated.port):>8}"
    yield _designated("Designated bridge", designated.bridge, sender)
    yield (
        f"Timers: message expires in {expires} sec, forward delay {delay},"
        f" forward transitions {port.forward_transitions}"
    )
    kind = "Bpdus" if port is outer else "Bpdus (MRecords)"
    yield f"{kind} {bpdu_counts(outer, port)}"


def _designated(label: str, identifier: int, rest: str) -> str:
    return (
        f"{label:<21} address {format_mac(identifier, '.')}  priority {identifier >> 48:>6}  {rest}"
    )
