"""The groups and rules of protection's detours. A label is a tag's priority and VLAN ID."""

from __future__ import annotations

from ...switch.effects import SetDetourHop, SetFailover
from .. import messages as of
from . import layout
from .shadow import ShadowTables

_VLAN_IDS = 4094


def _tag(label: int) -> tuple[int, int]:
    """Priorities 1 to 6: users' frames cross our links with 0, and our own with 7."""
    priority, vlan = divmod(label, _VLAN_IDS)
    return vlan + 1, priority + 1


def failover_group(failover: SetFailover) -> bytes:
    """Without a detour the group stays, since deleting it would delete the rules that use it.

    The detour is taken whatever BFD says of it: a stalled switch finds all its links dead at once,
    and their sessions take seconds to return.
    """
    buckets: list[of.Bucket] = [(failover.port, of.output(failover.port))]
    if failover.first_hop is not None:
        vlan, priority = _tag(failover.label)
        # The detour may start on the very port that the frame came in by.
        actions = of.set_arrival_port(of.CONTROLLER) + of.push_tag(vlan)
        actions += of.set_field(of.vlan_pcp(priority)) + of.output(failover.first_hop)
        buckets.append((None, actions))
    return of.failover_group(failover.port, buckets)


def hop_rule(shadow: ShadowTables, hop: SetDetourHop) -> bytes:
    """On its way a frame goes by plain output, so it never takes a second detour."""
    vlan, priority = _tag(hop.label)
    fields = of.in_port(hop.arrival) + of.vlan_vid(of.TAG_PRESENT | vlan) + of.vlan_pcp(priority)
    if not hop.present:
        return shadow.delete(layout.DETOUR, layout.ENTRY, fields)
    instructions = of.apply(of.output(hop.onward))
    if hop.ends_here:
        as_if_direct = of.POP_TAG + of.set_arrival_port(hop.onward)
        instructions = of.apply(as_if_direct) + of.goto(layout.INGRESS)
    return shadow.add(layout.DETOUR, layout.ENTRY, fields, instructions, layout.COOKIE)
