"""PortFast, UplinkFast and BackboneFast."""

from __future__ import annotations

from ...switch.channels.rules import members_by_group
from ...switch.port_names import BUNDLE_PREFIX
from ...switch.settings import (
    ALL_VLANS,
    DEFAULT_PRIORITY,
    DEFAULT_UPDATE_RATE,
    UPLINKFAST_PRIORITY,
    Settings,
)
from ..arguments import Ports
from ..context import Context
from ..grammar import GLOBAL, INTERFACE
from ..replies import name_ports

_PORTFAST_CAUTION = (
    "Warning: Spantree port fast start should only be enabled on ports connected\n"
    "to a single host.  Connecting hubs, concentrators, switches, bridges, etc. to\n"
    "a fast start port can cause temporary spanning tree loops.  Use with caution.\n"
)
_CLEAR_QUESTION = (
    "This command will cause all portcosts, portvlancosts, and the\n"
    "bridge priority on all vlans to be set to default.\n"
    "Do you want to continue (y/n) [n]? "
)
_CATOS_VLANS = "VLANs 1-1005"


@GLOBAL.add("set spantree portfast <ports> <state:enable|disable|default> [<trunk>]")
@INTERFACE.add("spanning-tree portfast [edge] [<trunk>]", state="enable")
@INTERFACE.add("spanning-tree portfast disable|normal|network", state="disable")
@INTERFACE.add("no spanning-tree portfast [edge] [trunk|disable]", state="default")
def set_portfast(
    context: Context, state: str, ports: Ports | None = None, trunk: str = ""
) -> str | None:
    """Forward at link-up, on a port that leads to one host."""
    for port in context.ports(ports):
        port.portfast = {"enable": True, "disable": False}.get(state)
        port.portfast_on_trunk = state == "enable" and bool(trunk)
    if not ports:
        return None
    caution = _PORTFAST_CAUTION if state == "enable" else ""
    outcome = "set to default" if state == "default" else f"{state}d"
    return f"{caution}Spantree {name_ports(ports)} fast start {outcome}."


@GLOBAL.add("set spantree global-default portfast <state:enable|disable>")
@GLOBAL.add("spanning-tree portfast [edge] default", state="enable")
@GLOBAL.add("no spanning-tree portfast [edge] default", state="disable")
def set_portfast_default(context: Context, state: str) -> None:
    """PortFast on every access port that does not say otherwise."""
    context.settings.portfast_default = state == "enable"


@GLOBAL.add(
    "set spantree uplinkfast enable [rate <rate:0-3200>] [all-protocols <protocols:on|off>]"
)
def enable_uplinkfast_catos(context: Context, rate: int = -1, protocols: str = "") -> str:
    """Switch to a blocked uplink at once when the root port loses its link."""
    settings = context.settings
    _enable_uplinkfast(settings)
    if rate >= 0:
        settings.update_rate = rate * 10
    if protocols:
        settings.update_all_protocols = protocols == "on"
    return (
        f"{_CATOS_VLANS} bridge priority set to {UPLINKFAST_PRIORITY}.\n"
        f"The port cost and portvlancost of all ports set to above {settings.uplinkfast_increment}.\n"
        f"{describe_updates(settings)}\n"
        "uplinkfast enabled for bridge."
    )


@GLOBAL.add("spanning-tree uplinkfast [max-update-rate <rate:0-32000>]")
def enable_uplinkfast_ios(context: Context, rate: int = -1) -> None:
    """Switch to a blocked uplink at once when the root port loses its link."""
    _enable_uplinkfast(context.settings)
    if rate >= 0:
        context.settings.update_rate = rate


@GLOBAL.add("no spanning-tree uplinkfast [<rate:max-update-rate>]")
def disable_uplinkfast_ios(context: Context, rate: str = "") -> None:
    """Turn UplinkFast off, and its priority and costs with it."""
    context.settings.update_rate = DEFAULT_UPDATE_RATE
    context.settings.uplinkfast &= bool(rate)
    context.settings.update_all_protocols &= bool(rate)


@GLOBAL.add("set spantree uplinkfast disable")
def disable_uplinkfast_catos(context: Context) -> str:
    """Turn UplinkFast off, and keep the priority and costs that it set."""
    settings = context.settings
    if settings.uplinkfast:
        settings.priorities = {vlan: settings.priority(vlan) for vlan in ALL_VLANS}
        speeds = {key: context.switch.speed_of(key) for key in list(settings.ports)}
        for group, members in members_by_group(settings).items():
            speeds[f"{BUNDLE_PREFIX}{group}"] = sum(speeds[member] for member in members)
        for key, speed in speeds.items():
            port, raised = settings.port(key), settings.raised_for_uplinkfast
            port.vlan_costs = {vlan: raised(cost) for vlan, cost in port.vlan_costs.items()}
            port.cost = raised(port.cost or settings.default_cost(speed))
        settings.uplinkfast = settings.update_all_protocols = False
        settings.update_rate = DEFAULT_UPDATE_RATE
    return (
        "uplinkfast disabled for bridge.\n"
        "Use clear spantree uplinkfast to return stp parameters to default."
    )


@GLOBAL.add("clear spantree uplinkfast", question=_CLEAR_QUESTION)
def clear_uplinkfast(context: Context, question: str) -> str:
    """Turn UplinkFast off, and reset all priorities and costs."""
    settings = context.settings
    settings.uplinkfast = settings.update_all_protocols = False
    settings.update_rate = DEFAULT_UPDATE_RATE
    settings.priorities.clear()
    for port in settings.ports.values():
        port.cost = None
        port.vlan_costs.clear()
    return (
        f"{question}y\n"
        f"{_CATOS_VLANS} bridge priority set to {DEFAULT_PRIORITY}.\n"
        "The port cost of all bridge ports set to default value.\n"
        "The portvlancost of all bridge ports set to default value.\n"
        "uplinkfast all-protocols field set to off.\n"
        "uplinkfast disabled for bridge."
    )


@GLOBAL.add("set spantree backbonefast <state:enable|disable>", catos=True)
@GLOBAL.add("spanning-tree backbonefast", state="enable")
@GLOBAL.add("no spanning-tree backbonefast", state="disable")
def set_backbonefast(context: Context, state: str, catos: bool = False) -> str | None:
    """Skip max age after an indirect failure."""
    context.settings.backbonefast = state == "enable"
    return f"Backbonefast {state}d for all VLANs." if catos else None


def describe_updates(settings: Settings) -> str:
    protocols = "on" if settings.update_all_protocols else "off"
    return (
        f"Station update rate set to {settings.update_rate / 10:g} packets/100ms.\n"
        f"uplinkfast all-protocols field set to {protocols}."
    )


def _enable_uplinkfast(settings: Settings) -> None:
    if not settings.uplinkfast:
        settings.priorities.clear()
    settings.uplinkfast = True
