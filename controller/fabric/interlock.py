"""Keeps a port closed while opening it would complete a forwarding cycle among our switches."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence

from ..switch.warden import Endpoint, Objection, Warden
from ..timers import NEVER
from .cycles import Bridge, Crossing, Cycle, find_cycle
from .link_map import LinkMap

_REVIEW_PERIOD = 0.5
_MOST_NAMED = 8


class Interlock(Warden):
    """The fabric has the switches ask again about each port in `reviews`."""

    def __init__(self, port_name: Callable[[Endpoint], str]) -> None:
        self.links = LinkMap()
        self.reviews: dict[Endpoint, None] = {}
        # VLANs in which a port opened later than its protocol believes, so tables may be stale.
        self.stale_vlans: set[int] = set()
        self.next_deadline = NEVER
        self._port_name = port_name
        self._open: defaultdict[Bridge, dict[Endpoint, None]] = defaultdict(dict)
        # Ports that may still forward, each with the barrier of its switch that will end that.
        self._closing: dict[Endpoint, int] = {}
        self._barriers_sent: Counter[str] = Counter()
        self._barriers_passed: Counter[str] = Counter()
        # Whether each held port is held for good, as the end of a link that has gone deaf.
        self._held: dict[Endpoint, bool] = {}
        # Switches without a control connection, which go on forwarding as they last did.
        self._absent: set[str] = set()
        self._doubted: set[Endpoint] = set()
        # Deaf ends that are being closed, each with the port that is to open in its stead.
        self._evicted: dict[Endpoint, Endpoint] = {}

    @property
    def at_rest(self) -> bool:
        return all(self._held.values())

    def spoke(self, endpoint: Endpoint, frame: bytes, now: float) -> None:
        self.links.spoke(endpoint, frame, now)

    def heard(self, endpoint: Endpoint, frame: bytes, shared: bool) -> None:
        if self.links.heard(endpoint, frame, shared) and endpoint in self._open[endpoint[:2]]:
            self._doubted.add(endpoint)
            self.reviews[endpoint] = None

    def closed(self, endpoint: Endpoint) -> None:
        self._held.pop(endpoint, None)
        self._evicted.pop(endpoint, None)
        self._start_closing(endpoint)

    def _start_closing(self, endpoint: Endpoint) -> None:
        if endpoint in self._open[endpoint[:2]]:
            self._closing.setdefault(endpoint, self._barriers_sent[endpoint.switch] + 1)

    def left(self, endpoint: Endpoint) -> None:
        self.closed(endpoint)
        # No BPDU would reveal a link to an absent switch again, so it is kept.
        if not any(end.switch in self._absent for end in self.links.neighbours(endpoint)):
            self.links.leave(endpoint)
        self._closing.pop(endpoint, None)
        self._open[endpoint[:2]].pop(endpoint, None)
        self._doubted.discard(endpoint)
        self.review_all()

    def barrier_sent(self, switch: str) -> None:
        self._barriers_sent[switch] += 1

    def barrier_passed(self, switch: str) -> None:
        self._barriers_passed[switch] += 1
        passed = self._barriers_passed[switch]
        for endpoint in [e for e, n in self._closing.items() if e.switch == switch and n <= passed]:
            del self._closing[endpoint], self._open[endpoint[:2]][endpoint]
        self.review_all()

    def barriers_are_in(self) -> bool:
        return not self._barriers_sent - self._barriers_passed

    def lose_switch(self, switch: str) -> None:
        self._absent.add(switch)
        self._barriers_passed[switch] = self._barriers_sent[switch]
        for states in (self._closing, self._held, self._evicted):
            for endpoint in [end for end in states if end.switch == switch]:
                del states[endpoint]
        self.review_all()

    def regain_switch(self, switch: str) -> None:
        self._absent.discard(switch)

    def forget_switch(self, switch: str, rewired: bool = False) -> None:
        """It has started afresh, with every port closed. If `rewired`, its links may be others."""
        if switch in self._absent:
            self._absent.remove(switch)
            opened = [
                end for (name, _), ends in self._open.items() if name == switch for end in ends
            ]
            linked = [
                end for segment in self.links.segments() for end in segment if end.switch == switch
            ]
            for endpoint in sorted({*opened, *linked}):
                self.left(endpoint)
                if rewired:
                    self.links.leave(endpoint)

    def adopt(
        self, forwarding: Mapping[str, Iterable[tuple[int, int]]], links: Iterable[Sequence[Any]]
    ) -> None:
        """Take up what a former controller knew. Every switch is absent until it connects."""
        self._absent.update(forwarding)
        for switch, ports in forwarding.items():
            for vlan, port in sorted(ports):
                self._open[switch, vlan][Endpoint(switch, vlan, port)] = None
        for ends in links:
            self.links.adopt([Endpoint(*end) for end in ends])

    def review_all(self) -> None:
        self.reviews.update(dict.fromkeys(self._held))
        self.next_deadline = NEVER

    def objection(self, endpoint: Endpoint, now: float) -> Objection | None:
        opened = self._open[endpoint[:2]]
        settled = endpoint not in self._doubted and endpoint not in self._evicted
        if endpoint in opened and endpoint not in self._closing and settled:
            return None
        self._doubted.discard(endpoint)
        objection, for_good = self._judge(endpoint, now)
        if objection is not None:
            self._start_closing(endpoint)
            self._held[endpoint] = for_good
            self.next_deadline = min(self.next_deadline, now + _REVIEW_PERIOD)
            return objection
        if self._held.pop(endpoint, None) is not None:
            self.stale_vlans.add(endpoint.vlan)
        self._closing.pop(endpoint, None)
        opened[endpoint] = None
        return None

    def _judge(self, port: Endpoint, now: float) -> tuple[Objection | None, bool]:
        deaf = Objection(
            "the interlock holds it: BPDUs have stopped on its link, which closes a loop"
        )
        if self._evicted.get(port) in self._held:
            return deaf, False
        self._evicted.pop(port, None)
        cycle = self._cycle(port, now, with_closing=False)
        if cycle is None:
            if not (self._closing and self._cycle(port, now, with_closing=True)):
                return None, False
            return Objection("the interlock waits for another port to close", passing=True), False
        victim = next(self._deaf_ends(cycle, now), None)
        if victim in cycle[0]:
            return deaf, True
        if victim is None:
            return Objection(
                f"the interlock holds it: it would close a loop by {self._name(cycle)}"
            ), False
        self._evicted[victim] = port
        self.reviews[victim] = None
        return Objection(
            f"the interlock first closes {self._port_name(victim)}", passing=True
        ), False

    def _deaf_ends(self, cycle: Cycle, now: float) -> Iterator[Endpoint]:
        for crossing in cycle:
            for listener, speaker in (crossing, crossing[::-1]):
                unheard = speaker.switch in self._absent or self.links.is_deaf(
                    listener, speaker, now
                )
                if unheard and listener.switch not in self._absent:
                    yield listener

    def _cycle(self, port: Endpoint, now: float, with_closing: bool) -> Cycle | None:
        def forwards(end: Endpoint) -> bool:
            # On the opening port's own switch, a barrier puts the closing first.
            if end in self._closing:
                return with_closing and end.switch != port.switch
            return end != port and end in self._open[end[:2]]

        def crossings(bridge: Bridge) -> Iterator[Crossing]:
            for near in filter(forwards, self._open[bridge]):
                for far in filter(forwards, self.links.reachable(near, now)):
                    yield near, far

        peers = list(filter(forwards, self.links.reachable(port, now)))
        return find_cycle(port, peers, crossings) if peers else None

    def _name(self, cycle: Cycle) -> str:
        switches = list(dict.fromkeys(end.switch for crossing in cycle for end in crossing))
        return ", ".join(switches[:_MOST_NAMED]) + ", ..." * (len(switches) > _MOST_NAMED)
