"""The facts that both dialects' `show` commands print."""

from __future__ import annotations

from dataclasses import dataclass

from ..protocols.tree import Role, State, TreePort, path_through
from ..switch.port_names import bundle_group, natural_key
from ..switch.ports import port_id_number
from ..switch.settings import PortSettings
from ..switch.switch import Switch
from ..switch.vlan import Vlan
from .arguments import format_vlans
from .errors import CommandError


@dataclass(frozen=True)
class PortView:
    """A port as the front panel has it. `bridge_port` is None unless spanning tree sees it."""

    key: str
    name: str
    settings: PortSettings
    carrier: bool
    err_disabled: bool
    speed: int
    shared: bool
    bridge_port: int | None


def front_panel(switch: Switch) -> list[PortView]:
    views = []
    for key in sorted(switch.settings.ports, key=natural_key):
        port = switch.find_port(key)
        if bundle_group(key) is not None and port is None:
            continue
        bridge_port = switch.bridge_port_of(port.spec.number) if port else None
        views.append(
            PortView(
                key=key,
                name=port.spec.name if port else key,
                settings=switch.settings.ports[key],
                carrier=bool(port and port.carrier),
                err_disabled=bool(port and port.err_disabled),
                speed=switch.speed_of(key),
                shared=bool(port and port.spec.shared),
                bridge_port=bridge_port.number if bridge_port else None,
            )
        )
    return views


def running_vlans(switch: Switch, numbers: tuple[int, ...] = ()) -> list[Vlan]:
    chosen = [switch.vlans[n] for n in numbers or sorted(switch.vlans) if n in switch.vlans]
    if not chosen:
        raise CommandError(
            f"VLAN {format_vlans(numbers)} has no spanning tree here"
            f" (the active VLANs are {format_vlans(switch.vlans)})"
        )
    return chosen


def uplink_group(vlan: Vlan) -> list[str]:
    """The root port, then the alternates in the order in which they would take over."""
    uplinks: list[TreePort] = [
        port for port in vlan.tree.ports.values() if port.role in (Role.ROOT, Role.ALTERNATE)
    ]
    uplinks.sort(key=lambda port: (port.role is not Role.ROOT, path_through(port)))
    return [
        port.config.name + ("(fwd)" if port.state is State.FORWARDING else "") for port in uplinks
    ]


def running_trees(switch: Switch, numbers: tuple[int, ...] = ()) -> list[Vlan]:
    without = switch.settings.vlans_without_tree
    return [vlan for vlan in running_vlans(switch, numbers) if vlan.number not in without]


def tree_ports(vlan: Vlan, keys: tuple[str, ...] = ()) -> list[TreePort]:
    """In order; given keys, only the ports that they name or are members of."""
    return [
        vlan.tree.ports[number]
        for number, port in sorted(vlan.ports.items())
        if not keys or port.is_named_by(keys)
    ]


def ios_name(vlan: Vlan) -> str:
    return f"VLAN{vlan.number:04}"


def priority_and_number(port_id: int, local_port: int = 0) -> str:
    """Like 128.3. Only for a port of our own is it known where the priority's bits end."""
    number = port_id_number(local_port) if local_port else port_id & 0xFFF
    return f"{(port_id ^ number) >> 8}.{number}"
