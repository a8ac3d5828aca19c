"""A snapshot of a switch as plain data."""

from __future__ import annotations

from typing import Any, Dict, Iterable

from ...protocols.mstp.port import Neighbour
from ...protocols.tree import Inconsistency, PortSnapshot, Role, State, Tree, TreePort
from ...switch.channels.member import Membership, MemberSnapshot
from ...switch.effects import Tagging
from ...switch.forwarding_policy import PortBinding, VlanPort
from ...switch.switch import Switch
from ...wire.bpdu import CistVector, Times, Vector
from ...wire.region import CIST
from .stored_settings import settings_as_data

Snapshot = Dict[str, Any]


def take_snapshot(switch: Switch) -> Snapshot:
    """A port that is on its way to forwarding is saved as not having started."""
    members = switch.channels.members
    return {
        "settings": settings_as_data(switch.settings),
        "links_up": [number for number, port in switch.physical.items() if port.carrier],
        "err_disabled": [number for number, port in switch.physical.items() if port.err_disabled],
        "powered_off": sorted(switch.powered_off),
        "partners": {str(n): m.last_heard.hex() for n, m in members.items() if m.last_heard},
        "memberships": {str(n): member.membership.value for n, member in members.items()},
        "trees": [
            {
                "vlan": vlan.number,
                **_port_in_tree(vlan.tree, vlan.tree.ports[number], vlan.state(number)),
                "attachment": _as_data(vlan.binding(port)),
            }
            for vlan in switch.vlans.values()
            for number, port in vlan.ports.items()
        ],
        **({"instances": _mst_instances(switch)} if switch.settings.runs_mst else {}),
        # Under protection these can be other ports than the protocol's.
        "datapath": ports_as_data(
            port for vlan in switch.vlans.values() for port in vlan.port_states.forwarding()
        ),
    }


def _port_in_tree(tree: Tree[Any], port: TreePort, state: State) -> Snapshot:
    return {
        "port": port.number,
        "role": port.role.value,
        "forwarding": state is State.FORWARDING,
        "edge": port.edge,
        "legacy": port.speaks_legacy,
        "received": port.received and [*port.received, *port.received_times],
        "inconsistency": port.inconsistency and port.inconsistency.value,
        "held_down": tree.holds_down(port),
    }


def _mst_instances(switch: Switch) -> list[Snapshot]:
    """They also run on ports that carry none of their VLANs."""
    return [
        {
            "instance": number,
            **_port_in_tree(instance.tree, port, port.state),
            **({} if port.has_own_state else {"inconsistency": None}),
            "hops": port.received_hops,
            "neighbour": instance.tree.neighbour_on(port),
        }
        for number, instance in switch.trees.instances.items()
        for port in instance.tree.ports.values()
    ]


def forwarding_ports(snapshot: Snapshot) -> set[tuple[int, int]]:
    return {(entry["vlan"], entry["port"]) for entry in snapshot["trees"] if entry["forwarding"]}


def read_trees(snapshot: Snapshot) -> dict[int, dict[int, PortSnapshot]]:
    """By VLAN, or by instance if the switch ran MST."""
    key, entries = ("instance", "instances") if ran_mst(snapshot) else ("vlan", "trees")
    trees: dict[int, dict[int, PortSnapshot]] = {}
    for entry in snapshot[entries]:
        heard, inconsistency, hops = entry["received"], entry["inconsistency"], entry.get("hops")
        vector = CistVector if entry.get("instance") == CIST else Vector
        trees.setdefault(int(entry[key]), {})[int(entry["port"])] = PortSnapshot(
            Role(entry["role"]),
            bool(entry["forwarding"]),
            bool(entry["edge"]),
            bool(entry["legacy"]),
            vector(*map(int, heard[:-4])) if heard else None,
            Times(*map(float, heard[-4:])) if heard else Times(),
            Inconsistency(inconsistency) if inconsistency else None,
            bool(entry["held_down"]),
            None if hops is None else int(hops),
            Neighbour(entry.get("neighbour", "")).value,
        )
    return trees


def ran_mst(snapshot: Snapshot) -> bool:
    return "instances" in snapshot


def read_members(snapshot: Snapshot) -> dict[int, MemberSnapshot]:
    frames = {int(wire): bytes.fromhex(frame) for wire, frame in snapshot["partners"].items()}
    return {
        int(wire): MemberSnapshot(frames.get(int(wire), b""), Membership(membership))
        for wire, membership in snapshot["memberships"].items()
    }


def read_ports(
    snapshot: Snapshot,
) -> tuple[dict[VlanPort, PortBinding], dict[VlanPort, PortBinding]]:
    """The ports on which the datapath forwarded, and the others."""
    name = snapshot["name"]
    forwarding = {VlanPort(name, v, p): _binding(*how) for v, p, how in snapshot["datapath"]}
    ports = {
        VlanPort(name, int(entry["vlan"]), int(entry["port"])): _binding(*entry["attachment"])
        for entry in snapshot["trees"]
        if entry["attachment"] is not None  # not known for a bundle of format 1
    }
    ports.update(
        (VlanPort(name, v, p), _binding(*how)) for v, p, how in snapshot.get("closing", ())
    )
    return forwarding, {end: how for end, how in ports.items() if end not in forwarding}


def ports_as_data(ports: Iterable[tuple[VlanPort, PortBinding]]) -> list[Any]:
    return [[port.vlan, port.port, _as_data(binding)] for port, binding in ports]


def read_cables(state: Snapshot) -> list[Snapshot]:
    return [
        {
            "ends": [(name + "", int(wire)) for name, wire in cable["ends"]],
            "shared": bool(cable["shared"]),
            "ieee": bool(cable["ieee"]),
        }
        for cable in state.get("cables", [])
    ]


def _as_data(binding: PortBinding) -> list[Any]:
    return [list(binding.wires), binding.tagging.value, binding.has_tree]


def _binding(wires: list[int], tagging: str, has_tree: bool) -> PortBinding:
    return PortBinding(tuple(map(int, wires)), Tagging(tagging), bool(has_tree))
