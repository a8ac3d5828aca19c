"""What is remembered of a switch as plain data. Older files lack whatever is read with `get`."""

from __future__ import annotations

from collections import Counter
from typing import Any, Dict

from ...protocols.tree import Inconsistency, PortMemory, Role, State
from ...switch.channels.member import MemberMemory, Membership
from ...switch.effects import Tagging
from ...switch.forwarding_policy import Attachment, Endpoint
from ...switch.ports import FIRST_BUNDLE
from ...switch.settings import DEFAULT_VLAN
from ...switch.switch import Switch
from ...wire.bpdu import Times, Vector
from .stored_settings import settings_as_data

Memory = Dict[str, Any]


def remember(switch: Switch) -> Memory:
    """A port that is on its way to forwarding is remembered as not having started."""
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
                "port": number,
                "role": port.role.value,
                "forwarding": vlan.state(number) is State.FORWARDING,
                "edge": port.edge,
                "legacy": port.speaks_legacy,
                "received": port.received and [*port.received, *port.received_times],
                "inconsistency": port.inconsistency and port.inconsistency.value,
                "held_down": vlan.tree.holds_down(port),
                "attachment": _as_data(vlan.attachment(vlan.ports[number])),
            }
            for vlan in switch.vlans.values()
            for number, port in vlan.tree.ports.items()
        ],
        # Under protection these can be other ports than the protocol's.
        "datapath": [
            [end.vlan, end.port, _as_data(attachment)]
            for vlan in switch.vlans.values()
            for end, attachment in vlan.gates.forwarding()
        ],
    }


def forwarding_ports(memory: Memory) -> set[tuple[int, int]]:
    return {(entry["vlan"], entry["port"]) for entry in memory["trees"] if entry["forwarding"]}


def read_trees(memory: Memory) -> dict[int, dict[int, PortMemory]]:
    trees: dict[int, dict[int, PortMemory]] = {}
    for entry in memory["trees"]:
        heard, inconsistency = entry["received"], entry.get("inconsistency")
        trees.setdefault(int(entry["vlan"]), {})[int(entry["port"])] = PortMemory(
            Role(entry["role"]),
            bool(entry["forwarding"]),
            bool(entry["edge"]),
            bool(entry["legacy"]),
            Vector(*map(int, heard[:4])) if heard else None,
            Times(*map(float, heard[4:])) if heard else Times(),
            Inconsistency(inconsistency) if inconsistency else None,
            bool(entry.get("held_down")),
        )
    return trees


def read_members(memory: Memory) -> dict[int, MemberMemory]:
    frames = {int(wire): bytes.fromhex(frame) for wire, frame in memory["partners"].items()}
    memberships = {int(wire): Membership(m) for wire, m in memory.get("memberships", {}).items()}
    if "memberships" not in memory:
        memberships = dict.fromkeys(frames, Membership.BUNDLED)
        memberships.update((int(e["port"]), Membership.STAND_ALONE) for e in memory["trees"])
    return {wire: MemberMemory(frames.get(wire, b""), m) for wire, m in memberships.items()}


def read_ports(memory: Memory) -> tuple[dict[Endpoint, Attachment], dict[Endpoint, Attachment]]:
    """The ports on which the datapath forwarded, and the others."""
    name, vlans = memory["name"], Counter(entry["port"] for entry in memory["trees"])
    ports = {}
    for entry in memory["trees"]:
        end = Endpoint(name, int(entry["vlan"]), int(entry["port"]))
        if "attachment" in entry:
            ports[end] = _attachment(*entry["attachment"])
        elif end.port < FIRST_BUNDLE:
            may_be_untagged = vlans[end.port] == 1 or end.vlan == DEFAULT_VLAN
            ports[end] = Attachment(
                (end.port,), Tagging.NATIVE if may_be_untagged else Tagging.TAGGED
            )
    if "datapath" in memory:
        forwarding = {Endpoint(name, v, p): _attachment(*how) for v, p, how in memory["datapath"]}
    else:
        wanted = forwarding_ports(memory)
        forwarding = {end: how for end, how in ports.items() if end[1:] in wanted}
    return forwarding, {end: how for end, how in ports.items() if end not in forwarding}


def read_cables(state: Memory) -> list[Memory]:
    """Older files have `links` instead: for each VLAN, the bridge ports that were joined."""
    if "cables" in state:
        return [
            {
                "ends": [(name + "", int(wire)) for name, wire in cable["ends"]],
                "shared": bool(cable["shared"]),
                "ieee": bool(cable["ieee"]),
            }
            for cable in state["cables"]
        ]
    cables = []
    for link in state.get("links", []):
        ends = [(name + "", int(port)) for name, _, port in link if port < FIRST_BUNDLE]
        if len(ends) > 1:
            cables.append({"ends": ends, "shared": len(ends) > 2, "ieee": True})
    return cables


def _as_data(attachment: Attachment) -> list[Any]:
    return [list(attachment.wires), attachment.tagging.value, attachment.has_tree]


def _attachment(wires: list[int], tagging: str, has_tree: bool) -> Attachment:
    return Attachment(tuple(map(int, wires)), Tagging(tagging), bool(has_tree))
