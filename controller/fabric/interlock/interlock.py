"""Keeps a port closed while opening it would complete a forwarding cycle among our switches."""

from __future__ import annotations

from collections import Counter
from itertools import combinations, product
from typing import Callable, Iterator, Mapping

from ...protocols.timers import NEVER
from ...switch.forwarding_policy import ForwardingPolicy, Hold, PortBinding, SwitchPort, VlanPort
from .cycles import Bridge, Crossing, Cycle, find_cycle
from .link_map import LinkMap
from .observer import Observer
from .open_ports import Opening, OpenPorts

Ports = Mapping[VlanPort, PortBinding]

_REVIEW_PERIOD = 0.5
_MOST_NAMED = 8
_BPDU_TIMEOUT = Hold("the interlock holds it: BPDUs have stopped on its link, which closes a loop")
_WAITING = Hold("the interlock waits for another port to close", is_brief=True)


class Interlock(ForwardingPolicy):
    """The fabric has the switches ask again about each port in `reviews`."""

    def __init__(self, port_name: Callable[[VlanPort], str]) -> None:
        self.observer = Observer()
        self.links = LinkMap()
        self.open = OpenPorts(self.links)
        self.ports: dict[VlanPort, PortBinding] = {}
        self.reviews: dict[VlanPort, None] = {}
        # VLANs whose paths have changed without the protocol's knowing, so tables may be stale.
        self.stale_vlans: set[int] = set()
        # Those that may have looped, or lost a topology change, and are still learning wrongly.
        self.misled_vlans: set[int] = set()
        self.next_deadline = NEVER
        self.barriers_sent: Counter[str] = Counter()
        self.barriers_passed: Counter[str] = Counter()
        self.port_name = port_name
        # Whether each held port is held for good, as the end of a link on which BPDUs have timed out.
        self._held: dict[VlanPort, bool] = {}
        # Switches without a control connection, which go on forwarding as they last did.
        self._absent: set[str] = set()
        # Ports without carrier whose link is still on the map.
        self._unplugged: set[SwitchPort] = set()
        self._to_recheck: set[VlanPort] = set()
        # Timed-out ends that are being closed, each with the port that is to open in its stead.
        self._replaced_by: dict[VlanPort, VlanPort] = {}
        self._last_frame_at = 0.0

    @property
    def at_rest(self) -> bool:
        return all(self._held.values())

    @property
    def needs_every_barrier(self) -> bool:
        return bool(self._held or self.open.closing)

    @property
    def has_absent_switch(self) -> bool:
        return bool(self._absent)

    @property
    def is_frozen(self) -> bool:
        return self.observer.is_frozen

    def order_for(self, vlan_port: VlanPort) -> bool | None:
        return self.observer.order_for(vlan_port)

    def may_shut_down(self, switch_port: SwitchPort) -> bool:
        return self.observer.may_shut_down(switch_port)

    def trusts_stations(self, switch: str) -> bool:
        return self.observer.trusts_stations(switch)

    def changed(self) -> None:
        self.observer.port_changed()

    def waiting_for(self) -> Iterator[str]:
        for end in (end for end, for_good in self._held.items() if not for_good):
            yield f"the interlock holds {self.port_name(end)} in VLAN {end.vlan}, against a loop"

    def plugged(self, switch_port: SwitchPort, mac: int) -> None:
        self._unplugged.discard(switch_port)
        self.links.plug(switch_port, mac)

    def unplugged(self, switch_port: SwitchPort) -> None:
        self.links.unplug(switch_port)
        self._unplugged.add(switch_port)
        self.forget_dead_links()
        self.observer.carrier_lost(switch_port)

    def spoke(self, switch_port: SwitchPort, mac: int, now: float) -> None:
        self.links.spoke(switch_port, mac, now)
        self._last_frame_at = now

    def heard(self, switch_port: SwitchPort, frame: bytes, shared: bool, now: float) -> None:
        self.observer.frame_heard(switch_port, frame)
        if self.links.heard(switch_port, frame, shared, now):
            self._link_appeared(switch_port, now)
            self.observer.link_appeared(switch_port)

    def joined(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        if binding.has_tree:
            self._end_time_without_tree(vlan_port)
        before, self.ports[vlan_port] = self.ports.get(vlan_port), binding
        if before != binding:
            self.observer.port_joined(vlan_port, before)

    def left(self, vlan_port: VlanPort, stays_open: bool = False) -> None:
        self._end_time_without_tree(vlan_port)
        self.ports.pop(vlan_port, None)
        if not stays_open:
            self.closed(vlan_port)
        self.observer.port_left(vlan_port, stays_open)

    def adopted(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        self.open.add(Opening(vlan_port, binding))
        self._to_recheck.add(vlan_port)
        self.observer.port_adopted(vlan_port, binding)

    def closed(self, vlan_port: VlanPort) -> None:
        self._held.pop(vlan_port, None)
        self._replaced_by.pop(vlan_port, None)
        self._to_recheck.discard(vlan_port)
        if opening := self.open.current.get(vlan_port):
            self._note_unheard_change(opening, self._last_frame_at)
            self.open.remove(opening)
            self.review_all()
        self.observer.port_closed(vlan_port)

    def closing(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        self.open.add(Opening(vlan_port, binding, self.barriers_sent[vlan_port.switch] + 1))

    def barrier_sent(self, switch: str, count: int = 1) -> None:
        self.barriers_sent[switch] += count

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
                for switch_port in self.links.switch_ports_of(switch)
                for neighbour in self.links.neighbours(switch_port)
            )
        ]

    def adopt(self, switch: str, forwarding: Ports, others: Ports) -> None:
        """Take up what a former controller knew of a switch, which is absent until it connects.

        That controller may have opened any of the `others` after it last saved its state.
        """
        self._absent.add(switch)
        for vlan_port, binding in forwarding.items():
            self.open.add(Opening(vlan_port, binding))
        for vlan_port, binding in others.items():
            self.closing(vlan_port, binding)

    def stop_waiting_for_the_absent(self) -> None:
        for switch in sorted(self._absent):
            self._end_closings(switch, self.barriers_sent[switch] + 1)

    def lose_switch(self, switch: str, forwarding: Ports) -> None:
        """It goes on forwarding, also on any port whose closing it never confirmed."""
        unconfirmed = [o for o in self._take_switch(switch) if o.ends_at_barrier is not None]
        for end, binding in [
            *((o.vlan_port, o.binding) for o in unconfirmed),
            *forwarding.items(),
        ]:
            self.open.add(Opening(end, binding))
        self._absent.add(switch)
        self.barriers_passed[switch] = self.barriers_sent[switch]
        self.observer.switch_lost(switch)

    def reset_switch(self, switch: str) -> None:
        """Its tables are being reset. Until the next barrier any port that it had may forward."""
        self._absent.discard(switch)
        ports = [Opening(end, how) for end, how in self.ports.items() if end.switch == switch]
        for opening in (*ports, *self._take_switch(switch)):
            self.closing(opening.vlan_port, opening.binding)
        for switch_port in self.links.switch_ports_of(switch):
            self.links.unplug(switch_port)
            self._unplugged.add(switch_port)
        self.observer.switch_reset(switch)

    def forget_switch(self, switch: str) -> None:
        """Its datapath was made anew, and its cables may be others."""
        self._absent.discard(switch)
        self._take_switch(switch)
        for switch_port in self.links.switch_ports_of(switch):
            self.links.forget(switch_port)

    def review_all(self) -> None:
        self.reviews.update(dict.fromkeys(self._held))
        self.next_deadline = NEVER

    def hold(self, vlan_port: VlanPort, now: float) -> Hold | None:
        wanted, present = (
            Opening(vlan_port, self.ports[vlan_port]),
            self.open.current.get(vlan_port),
        )
        is_open = present is not None and _covers(present.binding, wanted.binding)
        if is_open and vlan_port not in self._to_recheck and vlan_port not in self._replaced_by:
            self.open.add(wanted)
            return None
        self._to_recheck.discard(vlan_port)
        was_open = self.open.drop(vlan_port)
        hold, for_good = self._judge(wanted, is_open, now)
        if hold is not None:
            if was_open:
                self.review_all()
            self._held[vlan_port] = for_good
            self.next_deadline = min(self.next_deadline, now + _REVIEW_PERIOD)
            return hold
        if self._held.pop(vlan_port, None) is not None:
            self.stale_vlans.add(vlan_port.vlan)
        if not was_open:
            self._note_unheard_change(wanted, now)
        self.open.add(wanted)
        return None

    def _link_appeared(self, listener: SwitchPort, now: float) -> None:
        """Ports that were let open without it are judged again, the listener's first."""
        for switch_port in (listener, *self.links.neighbours(listener)):
            for opening in self.open.at(switch_port):
                if any(self.open.facing(opening, switch_port, now)):
                    self.misled_vlans.add(opening.vlan_port.vlan)
                    self._recheck(opening.vlan_port)

    def _note_unheard_change(self, port: Opening, now: float) -> None:
        """The protocol's topology change may not cross this link, or finds an edge port there."""
        if any(self.links.has_lost_frames(switch_port, now) for switch_port in port.switch_ports):
            self.misled_vlans.add(port.vlan_port.vlan)

    def _end_time_without_tree(self, vlan_port: VlanPort) -> None:
        """The port may have been on a loop that was let be, which taught switches wrong ports."""
        before = self.ports.get(vlan_port)
        if before and not before.has_tree and self.links.faces_a_switch(vlan_port.switch, before):
            self.misled_vlans.add(vlan_port.vlan)

    def _recheck(self, vlan_port: VlanPort) -> None:
        if vlan_port in self.open.current and vlan_port in self.ports:
            self._to_recheck.add(vlan_port)
            self.reviews[vlan_port] = None

    def _take_switch(self, switch: str) -> list[Opening]:
        for states in (self.ports, self._held, self._replaced_by):
            for vlan_port in [end for end in states if end.switch == switch]:
                del states[vlan_port]
        self.review_all()
        return self.open.take_all_of(switch)

    def _end_closings(self, switch: str, barrier: int) -> None:
        for opening in list(self.open.closing):
            if opening.vlan_port.switch == switch and (opening.ends_at_barrier or 0) <= barrier:
                self.open.remove(opening)
        self.forget_dead_links()
        self.review_all()

    def forget_dead_links(self) -> None:
        for switch_port in [
            switch_port for switch_port in self._unplugged if not self._still_matters(switch_port)
        ]:
            self._unplugged.remove(switch_port)
            self.links.forget(switch_port)

    def _still_matters(self, switch_port: SwitchPort) -> bool:
        """Whether a link without carrier could pass frames again before a BPDU reveals it."""
        if any(switch in self._absent for switch, _ in self.links.neighbours(switch_port)):
            return True
        return bool(self.open.at(switch_port))

    def _judge(self, wanted: Opening, is_open: bool, now: float) -> tuple[Hold | None, bool]:
        port = wanted.vlan_port
        # It waits for its replacement to open, unless that has since been held for good itself.
        if port in self._replaced_by and self._held.get(self._replaced_by[port]) is False:
            return _BPDU_TIMEOUT, False
        self._replaced_by.pop(port, None)

        def forwards(other: Opening) -> bool:
            return other.ends_at_barrier is None

        def may_forward(other: Opening) -> bool:
            # On the opening port's own switch, a barrier puts the closing first.
            return forwards(other) or other.vlan_port.switch != port.switch

        def forwards_without_tree(other: Opening) -> bool:
            return forwards(other) and not other.binding.has_tree

        # Whoever turns the tree off all round a cycle has asked for the loop.
        if not wanted.binding.has_tree and self._cycle(wanted, forwards_without_tree, now):
            return None, False
        cycle = self._cycle(wanted, forwards, now)
        if cycle is None:
            waits = self.open.closing and not is_open and self._cycle(wanted, may_forward, now)
            return _WAITING if waits else None, False
        timed_out = next(self._timed_out_ends(cycle, now), None)
        if timed_out is None:
            reason = f"the interlock holds it: it would close a loop by {_name(cycle)}"
            return Hold(reason), False
        if timed_out in cycle[0]:
            return _BPDU_TIMEOUT, True
        self._replaced_by[timed_out] = port
        self.reviews[timed_out] = None
        reason = f"the interlock first closes {self.port_name(timed_out)}"
        return Hold(reason, is_brief=True), False

    def _timed_out_ends(self, cycle: Cycle, now: float) -> Iterator[VlanPort]:
        for crossing in cycle:
            for listener, speaker in (crossing, crossing[::-1]):
                if listener in self.ports and self._has_bpdu_timeout(listener, speaker, now):
                    yield listener

    def _has_bpdu_timeout(self, listener: VlanPort, speaker: VlanPort, now: float) -> bool:
        if speaker not in self.ports:
            return True
        return any(
            self.links.has_bpdu_timeout((listener.switch, near), (speaker.switch, far), now)
            for near, far in product(self.ports[listener].wires, self.ports[speaker].wires)
        )

    def _cycle(
        self, wanted: Opening, counts: Callable[[Opening], bool], now: float
    ) -> Cycle | None:
        def peers(near: Opening, switch_port: SwitchPort) -> list[VlanPort]:
            return [
                far.vlan_port for far in self.open.facing(near, switch_port, now) if counts(far)
            ]

        def crossings(bridge: Bridge) -> Iterator[Crossing]:
            for near in filter(counts, self.open.of_bridge(bridge)):
                for switch_port in near.switch_ports:
                    for far in peers(near, switch_port):
                        yield near.vlan_port, far

        port, by_cable = (
            wanted.vlan_port,
            (peers(wanted, switch_port) for switch_port in wanted.switch_ports),
        )
        sides = list({frozenset(side): side for side in by_cable if side}.values())
        for side in sides:
            if cycle := find_cycle(port, side, crossings):
                return cycle
        # A bundle whose members end in different ports joins those to each other as well.
        for one, other in combinations(sides, 2):
            if cycle := find_cycle(one[0], other, crossings):
                return [(port, cycle[0][1]), *cycle[1:], (one[0], port)]
        return None


def _covers(present: PortBinding, wanted: PortBinding) -> bool:
    return present[1:] == wanted[1:] and set(present.wires) >= set(wanted.wires)


def _name(cycle: Cycle) -> str:
    switches = list(dict.fromkeys(end.switch for crossing in cycle for end in crossing))
    if len(switches) > _MOST_NAMED:
        switches[_MOST_NAMED:] = ["..."]
    return ", ".join(switches)
