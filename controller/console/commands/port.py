"""Per-port settings: cost, priority, speed, and shutting a port down."""

from __future__ import annotations

from ...switch.port_names import full_name
from ...switch.settings import DEFAULT_PORT_PRIORITY, PortSettings
from ...switch.vlans.lists import format_vlans
from ..arguments import Ports, Vlans
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, INTERFACE
from ..replies import name_ports

# CatOS counts port priority in steps of four: its 32 is IOS's 128.
CATOS_PRIORITY_STEP = 4


@GLOBAL.add("set spantree portcost <ports> <cost:1-200000000>")
@INTERFACE.add("spanning-tree [vlan <vlans>] cost <cost:1-200000000>")
@INTERFACE.add("no spanning-tree [vlan <vlans>] cost [<ignored:1-200000000>]", cost=None)
def set_cost(
    context: Context,
    cost: int | None,
    ports: Ports | None = None,
    vlans: Vlans = (),
    ignored: int = 0,
) -> str | None:
    """Path cost."""
    context.note_per_vlan_setting(bool(vlans))
    for port in context.ports(ports):
        if vlans:
            assign(port.vlan_costs, vlans, cost)
        else:
            port.cost = cost
    return f"Spantree {name_ports(ports)} path cost set to {cost}." if ports else None


@GLOBAL.add("set spantree portpri <ports> <priority:0-63>")
@INTERFACE.add("spanning-tree [vlan <vlans>] port-priority <priority:0-252>")
@INTERFACE.add("no spanning-tree [vlan <vlans>] port-priority [<ignored:0-252>]", priority=None)
def set_port_priority(
    context: Context,
    priority: int | None,
    ports: Ports | None = None,
    vlans: Vlans = (),
    ignored: int = 0,
) -> str | None:
    """Port priority."""
    value = priority * CATOS_PRIORITY_STEP if ports and priority else priority
    if value and value % CATOS_PRIORITY_STEP:
        raise CommandError(f"a port priority is a multiple of 4: try {value - value % 16}")
    context.note_per_vlan_setting(bool(vlans))
    for port in context.ports(ports):
        if vlans:
            assign(port.vlan_priorities, vlans, value)
        else:
            port.priority = DEFAULT_PORT_PRIORITY if value is None else value
    return f"Bridge {name_ports(ports)} port priority set to {priority}." if ports else None


@GLOBAL.add("set spantree portvlancost <ports> [cost <cost:1-200000000>] [<vlans>]")
def set_vlan_cost(context: Context, ports: Ports, cost: int = 0, vlans: Vlans = ()) -> str:
    """A second path cost, for some VLANs; by default one less than the port's."""
    context.note_per_vlan_setting()
    lines = []
    for key, port in zip(ports, context.ports(ports)):
        usual = port.cost or context.settings.default_cost(context.switch.speed_of(key))
        value = cost or next(iter(port.vlan_costs.values()), max(usual - 1, 1))
        assign(port.vlan_costs, (*port.vlan_costs, *vlans), value)
        lines.append(f"Port {key} VLANs {_listed(port.vlan_costs)} have path cost {value}.")
    return "\n".join(lines)


@GLOBAL.add("set spantree portvlanpri <ports> <priority:0-63> [<vlans>]")
def set_vlan_priority(context: Context, ports: Ports, priority: int, vlans: Vlans = ()) -> str:
    """A second port priority, for some VLANs."""
    context.note_per_vlan_setting()
    lines = []
    for key, port in zip(ports, context.ports(ports)):
        priorities = port.vlan_priorities
        assign(priorities, (*priorities, *vlans), priority * CATOS_PRIORITY_STEP)
        lines.append(f"Port {key} vlans {_listed(priorities)} using portpri {priority}.")
    return "\n".join(lines)


@GLOBAL.add("clear spantree <what:portvlancost|portvlanpri> <ports> [<vlans>]")
def clear_vlan_value(context: Context, what: str, ports: Ports, vlans: Vlans = ()) -> str:
    """Give VLANs the port's own value again."""
    for port in context.ports(ports):
        values = port.vlan_costs if what == "portvlancost" else port.vlan_priorities
        assign(values, vlans or tuple(values), None)
    return f"Spantree {name_ports(ports)} {what} cleared."


@GLOBAL.add("set port <state:enable|disable> <ports>")
@INTERFACE.add("shutdown", state="disable")
@INTERFACE.add("no shutdown", state="enable")
def set_enabled(context: Context, state: str, ports: Ports | None = None) -> str | None:
    """Shut a port down, or bring it back."""
    for port in context.ports(ports) if ports else context.switchports():
        port.enabled = state == "enable"
    for physical in filter(None, map(context.switch.find_port, ports or ())):
        physical.err_disabled = False  # in IOS it takes a shutdown
    return f"P{name_ports(ports)[1:]} {state}d." if ports else None


@GLOBAL.add("set port speed <ports> <speed:auto|10|100|1000|10000>")
@INTERFACE.add(
    "speed <speed:auto|nonegotiate|10|100|1000|2500|5000|10000|25000|40000|50000|100000|400000>"
)
@INTERFACE.add("no speed", speed="auto")
def set_speed(context: Context, speed: str, ports: Ports | None = None) -> str | None:
    """The speed in Mb/s that the default path cost follows."""
    for port in context.ports(ports):
        port.speed = int(speed) if speed.isdigit() else None
    return f"P{name_ports(ports)[1:]} speed set to {speed}." if ports else None


@INTERFACE.extra("speed auto <text>")
def set_offered_speeds(context: Context, text: str) -> None:
    """The speeds that the port offers. The far end is taken to have the fastest."""
    if not all(word.isdecimal() and 0 < len(word) < 7 and int(word) for word in text.split()):
        raise CommandError("list speeds in Mb/s, such as: speed auto 10 100")
    set_speed(context, str(max(map(int, text.split()))))


@INTERFACE.extra("bandwidth <kilobits:1-400000000>")
@INTERFACE.extra("no bandwidth [<ignored:1-400000000>]", kilobits=None)
def set_bandwidth(context: Context, kilobits: int | None, ignored: int = 0) -> None:
    """The rate in kb/s that the default path cost follows, in place of the speed."""
    for port in context.ports():
        port.bandwidth = kilobits


@GLOBAL.extra("default interface [range] <ports:interfaces>")
def reset_ports(context: Context, ports: Ports) -> str:
    """Take every setting off a port."""
    for key in ports:
        context.settings.ports[key] = PortSettings()
        context.settings.kept_lines.pop(f"interface {full_name(key)}", None)
    return "\n".join(f"Interface {full_name(key)} set to default configuration" for key in ports)


def assign(values: dict[int, int], vlans: Vlans, value: int | None) -> None:
    for vlan in vlans:
        if value is None:
            values.pop(vlan, None)
        else:
            values[vlan] = value


def _listed(values: dict[int, int]) -> str:
    return format_vlans(values) or "(none)"
