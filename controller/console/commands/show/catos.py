"""CatOS's `show` commands."""

from __future__ import annotations

from ....protocols.tree import State
from ....switch.ports import FIRST_BUNDLE
from ....switch.settings import DEFAULT_VLAN
from ....switch.vlans.vlan import Vlan
from ....wire.bpdu import Times
from ....wire.ethernet import format_mac
from ...context import Context
from ...grammar import GLOBAL
from ...views import PortView, front_panel, running_vlans, uplink_group
from ..fast import describe_updates
from ..port import CATOS_PRIORITY_STEP

_MODES = {"rstp": "RAPID-PVST+", "mst": "MST"}
_PORT_HEADING = (
    "Port                     Vlan Port-State    Cost  Priority Portfast   Channel_id\n"
    "------------------------ ---- ------------- ----- -------- ---------- ----------"
)


@GLOBAL.query("show spantree [<vlan>] [<active>]")
def show_spantree(context: Context, vlan: int = 0, active: str = "") -> str:
    """A VLAN's tree."""
    switch = context.switch
    default = DEFAULT_VLAN if DEFAULT_VLAN in switch.vlans else min(switch.vlans)
    shown = running_vlans(switch, (vlan or default,))[0]
    tree = shown.tree
    if shown.number in context.settings.treeless_vlans:
        return f"VLAN {shown.number}\nSpanning tree disabled"
    ports = [
        view
        for view in front_panel(switch)
        if view.settings.carries(shown.number) and (view.bridge_port is not None or not active)
    ]
    lines = [
        f"VLAN {shown.number}",
        "Spanning tree enabled",
        *(
            [f"Spanning tree mode          {_MODES[tree.protocol]}"]
            if tree.protocol in _MODES
            else []
        ),
        "Spanning tree type          ieee",
        "",
        f"Designated Root             {format_mac(tree.root_id, '-')}",
        f"Designated Root Priority    {tree.root_id >> 48}",
        f"Designated Root Cost        {tree.root_cost}",
        f"Designated Root Port        {tree.root_port.config.name if tree.root_port else '1/0'}",
        f"Root Max Age   {_times(tree.times)}",
        "",
        f"Bridge ID MAC ADDR          {format_mac(switch.mac, '-')}",
        f"Bridge ID Priority          {tree.config.bridge_id >> 48}",
        f"Bridge Max Age {_times(tree.config.times)}",
        "",
        _PORT_HEADING,
    ]
    return "\n".join(lines + [_port_line(context, shown, view) for view in ports])


@GLOBAL.query("show spantree uplinkfast")
def show_uplinkfast(context: Context) -> str:
    """Each VLAN's uplink group."""
    if not context.settings.uplinkfast:
        return "uplinkfast disabled for bridge."
    lines = [describe_updates(context.settings), "", "VLAN          port list", "-" * 47]
    vlans = running_vlans(context.switch)
    rows = [f"{vlan.number:<13} {','.join(uplink_group(vlan.tree))}".rstrip() for vlan in vlans]
    return "\n".join(lines + rows)


@GLOBAL.query("show spantree backbonefast")
def show_backbonefast(context: Context) -> str:
    """Whether BackboneFast is on."""
    return f"Backbonefast is {'enabled' if context.settings.backbonefast else 'disabled'}."


def _times(times: Times) -> str:
    return (
        f"{times.max_age:<2g} sec   Hello Time {times.hello:<2g} sec"
        f"   Forward Delay {times.forward_delay:<2g} sec"
    )


def _port_line(context: Context, vlan: Vlan, view: PortView) -> str:
    own, settings = view.settings, context.settings
    port = vlan.tree.ports[view.bridge_port] if view.bridge_port in vlan.ports else None
    if port is None:
        state = "not-connected" if own.enabled and not view.err_disabled else "disabled"
        cost, channel = settings.cost_in_force(own, vlan.number, view.speed), 0
    else:
        state = vlan.state(port.number).value.replace(State.DISCARDING.value, "blocking")
        state = f"{port.inconsistency.value}-inconsis" if port.inconsistency else state
        cost, channel = port.config.cost, max(port.number - FIRST_BUNDLE, 0)
    by_tree = own.vlan_priorities if vlan.instance is None else own.mst_priorities
    tree = vlan.number if vlan.instance is None else vlan.instance
    priority = by_tree.get(tree, own.priority) // CATOS_PRIORITY_STEP
    portfast = "enabled" if own.portfast or settings.has_portfast(own) else "disabled"
    return (
        f" {view.name:<23} {vlan.number:<4} {state:<13} {cost:>5} {priority:>8} {portfast:<10}"
        f" {channel}"
    )
