"""The groups and rules of protection's detours. A label is a tag's priority and VLAN ID."""

from __future__ import annotations

from ...fabric.protection.labels import VLAN_IDS
from ...switch.effects import SetDetourHop, SetFailover
from .. import messages as of
from . import layout
from .shadow import ShadowTables


def _tag(label: int) -> tuple[int, int]:
    """Priorities 1 to 6: users' frames cross our links with 0, and our own with 7."""
    priority, vlan = divmod(label, VLAN_IDS)
    return vlan + 1, priority + 1


def push_label(label: int) -> bytes:
    vlan, priority = _tag(label)
    return of.push_tag(vlan) + of.set_field(of.vlan_pcp(priority))


def labelled(port: int, label: int) -> bytes:
    """Matches the frames that arrive with it."""
    vlan, priority = _tag(label)
    return of.in_port(port) + of.vlan_vid(of.TAG_PRESENT | vlan) + of.vlan_pcp(priority)


def failover_group(failover: SetFailover) -> bytes:
    """Without a detour the group stays, since deleting it would delete the rules that use it.

    The detour is taken whatever liveness says of it: a stalled switch finds all its links dead.
    """
    buckets: list[of.Bucket] = [(failover.port, of.output(failover.port))]
    if failover.first_hop is not None:
        # The detour may start on the very port that the frame came in by.
        actions = of.set_arrival_port(of.CONTROLLER) + push_label(failover.label)
        buckets.append((None, actions + of.output(failover.first_hop)))
    return of.failover_group(failover.port, buckets)


def hop_rule(shadow: ShadowTables, hop: SetDetourHop) -> bytes:
    """On its way a frame goes by plain output, so it never takes a second detour."""
    fields = labelled(hop.arrival, hop.label)
    if not hop.present:
        return shadow.delete(layout.DETOUR, layout.ENTRY, fields)
    instructions = of.apply(of.output(hop.onward))
    if hop.ends_here:
        as_if_direct = of.POP_TAG + of.set_arrival_port(hop.onward)
        instructions = of.apply(as_if_direct) + of.goto(layout.INGRESS)
    return shadow.add(layout.DETOUR, layout.ENTRY, fields, instructions, layout.COOKIE)
