"""The facts that both dialects' `show` commands print."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..protocols.tree import Inconsistency, Role, State, Tree, TreePort
from ..switch.port_names import bundle_group, natural_key
from ..switch.ports import port_id_number
from ..switch.reporting.region_status import boundary_kind
from ..switch.settings import DEFAULT_VLAN, PortSettings
from ..switch.switch import Switch
from ..switch.trees.instance import Instance
from ..switch.trees.mst import MstTrees
from ..switch.vlans.lists import format_vlans
from ..switch.vlans.vlan import Vlan
from ..wire.region import CIST
from .errors import CommandError

_ROLES = {
    Role.ROOT: "Root",
    Role.DESIGNATED: "Desg",
    Role.ALTERNATE: "Altn",
    Role.BACKUP: "Back",
    Role.MASTER: "Mstr",
}
_STATES = {State.FORWARDING: "FWD", State.LEARNING: "LRN", State.LISTENING: "LIS"}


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

    @property
    def status(self) -> str:
        if self.err_disabled or not self.settings.enabled:
            return "err-disabled" if self.err_disabled else "disabled"
        return "connected" if self.carrier else "notconnect"

    @property
    def duplex(self) -> str:
        return "half" if self.shared or self.settings.half_duplex else "full"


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


def uplink_group(tree: Tree[Any]) -> list[str]:
    """The root port, then the alternates in the order in which they would take over."""
    uplinks: list[TreePort] = [
        port for port in tree.ports.values() if port.role in (Role.ROOT, Role.ALTERNATE)
    ]
    uplinks.sort(key=lambda port: (port.role is not Role.ROOT, tree.root_path(port)))
    return [
        port.config.name + ("(fwd)" if port.state is State.FORWARDING else "") for port in uplinks
    ]


def running_trees(switch: Switch, numbers: tuple[int, ...] = ()) -> list[Instance]:
    """Those that these VLANs follow. Given none, all that lead a VLAN, and MST's instance 0."""
    vlans = [vlan for vlan in running_vlans(switch, numbers) if vlan.has_tree]
    followed = {vlan.number if vlan.instance is None else vlan.instance for vlan in vlans}
    followed.update([CIST] if switch.settings.runs_mst and not numbers else ())
    return [switch.trees.instances[number] for number in sorted(followed)]


def tree_ports(instance: Instance, keys: tuple[str, ...] = ()) -> list[TreePort]:
    """In order; given keys, only the ports that they name or are members of.

    An MST instance leaves out a port that neither carries one of its VLANs nor faces a bridge.
    """
    carrying = {number for vlan in instance.vlans.values() for number in vlan.ports}
    return [
        seen
        for number, port in sorted(instance.ports.items())
        for seen in [instance.tree.ports[number]]
        if (not keys or port.is_named_by(keys))
        and (number in carrying or instance.number == CIST or seen.bpdus_received)
    ]


def ios_name(instance: Instance) -> str:
    return instance.label if instance.tree.protocol == "mst" else f"VLAN{instance.number:04}"


def protocol_word(instance: Instance) -> str:
    return {"rstp": "rstp", "mst": "mstp"}.get(instance.tree.protocol, "ieee")


def ageing_time(switch: Switch, instance: Instance) -> float:
    """That of its first VLAN."""
    own = switch.settings.ageing(min(instance.vlans, default=DEFAULT_VLAN))
    return instance.tree.times.forward_delay if instance.tree.short_ageing else own


def port_columns(switch: Switch, instance: Instance, port: TreePort) -> str:
    """Role, state, cost, and priority and number, as IOS lines them up."""
    state = "BKN" if port.inconsistency else state_word(instance.state(port.number))
    mark = "*" if port.inconsistency and switch.settings.runs_mst else " "
    identifier = priority_and_number(port.config.port_id, port.number)
    return f"{_ROLES[port.role]} {state}{mark}{port.config.cost:<9} {identifier:<8}"


def port_type(switch: Switch, instance: Instance, port: TreePort) -> str:
    notes = ["P2p" if port.config.point_to_point else "Shr"]
    if port.edge:
        notes.append("Edge")
    if boundary := boundary_of(switch, port):
        notes.append(f"Bound({boundary.upper()})")
    elif port.speaks_legacy:
        notes.append("Peer(STP)")
    if port.inconsistency:
        notes.append(f"*{port.inconsistency.name}_Inc")
    if any(port.number in vlan.held for vlan in instance.vlans.values()):
        notes.append("*Interlock")
    return " ".join(notes)


def boundary_of(switch: Switch, port: TreePort) -> str:
    trees = switch.trees
    return boundary_kind(trees.bridge.cist.port(port.number)) if isinstance(trees, MstTrees) else ""


def bpdu_counts(sender: TreePort, receiver: TreePort) -> str:
    sent = sender.bpdus_sent - sender.counted_from[0]
    return f"sent {sent}, received {receiver.bpdus_received - receiver.counted_from[1]}"


def state_word(state: State) -> str:
    return _STATES.get(state, "BLK")


def role_and_state(instance: Instance, port: TreePort) -> str:
    if port.inconsistency:
        kind = "PVST Sim." if port.inconsistency is Inconsistency.PVST else port.inconsistency.name
        return f"broken ({kind} Inconsistent)"
    state = instance.state(port.number).value.replace(State.DISCARDING.value, "blocking")
    return f"{port.role.value} {state}"


def seconds_left(instance: Instance, timer: str, now: float, port: int = 0) -> int:
    remaining = instance.tree.timers.deadline((timer, port)) - now
    return 0 if math.isinf(remaining) else max(math.ceil(remaining), 0)


def priority_and_number(port_id: int, local_port: int = 0) -> str:
    """Like 128.3. Only for a port of our own is it known where the priority's bits end."""
    number = port_id_number(local_port) if local_port else port_id & 0xFFF
    return f"{(port_id ^ number) >> 8}.{number}"
