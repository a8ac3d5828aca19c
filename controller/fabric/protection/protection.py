"""Protection: the datapaths keep one tree, with a detour for each link, while the protocol moves.

The ports between our switches are frozen as they are. When the protocol has a complete tree again,
the datapaths are handed over to it: what closes first, and then what opens. If the frozen tree is
beyond repair, they are handed over at once, and follow the protocol until it comes to rest.
"""

from __future__ import annotations

import importlib
from typing import Iterable, Iterator, Mapping

from ...protocols.timers import NEVER
from ...switch.effects import FreezeChanged, Log, PortState
from ...switch.forwarding_policy import SwitchPort, VlanPort
from ...switch.switch import Switch
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES
from ..interlock.cycles import Forest
from ..interlock.interlock import Interlock
from ..interlock.observer import Observer
from .detours import Cable, Detours
from .phases import Following, Frozen, HandingOver, Phase
from .survey import Part, Survey, open_parts, plain_cable

_AFTER_A_LOSS, _AFTER_A_CHANGE = 0.002, 0.1
_LOOK_AGAIN = 0.5
# Longer than any reconvergence: a protocol that has no complete tree by then will not get one.
_LONGEST_FROZEN_APART = 150.0


class Protection(Observer):
    """What it observes only asks for a `review`, which the fabric calls when it is due."""

    def __init__(
        self, interlock: Interlock, switches: Mapping[str, Switch], ruled_out: str
    ) -> None:
        importlib.import_module("networkx")  # now, and not in the midst of a failover
        self.interlock, self._switches, self._ruled_out = interlock, switches, ruled_out
        self.survey = Survey(interlock, switches)
        self.detours = Detours()
        self.phase: Phase = Following()
        self.news: list[FreezeChanged] = []
        self.review_at = self._review_within = self._flush_at = NEVER
        self._foreign_bridges: set[SwitchPort] = set()
        self._has_new_switch = False

    def waiting_for(self) -> Iterator[str]:
        phase = self.phase
        differs = isinstance(phase, Frozen) and phase.differs_since != NEVER
        if differs or isinstance(phase, HandingOver):
            yield "protection has yet to hand over to the protocol's tree"
        elif min(self._review_within, self._flush_at, self.review_at) != NEVER:
            yield "protection has yet to take up the present tree"

    def why_off(self) -> str:
        if self._foreign_bridges:
            switch, wire = min(self._foreign_bridges)
            port = self.interlock.port_name(VlanPort(switch, 0, wire))
            return f"off: a bridge that is not ours speaks on {port}"
        return self._ruled_out

    def is_frozen(self, vlan_port: VlanPort) -> bool:
        phase = self.phase
        if isinstance(phase, Following):
            return False
        if isinstance(phase, HandingOver) and vlan_port in phase.released:
            return False
        return vlan_port in phase.ports

    def has_detour_open(self, switch_port: SwitchPort) -> bool:
        switch = self._switches.get(switch_port[0])
        vlans = switch.vlans.values() if switch else ()
        return any(vlan.port_state(switch_port[1]) is PortState.FORWARDING for vlan in vlans)

    def frame_heard(self, switch_port: SwitchPort, frame: bytes) -> None:
        is_bpdu = int.from_bytes(frame[:6], "big") in (IEEE_BRIDGES, CISCO_PVST)
        is_foreign = is_bpdu and self.interlock.links.sender_of(frame) is None
        if is_foreign and switch_port not in self._foreign_bridges:
            self._foreign_bridges.add(switch_port)
            self._review_within = _AFTER_A_LOSS

    def link_appeared(self) -> None:
        if not isinstance(self.phase, Following):
            self.phase.ports.update(filter(self.survey.faces_a_switch, self.interlock.ports))
        self._ask_for_review(_AFTER_A_LOSS if self.interlock.misled_vlans else _AFTER_A_CHANGE)

    def carrier_lost(self, switch_port: SwitchPort) -> None:
        self._foreign_bridges.discard(switch_port)
        self._ask_for_review(_AFTER_A_LOSS)

    def port_joined(self, vlan_port: VlanPort) -> None:
        if not isinstance(self.phase, Following) and self.survey.faces_a_switch(vlan_port):
            self.phase.ports.add(vlan_port)

    def port_left(self) -> None:
        self._review_within = _AFTER_A_LOSS

    def port_changed(self) -> None:
        self._ask_for_review(_AFTER_A_CHANGE)

    def barrier_passed(self) -> None:
        if isinstance(self.phase, HandingOver):
            self._review_within = 0

    def switch_lost(self) -> None:
        if not isinstance(self.phase, Following):  # it keeps the frozen tree, not the protocol's
            self.interlock.recheck_open_ports()
        self._review_within = _AFTER_A_LOSS

    def switch_reset(self, switch: str) -> None:
        self._foreign_bridges = {port for port in self._foreign_bridges if port[0] != switch}
        self.detours.repeat_for(switch)
        self._has_new_switch = True
        self._ask_for_review(_AFTER_A_CHANGE)

    def schedule(self, now: float) -> None:
        self.review_at, self._review_within = min(self.review_at, now + self._review_within), NEVER

    def review(self, now: float) -> set[str]:
        """Returns the switches that it gave inputs to."""
        self.review_at, phase = NEVER, self.phase
        touched: set[str] = set()
        if now >= self._flush_at:
            self._flush_at = NEVER
            touched |= self._flush(now)
        if isinstance(phase, HandingOver):  # traffic is waiting, so all else is put off
            phase.released = set()
            if self.interlock.barriers_are_in():
                touched |= self._hand_over(phase, phase.has_new_tree, now)
            self.review_at = self._flush_at
            return touched
        self.interlock.forget_dead_links()
        working = self.survey.working_cables(now)
        if isinstance(phase, Frozen):
            touched |= self._review_frozen(phase, working, now)
        elif not self.why_off():
            self._freeze_if_at_rest(now)
        if touched and not self.why_off():
            self._ask_for_review(_AFTER_A_CHANGE)
        else:
            self._plan_detours(working)
        self.review_at = min(self.review_at, self._flush_at)
        return touched

    def _ask_for_review(self, within: float) -> None:
        self._review_within = min(self._review_within, within)

    def _plan_detours(self, working: set[Cable]) -> None:
        tree = () if isinstance(self.phase, Following) else self.phase.tree
        carrying = {cable for cable in map(plain_cable, tree) if cable}
        vlans = {end.vlan for end in self.interlock.ports}
        self.detours.replan(() if self.why_off() else working, carrying, vlans)

    def _freeze_if_at_rest(self, now: float) -> None:
        survey = self.survey
        if survey.protocol_is_moving():
            self.review_at = now + _LOOK_AGAIN
            return
        tree, self._has_new_switch = open_parts(survey.segments(), survey.forwards), False
        if Forest(tree).has_cycle:  # switches without a tree, or a hub that has fallen apart
            return
        self.phase = Frozen(tree, set(filter(survey.faces_a_switch, self.interlock.ports)))
        self.news.append(FreezeChanged(True, "the protocol is at rest"))

    def _review_frozen(self, frozen: Frozen, working: set[Cable], now: float) -> set[str]:
        survey, segments = self.survey, self.survey.segments()
        wanted = open_parts(segments, survey.wants_to_forward)
        actual = open_parts(segments, survey.forwards)
        dead = {part for part in frozen.tree if part not in actual}
        datapath = Forest([*actual, *dead])
        if (
            self.why_off()
            or self._has_new_switch
            or datapath.has_cycle
            or not all(self._is_bridged(part, working) for part in dead)
        ):
            return self._hand_over(frozen, False, now)
        if not dead and all(survey.forwards(e) == survey.wants_to_forward(e) for e in frozen.ports):
            frozen.differs_since = NEVER
            return set()
        frozen.differs_since = min(frozen.differs_since, now)
        complete = Forest(wanted).joins_all_of(datapath) and not survey.protocol_is_moving()
        if complete or now - frozen.differs_since > _LONGEST_FROZEN_APART:
            return self._hand_over(frozen, complete, now)
        self.review_at = now + _LOOK_AGAIN
        return set()

    def _is_bridged(self, part: Part, working: set[Cable]) -> bool:
        cable = plain_cable(part)
        detour = self.detours.planned.get(cable) if cable else None
        if detour is None or not detour.runs_over(working):
            return False
        return all(map(self.survey.forwards, part))

    def _hand_over(self, before: Frozen | HandingOver, has_new_tree: bool, now: float) -> set[str]:
        """The protocol may move on while ports close, so this goes on until none is left to close."""
        forwards, wants = self.survey.forwards, self.survey.wants_to_forward
        closing = {end for end in before.ports if forwards(end) and not wants(end)}
        opening = {end for end in before.ports if wants(end) and not forwards(end)}
        self.phase = phase = HandingOver(before.tree, before.ports, closing, has_new_tree)
        is_quiet = self.interlock.barriers_are_in()
        if is_quiet and (not closing or self._needs_no_wait(phase, opening)):
            return self._finish_hand_over(phase, now)
        self._review_within = 0 if closing else NEVER
        return self._release(closing, now)

    def _needs_no_wait(self, phase: HandingOver, opening: set[VlanPort]) -> bool:
        """If the one switch that opens ports also cuts each link, its own barrier keeps the order."""
        interlock, survey, closing = self.interlock, self.survey, phase.released
        openers = {end.switch for end in opening}
        if len(openers) > 1 or self._has_new_switch or interlock.has_absent_switch:
            return False
        # A port may open on a link whose death only the far end has reported. Its detour works.
        dead = {(end.switch, end.port) for end in closing if end not in interlock.ports}
        if any(dead.intersection(interlock.links.neighbours((e.switch, e.port))) for e in opening):
            return False
        if not openers:
            return True
        # These links lose a port, and would pass frames if it closed late.
        parts = open_parts(
            survey.segments(), lambda end: survey.forwards(end) or survey.wants_to_forward(end)
        )
        return all(
            len(part) == 2 and openers <= {end.switch for end in part & closing}
            for part in (*parts, *phase.tree)
            if part & closing
        )

    def _finish_hand_over(self, phase: HandingOver, now: float) -> set[str]:
        self.phase = Following()
        # Once more a little later, for frames of the old tree that were still being learned.
        self._flush_at = now + _AFTER_A_CHANGE
        if phase.has_new_tree:
            text = "The switches now forward along the new tree"
            why = "the protocol has a complete tree again"
        else:
            text = "The protected tree is given up until the protocol has settled"
            why = "its tree is beyond repair"
        self.news.append(FreezeChanged(False, why))
        if present := {end.switch for end in phase.ports} & self._switches.keys():
            self._switches[min(present)].log(Log("PROTECT", 5, "HANDOVER", text))
        released = self._release(filter(self.survey.is_out_of_line, phase.ports), now)
        return released | self._flush(now)

    def _release(self, ends: Iterable[VlanPort], now: float) -> set[str]:
        present = [end for end in sorted(ends) if end.switch in self._switches]
        for name, vlan, port in present:
            self._switches[name].review_port(vlan, port, now)
        return {end.switch for end in present}

    def _flush(self, now: float) -> set[str]:
        switches = self._switches.items()
        return {name for name, s in switches for vlan in s.vlans if s.flush_stations(vlan, now)}
