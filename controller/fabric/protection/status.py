"""Protection's part of the status: its phase, and each link's detour or why it has none."""

from __future__ import annotations

from ...protocols.timers import NEVER
from ...status_types import ProtectedLink, ProtectionStatus
from ...switch.ports import FIRST_BUNDLE
from ..interlock.link_map import Segment
from .phases import Following, HandingOver, Phase
from .protection import Protection
from .survey import Part, plain_cable, ports_of


def protection_status(protection: Protection) -> ProtectionStatus:
    segments = {ports_of(part): (part, link) for part, link in protection.survey.segments().items()}
    links = [_link(protection, *segments[ports]) for ports in sorted(segments)]
    return {"state": protection.why_off() or _in_words(protection.phase), "links": links}


def _in_words(phase: Phase) -> str:
    if isinstance(phase, Following):
        return "following the protocol"
    if isinstance(phase, HandingOver):
        return "handing over"
    if phase.differs_since != NEVER:
        return "holding its tree while the protocol reconverges"
    return "protected"


def _link(protection: Protection, part: Part, link: Segment) -> ProtectedLink:
    cable = plain_cable(part)
    detour = protection.detours.planned.get(cable) if cable else None
    ends = [protection.interlock.port_name(end) for end in sorted(part)]
    if detour is None:
        reason = protection.why_off() or _why_no_detour(part, link)
        return {"ends": ends, "protected": False, "reason": reason}
    switches = [detour.hops[0][0][0], *(far[0] for _, far in detour.hops)]
    return {"ends": ends, "protected": True, "detour": switches}


def _why_no_detour(part: Part, link: Segment) -> str:
    if link.shared:
        return "it is a shared segment"
    if any(end.port >= FIRST_BUNDLE for end in part):
        return "it is a bundle, whose members back each other up"
    if plain_cable(part) is None:
        return "it joins a switch to itself"
    return "no other path of plain links joins its ends"
