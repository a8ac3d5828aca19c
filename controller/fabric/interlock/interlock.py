"""Keeps a port closed while opening it would complete a forwarding cycle among our switches."""

from __future__ import annotations

from collections import Counter
from itertools import combinations, product
from typing import Callable, Iterator, Mapping

from ...protocols.timers import NEVER
from ...switch.forwarding_policy import Attachment, Endpoint, Objection, Socket, Warden
from .cycles import Bridge, Crossing, Cycle, find_cycle
from .link_map import LinkMap
from .open_ports import Opening, OpenPorts

Ports = Mapping[Endpoint, Attachment]

_REVIEW_PERIOD = 0.5
_MOST_NAMED = 8
_DEAF = Objection("the interlock holds it: BPDUs have stopped on its link, which closes a loop")
_WAITING = Objection("the interlock waits for another port to close", passing=True)


class Interlock(Warden):
    """The fabric has the switches ask again about each port in `reviews`."""

    def __init__(self, port_name: Callable[[Endpoint], str]) -> None:
        self.links = LinkMap()
        self.open = OpenPorts(self.links)
        self.ports: dict[Endpoint, Attachment] = {}
        self.reviews: dict[Endpoint, None] = {}
        # VLANs whose paths have changed without the protocol's knowing, so tables may be stale.
        self.stale_vlans: set[int] = set()
        # Those that may have looped, or lost a topology change, and are still learning wrongly.
        self.misled_vlans: set[int] = set()
        self.next_deadline = NEVER
        self.barriers_sent: Counter[str] = Counter()
        self.barriers_passed: Counter[str] = Counter()
        self._port_name = port_name
        # Whether each held port is held for good, as the end of a link that has gone deaf.
        self._held: dict[Endpoint, bool] = {}
        # Switches without a control connection, which go on forwarding as they last did.
        self._absent: set[str] = set()
        # Ports without carrier whose link is still on the map.
        self._unplugged: set[Socket] = set()
        self._doubted: set[Endpoint] = set()
        # Deaf ends that are being closed, each with the port that is to open in its stead.
        self._evicted: dict[Endpoint, Endpoint] = {}
        self._last_frame_at = 0.0

    @property
    def at_rest(self) -> bool:
        return all(self._held.values())

    @property
    def is_wary(self) -> bool:
        return bool(self._held or self.open.closing)

    def waiting_for(self) -> Iterator[str]:
        for end in (end for end, for_good in self._held.items() if not for_good):
            yield f"the interlock holds {self._port_name(end)} in VLAN {end.vlan}, against a loop"

    def plugged(self, socket: Socket, mac: int) -> None:
        self._unplugged.discard(socket)
        self.links.plug(socket, mac)

    def unplugged(self, socket: Socket) -> None:
        self.links.unplug(socket)
        self._unplugged.add(socket)
        self._forget_dead_links()

    def spoke(self, socket: Socket, mac: int, now: float) -> None:
        self.links.spoke(socket, mac, now)
        self._last_frame_at = now

    def heard(self, socket: Socket, frame: bytes, shared: bool, now: float) -> None:
        if self.links.heard(socket, frame, shared, now):
            self._link_appeared(socket, now)

    def joined(self, endpoint: Endpoint, attachment: Attachment) -> None:
        if attachment.has_tree:
            self._end_time_without_tree(endpoint)
        self.ports[endpoint] = attachment

    def left(self, endpoint: Endpoint) -> None:
        self._end_time_without_tree(endpoint)
        self.ports.pop(endpoint, None)
        self.closed(endpoint)

    def adopted(self, endpoint: Endpoint) -> None:
        self.open.add(Opening(endpoint, self.ports[endpoint]))
        self._doubted.add(endpoint)

    def closed(self, endpoint: Endpoint) -> None:
        self._held.pop(endpoint, None)
        self._evicted.pop(endpoint, None)
        self._doubted.discard(endpoint)
        if opening := self.open.current.get(endpoint):
            self._note_unheard_change(opening, self._last_frame_at)
            self.open.remove(opening)
            self.review_all()

    def closing(self, endpoint: Endpoint, attachment: Attachment) -> None:
        self.open.add(Opening(endpoint, attachment, self.barriers_sent[endpoint.switch] + 1))

    def barrier_sent(self, switch: str) -> None:
        self.barriers_sent[switch] += 1

    def barrier_passed(self, switch: str) -> None:
        self.barriers_passed[switch] += 1
        self._end_closings(switch, self.barriers_passed[switch])

    def barriers_are_in(self) -> bool:
        return not self.barriers_sent - self.barriers_passed

    def awaits_barrier(self, switch: str) -> bool:
        return self.barriers_sent[switch] > self.barriers_passed[switch]

    def absent_neighbours(self) -> list[str]:
        """The switches without a control connection that a present one has carrier to."""
        return [
            switch
            for switch in sorted(self._absent)
            if any(
                neighbour[0] not in self._absent and self.links.is_plugged(neighbour)
                for socket in self.links.sockets_of(switch)
                for neighbour in self.links.neighbours(socket)
            )
        ]

    def adopt(self, switch: str, forwarding: Ports, others: Ports) -> None:
        """Take up what a former controller knew of a switch, which is absent until it connects.

        That controller may have opened any of the `others` after it last saved its state.
        """
        self._absent.add(switch)
        for endpoint, attachment in forwarding.items():
            self.open.add(Opening(endpoint, attachment))
        for endpoint, attachment in others.items():
            self.closing(endpoint, attachment)

    def stop_waiting_for_the_absent(self) -> None:
        for switch in sorted(self._absent):
            self._end_closings(switch, self.barriers_sent[switch] + 1)

    def lose_switch(self, switch: str, forwarding: Ports) -> None:
        """It goes on forwarding, also on any port whose closing it never confirmed."""
        unconfirmed = [o for o in self._take_switch(switch) if o.ends_at_barrier is not None]
        for end, attachment in [
            *((o.endpoint, o.attachment) for o in unconfirmed),
            *forwarding.items(),
        ]:
            self.open.add(Opening(end, attachment))
        self._absent.add(switch)
        self.barriers_passed[switch] = self.barriers_sent[switch]

    def reset_switch(self, switch: str) -> None:
        """Its tables are being reset. Until the next barrier any port that it had may forward."""
        self._absent.discard(switch)
        ports = [Opening(end, how) for end, how in self.ports.items() if end.switch == switch]
        for opening in (*ports, *self._take_switch(switch)):
            self.closing(opening.endpoint, opening.attachment)
        for socket in self.links.sockets_of(switch):
            self.links.unplug(socket)
            self._unplugged.add(socket)

    def forget_switch(self, switch: str) -> None:
        """Its datapath was made anew, and its cables may be others."""
        self._absent.discard(switch)
        self._take_switch(switch)
        for socket in self.links.sockets_of(switch):
            self.links.forget(socket)

    def review_all(self) -> None:
        self.reviews.update(dict.fromkeys(self._held))
        self.next_deadline = NEVER

    def objection(self, endpoint: Endpoint, now: float) -> Objection | None:
        wanted, present = Opening(endpoint, self.ports[endpoint]), self.open.current.get(endpoint)
        is_open = present is not None and _covers(present.attachment, wanted.attachment)
        if is_open and endpoint not in self._doubted and endpoint not in self._evicted:
            self.open.add(wanted)
            return None
        self._doubted.discard(endpoint)
        was_open = self.open.drop(endpoint)
        objection, for_good = self._judge(wanted, is_open, now)
        if objection is not None:
            if was_open:
                self.review_all()
            self._held[endpoint] = for_good
            self.next_deadline = min(self.next_deadline, now + _REVIEW_PERIOD)
            return objection
        if self._held.pop(endpoint, None) is not None:
            self.stale_vlans.add(endpoint.vlan)
        if not was_open:
            self._note_unheard_change(wanted, now)
        self.open.add(wanted)
        return None

    def _link_appeared(self, listener: Socket, now: float) -> None:
        """Ports that were let open without it are judged again, the listener's first."""
        for socket in (listener, *self.links.neighbours(listener)):
            for opening in self.open.at(socket):
                if any(self.open.facing(opening, socket, now)):
                    self.misled_vlans.add(opening.endpoint.vlan)
                    self._doubt(opening.endpoint)

    def _note_unheard_change(self, port: Opening, now: float) -> None:
        """The protocol's topology change may not cross this link, or finds an edge port there."""
        if any(self.links.has_lost_frames(socket, now) for socket in port.sockets):
            self.misled_vlans.add(port.endpoint.vlan)

    def _end_time_without_tree(self, endpoint: Endpoint) -> None:
        """The port may have been on a loop that was let be, which taught switches wrong ports."""
        before = self.ports.get(endpoint)
        wires = () if before is None or before.has_tree else before.wires
        if any(self.links.segment_of((endpoint.switch, wire)) for wire in wires):
            self.misled_vlans.add(endpoint.vlan)

    def _doubt(self, endpoint: Endpoint) -> None:
        if endpoint in self.open.current and endpoint in self.ports:
            self._doubted.add(endpoint)
            self.reviews[endpoint] = None

    def _take_switch(self, switch: str) -> list[Opening]:
        for states in (self.ports, self._held, self._evicted):
            for endpoint in [end for end in states if end.switch == switch]:
                del states[endpoint]
        self.review_all()
        return self.open.take_all_of(switch)

    def _end_closings(self, switch: str, barrier: int) -> None:
        for opening in list(self.open.closing):
            if opening.endpoint.switch == switch and (opening.ends_at_barrier or 0) <= barrier:
                self.open.remove(opening)
        self._forget_dead_links()
        self.review_all()

    def _forget_dead_links(self) -> None:
        for socket in [socket for socket in self._unplugged if not self._still_matters(socket)]:
            self._unplugged.remove(socket)
            self.links.forget(socket)

    def _still_matters(self, socket: Socket) -> bool:
        """Whether a link without carrier could pass frames again before a BPDU reveals it."""
        if any(switch in self._absent for switch, _ in self.links.neighbours(socket)):
            return True
        return bool(self.open.at(socket))

    def _judge(self, wanted: Opening, is_open: bool, now: float) -> tuple[Objection | None, bool]:
        port = wanted.endpoint
        if self._evicted.get(port) in self._held:
            return _DEAF, False
        self._evicted.pop(port, None)

        def forwards(other: Opening) -> bool:
            return other.ends_at_barrier is None

        def may_forward(other: Opening) -> bool:
            # On the opening port's own switch, a barrier puts the closing first.
            return forwards(other) or other.endpoint.switch != port.switch

        def forwards_without_tree(other: Opening) -> bool:
            return forwards(other) and not other.attachment.has_tree

        # Whoever turns the tree off all round a cycle has asked for the loop.
        if not wanted.attachment.has_tree and self._cycle(wanted, forwards_without_tree, now):
            return None, False
        cycle = self._cycle(wanted, forwards, now)
        if cycle is None:
            waits = self.open.closing and not is_open and self._cycle(wanted, may_forward, now)
            return _WAITING if waits else None, False
        victim = next(self._deaf_ends(cycle, now), None)
        if victim is None:
            reason = f"the interlock holds it: it would close a loop by {_name(cycle)}"
            return Objection(reason), False
        if victim in cycle[0]:
            return _DEAF, True
        self._evicted[victim] = port
        self.reviews[victim] = None
        reason = f"the interlock first closes {self._port_name(victim)}"
        return Objection(reason, passing=True), False

    def _deaf_ends(self, cycle: Cycle, now: float) -> Iterator[Endpoint]:
        for crossing in cycle:
            for listener, speaker in (crossing, crossing[::-1]):
                if listener in self.ports and self._is_deaf(listener, speaker, now):
                    yield listener

    def _is_deaf(self, listener: Endpoint, speaker: Endpoint, now: float) -> bool:
        if speaker not in self.ports:
            return True
        return any(
            self.links.is_deaf((listener.switch, near), (speaker.switch, far), now)
            for near, far in product(self.ports[listener].wires, self.ports[speaker].wires)
        )

    def _cycle(
        self, wanted: Opening, counts: Callable[[Opening], bool], now: float
    ) -> Cycle | None:
        def peers(near: Opening, socket: Socket) -> list[Endpoint]:
            return [far.endpoint for far in self.open.facing(near, socket, now) if counts(far)]

        def crossings(bridge: Bridge) -> Iterator[Crossing]:
            for near in filter(counts, self.open.of_bridge(bridge)):
                for socket in near.sockets:
                    for far in peers(near, socket):
                        yield near.endpoint, far

        port, by_cable = wanted.endpoint, (peers(wanted, socket) for socket in wanted.sockets)
        sides = list({frozenset(side): side for side in by_cable if side}.values())
        for side in sides:
            if cycle := find_cycle(port, side, crossings):
                return cycle
        # A bundle whose members end in different ports joins those to each other as well.
        for one, other in combinations(sides, 2):
            if cycle := find_cycle(one[0], other, crossings):
                return [(port, cycle[0][1]), *cycle[1:], (one[0], port)]
        return None


def _covers(present: Attachment, wanted: Attachment) -> bool:
    return present[1:] == wanted[1:] and set(present.wires) >= set(wanted.wires)


def _name(cycle: Cycle) -> str:
    switches = list(dict.fromkeys(end.switch for crossing in cycle for end in crossing))
    if len(switches) > _MOST_NAMED:
        switches[_MOST_NAMED:] = ["..."]
    return ", ".join(switches)
