"""Protection's part of the status: what it is doing, and each link's detour or why it has none."""

from __future__ import annotations

from typing import Iterator, Sequence

from ...status_types import ProtectedLink, ProtectionStatus
from ...switch.forwarding_policy import SwitchPort, VlanPort
from ...switch.ports import FIRST_BUNDLE
from ..interlock.link_map import Segment
from .protection import Protection


def protection_status(protection: Protection) -> ProtectionStatus:
    segments = {
        ends: segment
        for segment in protection.interlock.links.segments()
        if len(ends := tuple(sorted(set(_bridge_ports(protection, segment))))) > 1
    }
    links = [_link(protection, ends, segments[ends]) for ends in sorted(segments)]
    return {"state": protection.why_off() or _in_words(protection), "links": links}


def _bridge_ports(protection: Protection, segment: Segment) -> Iterator[SwitchPort]:
    for name, wire in segment.members:
        switch = protection.steering.switches.get(name)
        if port := switch and switch.bridge_port_of(wire):
            yield name, port.number


def _in_words(protection: Protection) -> str:
    if not protection.is_frozen:
        return "following the protocol"
    if protection.move:
        return "handing over"
    if protection.steering.protocols_ports() != protection.steering.ordered_open():
        return "holding its tree while the protocol reconverges"
    return "protected"


def _link(protection: Protection, ends: Sequence[SwitchPort], segment: Segment) -> ProtectedLink:
    detour = protection.detours.planned.get((ends[0], ends[1])) if len(ends) == 2 else None
    names = [protection.interlock.port_name(VlanPort(name, 0, port)) for name, port in ends]
    if detour is None:
        reason = protection.why_off() or _why_no_detour(ends, segment)
        return {"ends": names, "protected": False, "reason": reason}
    switches = [detour.hops[0][0][0], *(far[0] for _, far in detour.hops)]
    return {"ends": names, "protected": True, "detour": switches}


def _why_no_detour(ends: Sequence[SwitchPort], segment: Segment) -> str:
    if segment.shared:
        return "it is a shared segment"
    if any(port >= FIRST_BUNDLE for _, port in ends):
        return "it is a bundle, whose members back each other up"
    if ends[0][0] == ends[1][0]:
        return "it joins a switch to itself"
    return "no other path of plain links joins its ends"
