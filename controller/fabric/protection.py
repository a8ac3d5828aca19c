"""Protection: the datapaths keep one tree, with a detour for each link, while the protocol moves.

The ports between our switches are pinned as they are. When the protocol has a complete tree again,
the datapaths are handed over to it: what closes first, and then what opens. If the pinned tree is
beyond repair, they are handed over at once, and follow the protocol until it comes to rest.
"""

from __future__ import annotations

import importlib
from enum import Enum
from typing import Any, Callable, Iterable, Mapping

from ..switch.effects import Gate, Log, PinChanged
from ..switch.ports import FIRST_BUNDLE
from ..switch.switch import Switch
from ..switch.vlan import Vlan
from ..switch.warden import Endpoint
from ..timers import NEVER
from ..tree import State
from .cycles import Forest
from .detours import Cable, Detours, cable_of
from .interlock import Interlock

_AFTER_A_LOSS, _AFTER_A_CHANGE = 0.002, 0.1
_LOOK_AGAIN = 0.5
# Longer than any reconvergence: a protocol that has no complete tree by then will not get one.
_LONGEST_PINNED_APART = 150.0


class Phase(Enum):
    FOLLOWING = "following the protocol"
    PINNED = "protected"
    CLOSING = "handing over"


class Protection(Interlock):
    def __init__(
        self, port_name: Callable[[Endpoint], str], switches: Mapping[str, Switch], ruled_out: str
    ) -> None:
        super().__init__(port_name)
        importlib.import_module("networkx")  # now, and not in the midst of a failover
        self.detours = Detours()
        self.phase = Phase.FOLLOWING
        self.news: list[PinChanged] = []
        self.review_at = NEVER
        self._switches = switches
        self._ruled_out = ruled_out
        self._strangers: set[Endpoint] = set()
        self._pinned_tree: set[frozenset[Endpoint]] = set()
        self._pinned: set[Endpoint] = set()
        self._released: set[Endpoint] = set()
        self._apart_since = self._flush_at = NEVER
        self._delay = NEVER
        self._pin_again = self._newcomers = False

    @property
    def at_rest(self) -> bool:
        moving = self._apart_since != NEVER or self.phase is Phase.CLOSING
        return (
            super().at_rest
            and not moving
            and self._delay == self._flush_at == self.review_at == NEVER
        )

    def pins(self, endpoint: Endpoint) -> bool:
        if self.phase is Phase.FOLLOWING or endpoint in self._released:
            return False
        return endpoint in self._pinned

    def heard(self, endpoint: Endpoint, frame: bytes, shared: bool) -> None:
        version = self.links.version
        super().heard(endpoint, frame, shared)
        if not self.links.knows(frame) and endpoint not in self._strangers:
            self._strangers.add(endpoint)
            self._delay = _AFTER_A_LOSS
        elif self.links.version != version:
            self._strangers.discard(endpoint)
            if self.phase is not Phase.FOLLOWING:
                self._pinned.update([endpoint, *self.links.neighbours(endpoint)])
            self.changed()

    def changed(self) -> None:
        self._delay = min(self._delay, _AFTER_A_CHANGE)

    def left(self, endpoint: Endpoint) -> None:
        super().left(endpoint)
        self._strangers.discard(endpoint)
        self._delay = _AFTER_A_LOSS

    def barrier_passed(self, switch: str) -> None:
        super().barrier_passed(switch)
        self._delay = 0 if self.phase is Phase.CLOSING else self._delay

    def lose_switch(self, switch: str) -> None:
        super().lose_switch(switch)
        self._delay = _AFTER_A_LOSS

    def start_over(self, switch: str) -> None:
        """A switch that has just connected has neither its pins nor, for certain, its detours."""
        self._pinned = {end for end in self._pinned if end.switch != switch}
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
            touched |= self._finish_hand_over(now) if self.barriers_are_in() else set()
            self.review_at = self._flush_at
            return touched
        working = self._working_cables(now)
        if self.phase is Phase.PINNED:
            touched |= self._review_pinned(working, now)
        elif not self._obstacle():
            if self._protocol_is_moving():
                self.review_at = now + _LOOK_AGAIN
            else:
                self._pin()
        if not touched or self._obstacle():
            carrying = {cable for cable in map(_cable, self._pinned_tree) if cable}
            self.detours.replan(() if self._obstacle() else working, carrying)
        else:
            self.changed()
        self.review_at = min(self.review_at, self._flush_at)
        return touched

    def status(self) -> dict[str, Any]:
        segments = {_wires(segment): segment for segment in self.links.segments()}
        links = [self._describe(segment) for _, segment in sorted(segments.items())]
        apart = self.phase is Phase.PINNED and self._apart_since != NEVER
        state = "holding its tree while the protocol reconverges" if apart else self.phase.value
        return {"state": self._obstacle() or state, "links": links}

    def _review_pinned(self, working: set[Cable], now: float) -> set[str]:
        segments = self.links.segments()
        wanted = _open_parts(segments, self._wants_to_forward)
        actual = _open_parts(segments, self._forwards)
        dead = {part for part in self._pinned_tree if part not in actual}
        datapath = Forest([*actual, *dead])
        if (
            self._obstacle()
            or self._newcomers
            or datapath.has_cycle
            or not all(self._is_bridged(p, working) for p in dead)
        ):
            return self._begin_hand_over(now, pin_again=False)
        ends = self._pinned
        if not dead and all(self._forwards(end) == self._wants_to_forward(end) for end in ends):
            self._apart_since = NEVER
            return set()
        self._apart_since = min(self._apart_since, now)
        complete = Forest(wanted).joins_all_of(datapath) and not self._protocol_is_moving()
        if complete or now - self._apart_since > _LONGEST_PINNED_APART:
            return self._begin_hand_over(now, pin_again=complete)
        self.review_at = now + _LOOK_AGAIN
        return set()

    def _is_bridged(self, part: frozenset[Endpoint], working: set[Cable]) -> bool:
        cable = _cable(part)
        detour = self.detours.planned.get(cable) if cable else None
        return detour is not None and detour.runs_over(working) and all(map(self._forwards, part))

    def _begin_hand_over(self, now: float, pin_again: bool) -> set[str]:
        ends = self._pinned
        closing = {end for end in ends if self._forwards(end) and not self._wants_to_forward(end)}
        opening = {
            end.switch for end in ends if self._wants_to_forward(end) and not self._forwards(end)
        }
        self.phase, self._pin_again, self._released = Phase.CLOSING, pin_again, closing
        if len(opening) <= 1 and all(
            self._is_cut_by(opening, part) for part in self._going(closing)
        ):
            return self._finish_hand_over(now)
        self._delay = 0
        return self._release(closing, now)

    def _going(self, closing: set[Endpoint]) -> list[frozenset[Endpoint]]:
        """The links that lose a port, and that would pass frames if it closed late."""
        parts = _open_parts(
            self.links.segments(), lambda e: self._forwards(e) or self._wants_to_forward(e)
        )
        return [part for part in (*parts, *self._pinned_tree) if part & closing]

    def _is_cut_by(self, opening: set[str], part: frozenset[Endpoint]) -> bool:
        """If the one switch that opens ports also cuts a link, its own barrier keeps the order."""
        cutters = {end.switch for end in part & self._released}
        return not opening or (len(part) == 2 and opening <= cutters)

    def _finish_hand_over(self, now: float) -> set[str]:
        ends, self.phase, self._apart_since = self._pinned, Phase.FOLLOWING, NEVER
        self._pinned, self._pinned_tree, self._released = set(), set(), set()
        # Once more a little later, for frames of the old tree that were still being learned.
        self._flush_at = now + _AFTER_A_CHANGE
        text = (
            "The switches now forward along the new tree"
            if self._pin_again
            else "The protected tree is given up until the protocol has settled"
        )
        why = (
            "the protocol has a complete tree again"
            if self._pin_again
            else "its tree is beyond repair"
        )
        self.news.append(PinChanged(False, why))
        for name in sorted({end.switch for end in ends if end.switch in self._switches})[:1]:
            self._switches[name].log(Log("PROTECT", 5, "HANDOVER", text))
        return self._release(filter(self._is_out_of_line, ends), now) | self._flush(now)

    def _release(self, ends: Iterable[Endpoint], now: float) -> set[str]:
        present = [end for end in sorted(ends) if end.switch in self._switches]
        for name, vlan, port in present:
            self._switches[name].review_port(vlan, port, now)
        return {end.switch for end in present}

    def _flush(self, now: float) -> set[str]:
        switches = self._switches.items()
        return {name for name, s in switches for vlan in s.vlans if s.flush_stations(vlan, now)}

    def _pin(self) -> None:
        segments, self._newcomers = self.links.segments(), False
        self.phase, self._pinned = Phase.PINNED, set().union(*segments)
        self._pinned_tree = _open_parts(segments, self._forwards)
        self.news.append(PinChanged(True, "the protocol is at rest"))

    def _vlan(self, end: Endpoint) -> Vlan | None:
        switch = self._switches.get(end.switch)
        return switch.vlans.get(end.vlan) if switch else None

    def _forwards(self, end: Endpoint) -> bool:
        vlan = self._vlan(end)
        return vlan is not None and vlan.gate(end.port) is Gate.FORWARDING

    def _wants_to_forward(self, end: Endpoint) -> bool:
        vlan = self._vlan(end)
        return (
            vlan is not None and end.port in vlan.ports and vlan.state(end.port) is State.FORWARDING
        )

    def _is_out_of_line(self, end: Endpoint) -> bool:
        vlan = self._vlan(end)
        return vlan is not None and vlan.gate(end.port) is not vlan.wanted_gate(end.port)

    def _protocol_is_moving(self) -> bool:
        trees = (
            vlan.tree
            for s in self._switches.values()
            if s.warden is self
            for vlan in s.vlans.values()
        )
        return (
            not super().at_rest
            or not self.barriers_are_in()
            or any(t.in_transition() for t in trees)
        )

    def _obstacle(self) -> str:
        if self._strangers:
            return (
                f"off: a bridge that is not ours speaks on {self._port_name(min(self._strangers))}"
            )
        return self._ruled_out

    def _working_cables(self, now: float) -> set[Cable]:
        cables: dict[Cable, bool] = {}
        for segment in self.links.segments():
            cable = None if self.links.is_shared(min(segment)) else _cable(segment)
            if cable is not None:
                one, other = segment
                deaf = self.links.is_deaf(one, other, now) or self.links.is_deaf(other, one, now)
                cables[cable] = cables.get(cable, True) and not deaf
        return {cable for cable, works in cables.items() if works}

    def _describe(self, segment: frozenset[Endpoint]) -> dict[str, Any]:
        cable = _cable(segment)
        detour = self.detours.planned.get(cable) if cable else None
        entry: dict[str, Any] = {"ends": [self._port_name(end) for end in sorted(segment)]}
        if detour is not None:
            switches = [detour.hops[0][0][0], *(far[0] for _, far in detour.hops)]
            return {**entry, "protected": True, "detour": switches}
        reasons = {
            self._obstacle(): bool(self._obstacle()),
            "it is a shared segment": self.links.is_shared(min(segment)),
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


def _wires(segment: frozenset[Endpoint]) -> tuple[tuple[str, int], ...]:
    return tuple(sorted((end.switch, end.port) for end in segment))


def _cable(segment: frozenset[Endpoint]) -> Cable | None:
    wires = _wires(segment)
    plain = (
        len(wires) == 2
        and wires[0][0] != wires[1][0]
        and max(port for _, port in wires) < FIRST_BUNDLE
    )
    return cable_of(*wires) if plain else None


def _open_parts(
    segments: Iterable[frozenset[Endpoint]], is_open: Callable[[Endpoint], bool]
) -> set[frozenset[Endpoint]]:
    """Of each segment the ports that are open, where there are two or more."""
    parts = (frozenset(filter(is_open, segment)) for segment in segments)
    return {part for part in parts if len(part) > 1}
