"""What a former controller left on a switch: the ports that it opened, and what is to go."""

from __future__ import annotations

from collections import defaultdict

from ...fabric.restart.start import OpenPort
from ...switch.effects import Tagging
from ...switch.ports import FIRST_BUNDLE, MOST_BUNDLES
from .. import decoding
from .. import messages as of
from ..decoding import Action, Group
from . import layout
from .comparison import Comparison
from .reading import Found, Reading
from .shadow import ShadowTables


def open_ports(reading: Reading) -> list[OpenPort] | None:
    """None if the switch has no rule of ours."""
    if not reading.rules:
        return None
    entries: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    for rule in (found.decoded() for found in reading.rules if found.table == layout.INGRESS):
        wire, tag = rule.field(decoding.IN_PORT), rule.field(decoding.VLAN_VID)
        if rule.instructions.metadata_mask and wire is not None and tag is not None:
            entries[rule.instructions.metadata].add((of.our_port(wire), tag))
    gates = _gates_not_open(reading)
    return [
        _open_port(marks | gate, entries[marks])
        for marks in sorted(entries)
        for gate in [gates.get(marks & (layout.ARRIVAL_MASK | layout.SLOT_MASK), 0)]
        if gate is not None
    ]


def _gates_not_open(reading: Reading) -> dict[int | None, int | None]:
    """By the metadata that each matches: the mark of a learning port, or None if it is closed."""
    gates = (found for found in reading.rules if found[:2] == (layout.EGRESS, layout.GATE))
    return {
        found.decoded().field(decoding.METADATA): layout.LEARNING_ONLY
        if found.instructions
        else None
        for found in gates
    }


def _open_port(marks: int, entries: set[tuple[int, int]]) -> OpenPort:
    vlan, port = layout.read_arrival(marks)
    tags = {tag for _, tag in entries}
    if of.TAG_PRESENT | vlan not in tags:
        tagging = Tagging.ACCESS
    else:
        tagging = Tagging.TAGGED if len(tags) == 1 else Tagging.NATIVE
    members = tuple(sorted({wire for wire, _ in entries}))
    return OpenPort(vlan, port, not marks & layout.LEARNING_ONLY, tagging, members)


def held_by(shadow: ShadowTables) -> Reading:
    """As if it had been read from the switch."""
    reading = Reading()
    reading.rules = [Found(*key, *body, 0, 0, 0) for key, body in shadow.rules.items()]
    reading.groups = dict(decoding.read_group(change[8:]) for change in shadow.groups.values())
    reading.meters = {meter: change[10:] for meter, change in shadow.meters.items()}
    return reading


def sweep(left: Reading, shadow: ShadowTables) -> bytes:
    """Deletes whatever has not been set again. Other applications' groups and meters stay."""
    comparison = Comparison(dict(shadow.rules))
    comparison.take(left.rules)
    comparison.finish()
    # A closed gate goes only after the rules that lead to it.
    extra = sorted(comparison.extra, key=lambda found: found.priority == layout.GATE)
    messages = [of.delete_flow(*found[:3]) for found in extra]
    for number, group in sorted(
        left.groups.items(), key=lambda each: not layout.is_gate_group(each[0])
    ):
        if number not in shadow.groups and _is_our_group(number, group):
            messages.append(of.delete_group(number))
    for number, meter in sorted(left.meters.items()):
        limits = layout.TRUNK_LIMIT, layout.ACCESS_LIMIT
        is_ours = any(meter == of.set_meter(number, *limit)[10:] for limit in limits)
        if number not in shadow.meters and is_ours:
            messages.append(of.optional(of.delete_meter(number)))
    return b"".join(messages)


def _is_our_group(number: int, group: Group) -> bool:
    """A group has no cookie, so it is known by its number and shape."""
    if group.kind == of.SELECT:
        return FIRST_BUNDLE < number <= FIRST_BUNDLE + MOST_BUNDLES
    if group.kind == of.FAST_FAILOVER and group.buckets:
        first, port = group.buckets[0], of.openflow_port(number)
        return first.watched_port == port and first.actions == (Action(decoding.OUTPUT, port),)
    return number == of.ALWAYS_LIVE_GROUP or layout.is_gate_group(number)
