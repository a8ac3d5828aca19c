"""Protection: the datapaths keep one tree, with a detour for each link, while the protocol moves.

The ports between our switches are frozen as they are. When the protocol has a complete tree again,
the datapaths are handed over to it: what closes first, and then what opens. If the frozen tree is
beyond repair, they are handed over at once, and follow the protocol until it comes to rest.
"""

from __future__ import annotations

import importlib
from enum import Enum
from typing import Any, Callable, Iterable, Iterator, Mapping

from ...protocols.timers import NEVER
from ...protocols.tree import State
from ...switch.effects import FreezeChanged, Log, PortState
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.ports import FIRST_BUNDLE
from ...switch.switch import Switch
from ...switch.vlan import Vlan
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES
from ..interlock.cycles import Forest
from ..interlock.interlock import Interlock, Ports
from ..interlock.link_map import Segment
from ..interlock.open_ports import Opening
from .detours import Cable, Detours, cable_of

_AFTER_A_LOSS, _AFTER_A_CHANGE = 0.002, 0.1
_LOOK_AGAIN = 0.5
# Longer than any reconvergence: a protocol that has no complete tree by then will not get one.
_LONGEST_FROZEN_APART = 150.0


class Phase(Enum):
    FOLLOWING = "following the protocol"
    FROZEN = "protected"
    CLOSING = "handing over"


class Protection(Interlock):
    def __init__(
        self, port_name: Callable[[VlanPort], str], switches: Mapping[str, Switch], ruled_out: str
    ) -> None:
        super().__init__(port_name)
        importlib.import_module("networkx")  # now, and not in the midst of a failover
        self.detours = Detours()
        self.phase = Phase.FOLLOWING
        self.news: list[FreezeChanged] = []
        self.review_at = NEVER
        self._switches = switches
        self._ruled_out = ruled_out
        self._foreign_bridges: set[SwitchPort] = set()
        self._frozen_tree: set[frozenset[VlanPort]] = set()
        self._frozen: set[VlanPort] = set()
        self._released: set[VlanPort] = set()
        self._apart_since = self._flush_at = NEVER
        self._delay = NEVER
        self._freeze_again = self._newcomers = False

    def waiting_for(self) -> Iterator[str]:
        yield from super().waiting_for()
        if self._apart_since != NEVER or self.phase is Phase.CLOSING:
            yield "protection has yet to hand over to the protocol's tree"
        elif not self._delay == self._flush_at == self.review_at == NEVER:
            yield "protection has yet to take up the present tree"

    def is_frozen(self, vlan_port: VlanPort) -> bool:
        if self.phase is Phase.FOLLOWING or vlan_port in self._released:
            return False
        return vlan_port in self._frozen

    def heard(self, switch_port: SwitchPort, frame: bytes, shared: bool, now: float) -> None:
        is_bpdu = int.from_bytes(frame[:6], "big") in (IEEE_BRIDGES, CISCO_PVST)
        if (
            is_bpdu
            and self.links.sender_of(frame) is None
            and switch_port not in self._foreign_bridges
        ):
            self._foreign_bridges.add(switch_port)
            self._delay = _AFTER_A_LOSS
        super().heard(switch_port, frame, shared, now)

    def joined(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        if self.ports.get(vlan_port) != binding:
            self.changed()
        super().joined(vlan_port, binding)
        if self.phase is not Phase.FOLLOWING and self._faces_a_switch(vlan_port):
            self._frozen.add(vlan_port)

    def changed(self) -> None:
        self._delay = min(self._delay, _AFTER_A_CHANGE)

    def left(self, vlan_port: VlanPort) -> None:
        super().left(vlan_port)
        self._delay = _AFTER_A_LOSS

    def unplugged(self, switch_port: SwitchPort) -> None:
        super().unplugged(switch_port)
        self._foreign_bridges.discard(switch_port)
        self._delay = min(self._delay, _AFTER_A_LOSS)

    def barrier_passed(self, switch: str) -> None:
        super().barrier_passed(switch)
        self._delay = 0 if self.phase is Phase.CLOSING else self._delay

    def lose_switch(self, switch: str, forwarding: Ports) -> None:
        super().lose_switch(switch, forwarding)
        if self.phase is not Phase.FOLLOWING:  # it keeps the frozen tree, not the protocol's
            for vlan_port in list(self.open.current):
                self._recheck(vlan_port)
        self._delay = _AFTER_A_LOSS

    def reset_switch(self, switch: str) -> None:
        super().reset_switch(switch)
        self._foreign_bridges = {
            switch_port for switch_port in self._foreign_bridges if switch_port[0] != switch
        }
        self.detours.repeat_for(switch)
        self._newcomers = True
        self.changed()

    def schedule(self, now: float) -> None:
        self.review_at, self._delay = min(self.review_at, now + self._delay), NEVER

    def review(self, now: float) -> set[str]:
        """Returns the switches that it gave inputs to."""
        self.review_at = NEVER
        touched: set[str] = set()
        if now >= self._flush_at:
            self._flush_at = NEVER
            touched |= self._flush(now)
        if self.phase is Phase.CLOSING:  # traffic is waiting, so all else is put off
            self._released = set()
            if self.barriers_are_in():
                touched |= self._begin_hand_over(now, self._freeze_again)
            self.review_at = self._flush_at
            return touched
        self._forget_dead_links()
        working = self._working_cables(now)
        if self.phase is Phase.FROZEN:
            touched |= self._review_frozen(working, now)
        elif not self._obstacle():
            if self._protocol_is_moving():
                self.review_at = now + _LOOK_AGAIN
            else:
                self._freeze()
        if not touched or self._obstacle():
            carrying = {cable for cable in map(_cable, self._frozen_tree) if cable}
            vlans = {end.vlan for end in self.ports}
            self.detours.replan(() if self._obstacle() else working, carrying, vlans)
        else:
            self.changed()
        self.review_at = min(self.review_at, self._flush_at)
        return touched

    def status(self) -> dict[str, Any]:
        segments = {_wires(ends): (ends, link) for ends, link in self._segments().items()}
        links = [self._describe(*segments[wires]) for wires in sorted(segments)]
        apart = self.phase is Phase.FROZEN and self._apart_since != NEVER
        state = "holding its tree while the protocol reconverges" if apart else self.phase.value
        return {"state": self._obstacle() or state, "links": links}

    def _link_appeared(self, listener: SwitchPort, now: float) -> None:
        super()._link_appeared(listener, now)
        if self.phase is not Phase.FOLLOWING:
            self._frozen.update(filter(self._faces_a_switch, self.ports))
        self._delay = min(self._delay, _AFTER_A_LOSS if self.misled_vlans else _AFTER_A_CHANGE)

    def _still_matters(self, switch_port: SwitchPort) -> bool:
        """A dead link that is open still passes frames, by its detour."""
        switch = self._switches.get(switch_port[0])
        vlans = switch.vlans.values() if switch else ()
        is_open = any(vlan.port_state(switch_port[1]) is PortState.FORWARDING for vlan in vlans)
        return is_open or super()._still_matters(switch_port)

    def _faces_a_switch(self, end: VlanPort) -> bool:
        return any(self.links.segment_of((end.switch, wire)) for wire in self.ports[end].wires)

    def _segments(self) -> dict[frozenset[VlanPort], Segment]:
        """For each link and each VLAN on it, the bridge ports that it joins."""
        lanes: dict[tuple[Segment, int | None], set[VlanPort]] = {}
        for end, binding in self.ports.items():
            port = Opening(end, binding)
            for link in filter(None, map(self.links.segment_of, port.switch_ports)):
                lanes.setdefault((link, port.tags[0]), set()).add(end)
        return {frozenset(ends): link for (link, _), ends in lanes.items() if len(ends) > 1}

    def _review_frozen(self, working: set[Cable], now: float) -> set[str]:
        segments = self._segments()
        wanted = _open_parts(segments, self._wants_to_forward)
        actual = _open_parts(segments, self._forwards)
        dead = {part for part in self._frozen_tree if part not in actual}
        datapath = Forest([*actual, *dead])
        if (
            self._obstacle()
            or self._newcomers
            or datapath.has_cycle
            or not all(self._is_bridged(p, working) for p in dead)
        ):
            return self._begin_hand_over(now, freeze_again=False)
        ends = self._frozen
        if not dead and all(self._forwards(end) == self._wants_to_forward(end) for end in ends):
            self._apart_since = NEVER
            return set()
        self._apart_since = min(self._apart_since, now)
        complete = Forest(wanted).joins_all_of(datapath) and not self._protocol_is_moving()
        if complete or now - self._apart_since > _LONGEST_FROZEN_APART:
            return self._begin_hand_over(now, freeze_again=complete)
        self.review_at = now + _LOOK_AGAIN
        return set()

    def _is_bridged(self, part: frozenset[VlanPort], working: set[Cable]) -> bool:
        cable = _cable(part)
        detour = self.detours.planned.get(cable) if cable else None
        return detour is not None and detour.runs_over(working) and all(map(self._forwards, part))

    def _begin_hand_over(self, now: float, freeze_again: bool) -> set[str]:
        ends = self._frozen
        closing = {end for end in ends if self._forwards(end) and not self._wants_to_forward(end)}
        opening = {end for end in ends if self._wants_to_forward(end) and not self._forwards(end)}
        self.phase, self._freeze_again, self._released = Phase.CLOSING, freeze_again, closing
        # The protocol may move on while ports close, so this goes on until none is left to close.
        if self.barriers_are_in() and (not closing or self._needs_no_wait(opening, closing)):
            return self._finish_hand_over(now)
        self._delay = 0 if closing else NEVER
        return self._release(closing, now)

    def _needs_no_wait(self, opening: set[VlanPort], closing: set[VlanPort]) -> bool:
        openers = {end.switch for end in opening}
        if len(openers) > 1 or self._newcomers or self._absent:
            return False
        # A port may open on a link whose death only the far end has reported. Its detour works.
        dead = {(end.switch, end.port) for end in closing if end not in self.ports}
        if any(dead.intersection(self.links.neighbours((e.switch, e.port))) for e in opening):
            return False
        return all(self._is_cut_by(openers, part) for part in self._going(closing))

    def _going(self, closing: set[VlanPort]) -> list[frozenset[VlanPort]]:
        """The links that lose a port, and that would pass frames if it closed late."""
        parts = _open_parts(
            self._segments(), lambda e: self._forwards(e) or self._wants_to_forward(e)
        )
        return [part for part in (*parts, *self._frozen_tree) if part & closing]

    def _is_cut_by(self, opening: set[str], part: frozenset[VlanPort]) -> bool:
        """If the one switch that opens ports also cuts a link, its own barrier keeps the order."""
        cutters = {end.switch for end in part & self._released}
        return not opening or (len(part) == 2 and opening <= cutters)

    def _finish_hand_over(self, now: float) -> set[str]:
        ends, self.phase, self._apart_since = self._frozen, Phase.FOLLOWING, NEVER
        self._frozen, self._frozen_tree, self._released = set(), set(), set()
        # Once more a little later, for frames of the old tree that were still being learned.
        self._flush_at = now + _AFTER_A_CHANGE
        text = (
            "The switches now forward along the new tree"
            if self._freeze_again
            else "The protected tree is given up until the protocol has settled"
        )
        why = (
            "the protocol has a complete tree again"
            if self._freeze_again
            else "its tree is beyond repair"
        )
        self.news.append(FreezeChanged(False, why))
        for name in sorted({end.switch for end in ends if end.switch in self._switches})[:1]:
            self._switches[name].log(Log("PROTECT", 5, "HANDOVER", text))
        return self._release(filter(self._is_out_of_line, ends), now) | self._flush(now)

    def _release(self, ends: Iterable[VlanPort], now: float) -> set[str]:
        present = [end for end in sorted(ends) if end.switch in self._switches]
        for name, vlan, port in present:
            self._switches[name].review_port(vlan, port, now)
        return {end.switch for end in present}

    def _flush(self, now: float) -> set[str]:
        switches = self._switches.items()
        return {name for name, s in switches for vlan in s.vlans if s.flush_stations(vlan, now)}

    def _freeze(self) -> None:
        tree, self._newcomers = _open_parts(self._segments(), self._forwards), False
        if Forest(tree).has_cycle:  # switches without a tree, or a hub that has fallen apart
            return
        self.phase, self._frozen_tree = Phase.FROZEN, tree
        self._frozen = set(filter(self._faces_a_switch, self.ports))
        self.news.append(FreezeChanged(True, "the protocol is at rest"))

    def _vlan(self, end: VlanPort) -> Vlan | None:
        switch = self._switches.get(end.switch)
        return switch.vlans.get(end.vlan) if switch else None

    def _forwards(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        return vlan is not None and vlan.port_state(end.port) is PortState.FORWARDING

    def _wants_to_forward(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        return (
            vlan is not None and end.port in vlan.ports and vlan.state(end.port) is State.FORWARDING
        )

    def _is_out_of_line(self, end: VlanPort) -> bool:
        vlan = self._vlan(end)
        return vlan is not None and vlan.port_state(end.port) is not vlan.wanted_port_state(
            end.port
        )

    def _protocol_is_moving(self) -> bool:
        trees = (
            vlan.tree
            for s in self._switches.values()
            if s.policy is self
            for vlan in s.vlans.values()
        )
        return (
            not self.at_rest or not self.barriers_are_in() or any(t.in_transition() for t in trees)
        )

    def _obstacle(self) -> str:
        if self._foreign_bridges:
            switch, wire = min(self._foreign_bridges)
            port = self._port_name(VlanPort(switch, 0, wire))
            return f"off: a bridge that is not ours speaks on {port}"
        return self._ruled_out

    def _working_cables(self, now: float) -> set[Cable]:
        cables = set()
        for segment, link in self._segments().items():
            cable = None if link.shared else _cable(segment)
            if cable and not (
                self.links.has_bpdu_timeout(*cable, now)
                or self.links.has_bpdu_timeout(cable[1], cable[0], now)
            ):
                cables.add(cable)
        return cables

    def _describe(self, segment: frozenset[VlanPort], link: Segment) -> dict[str, Any]:
        cable = _cable(segment)
        detour = self.detours.planned.get(cable) if cable else None
        entry: dict[str, Any] = {"ends": [self._port_name(end) for end in sorted(segment)]}
        if detour is not None:
            switches = [detour.hops[0][0][0], *(far[0] for _, far in detour.hops)]
            return {**entry, "protected": True, "detour": switches}
        reasons = {
            self._obstacle(): bool(self._obstacle()),
            "it is a shared segment": link.shared,
            "it is a bundle, whose members back each other up": any(
                e.port >= FIRST_BUNDLE for e in segment
            ),
            "it joins a switch to itself": cable is None,
            "no other path of plain links joins its ends": True,
        }
        return {
            **entry,
            "protected": False,
            "reason": next(r for r, holds in reasons.items() if holds),
        }


def _wires(segment: frozenset[VlanPort]) -> tuple[tuple[str, int], ...]:
    return tuple(sorted((end.switch, end.port) for end in segment))


def _cable(segment: frozenset[VlanPort]) -> Cable | None:
    wires = _wires(segment)
    plain = (
        len(wires) == 2
        and wires[0][0] != wires[1][0]
        and max(port for _, port in wires) < FIRST_BUNDLE
    )
    return cable_of(*wires) if plain else None


def _open_parts(
    segments: Iterable[frozenset[VlanPort]], is_open: Callable[[VlanPort], bool]
) -> set[frozenset[VlanPort]]:
    """Of each segment the ports that are open, where there are two or more."""
    parts = (frozenset(filter(is_open, segment)) for segment in segments)
    return {part for part in parts if len(part) > 1}
