"""Protection: the datapaths keep a tree of their own, whole at all times, while the protocol moves.

It is frozen once the protocol has first come to rest. From then on a failure is covered by a detour,
or else repaired at once, and the datapaths are handed over when the protocol has another tree.
"""

from __future__ import annotations

import importlib
from typing import Any, Iterable, Iterator, Mapping

from ...protocols.timers import NEVER, Timers
from ...switch.effects import FreezeChanged, SetDetourHop, SetFailover
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.switch import Switch
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES
from ..interlock.interlock import Interlock
from ..interlock.observer import Observer
from ..plan import Plan
from .detours import Detours
from .hand_over import Overlays
from .labels import Labels
from .liveness import PROBATION, LivenessReports
from .moves import Move, Steps, Wait
from .planner import Planner
from .repair import uninterrupted
from .shutdowns import Shutdowns
from .steering import Steering
from .survey import Survey

# Its timers: for a failure, for any change, and for a protocol that is ready and wrong.
_REPAIR, _REVIEW, _WATCH = "repair", "review", "watch"
# In real seconds: the reports of one failure come within this.
_AFTER_A_LOSS = 0.001
# In real seconds: on links without delay, a frame has arrived by then.
_DRAIN = 0.02
# In protocol seconds.
_AFTER_A_CHANGE, _LOOK_AGAIN, _SELDOM = 0.1, 0.5, 2.0


class Protection(Observer):
    """What it observes only sets timers. The fabric calls `act` once the switches are at rest."""

    def __init__(
        self,
        interlock: Interlock,
        switches: Mapping[str, Switch],
        ruled_out: str,
        speed: float,
        plan: Plan,
    ) -> None:
        importlib.import_module("networkx")  # now, and not in the midst of a failover
        self.interlock, self._switches, self._ruled_out = interlock, switches, ruled_out
        self._speed = speed
        self.steering = Steering(interlock, switches)
        labels = self._labels = Labels()
        self.detours, self._overlays = Detours(labels), Overlays(self.steering, labels)
        self._liveness = LivenessReports(speed, plan.expects_lost_bpdus)
        self._shutdowns = Shutdowns(self.steering, speed, plan.flight_time + plan.control_delay)
        # A frame may cross the network once by a detour and once along the tree.
        drain = _DRAIN * speed + 2 * plan.flight_time
        self._planner = Planner(self.steering, self._overlays, self._shutdowns, drain)
        self.move: Move | None = None
        self._is_frozen = False
        self._timers: Timers[str] = Timers()
        self._asked: dict[str, float] = {}
        self._foreign_bridges: set[SwitchPort] = set()

    @property
    def is_frozen(self) -> bool:
        return self._is_frozen

    @property
    def next_deadline(self) -> float:
        moving = self.move.deadline if self.move else NEVER
        return min(self._timers.next_deadline, self._shutdowns.next_deadline, moving)

    def waiting_for(self) -> Iterator[str]:
        if self.move or self._shutdowns.waiting():
            yield "protection is moving the switches to another tree"
        elif self._asked or _REPAIR in self._timers or _REVIEW in self._timers:
            yield "protection has yet to take up the protocol's tree"

    def why_off(self) -> str:
        if self._foreign_bridges:
            switch, wire = min(self._foreign_bridges)
            port = self.interlock.port_name(VlanPort(switch, 0, wire))
            return f"off: a bridge that is not ours speaks on {port}"
        return self._ruled_out

    def as_data(self) -> dict[str, Any] | None:
        """What a successor needs, beside the ports that forward."""
        if not self.is_frozen:
            return None
        return {"detours": self.detours.as_data(), "latest_label": self._labels.latest}

    def take_over(self, data: Mapping[str, Any]) -> None:
        if not self._ruled_out:
            self.detours.adopt(data["detours"])
            self._labels.latest = data["latest_label"]
            self._freeze("the former controller had frozen it")

    def liveness_reported(self, switch_port: SwitchPort, is_live: bool, now: float) -> None:
        if self._liveness.report(switch_port, is_live, now):
            self._disturb(2 * PROBATION if is_live else _AFTER_A_LOSS)

    def order_for(self, vlan_port: VlanPort) -> bool | None:
        return self.steering.orders.get(vlan_port)

    def may_shut_down(self, switch_port: SwitchPort) -> bool:
        if not self.is_frozen or self._shutdowns.ask(switch_port):
            return True
        self._ask(_REVIEW, _AFTER_A_LOSS * self._speed)
        return False

    def trusts_stations(self, switch: str) -> bool:
        return self.steering.trusts_stations(switch)

    def frame_heard(self, switch_port: SwitchPort, frame: bytes) -> None:
        is_bpdu = int.from_bytes(frame[:6], "big") in (IEEE_BRIDGES, CISCO_PVST)
        is_foreign = is_bpdu and self.interlock.links.sender_of(frame) is None
        if is_foreign and switch_port not in self._foreign_bridges:
            self._foreign_bridges.add(switch_port)
            self._disturb(0)

    def link_appeared(self, switch_port: SwitchPort) -> None:
        ends = (switch_port, *self.interlock.links.neighbours(switch_port))
        for name, wire in ends if self.is_frozen else ():
            switch = self._switches.get(name)
            port = switch.bridge_port_of(wire) if switch else None
            for number, vlan in switch.vlans.items() if switch and port else ():
                if port and port.number in vlan.ports:
                    self.steering.take_charge_of(VlanPort(name, number, port.number))
        self._disturb()

    def carrier_lost(self, switch_port: SwitchPort) -> None:
        self._foreign_bridges.discard(switch_port)
        self._ask(_REVIEW, _AFTER_A_CHANGE)

    def port_joined(self, vlan_port: VlanPort, before: PortBinding | None) -> None:
        binding = self.interlock.ports[vlan_port]
        self._steer_if_link(vlan_port, binding)
        for wire in (
            set(binding.wires).difference(before.wires) if before and self.is_frozen else ()
        ):
            self._shutdowns.member_joined((vlan_port.switch, wire))
        self._ask(_REVIEW, _AFTER_A_CHANGE)

    def port_adopted(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        self._steer_if_link(vlan_port, binding)
        if vlan_port in self.steering.orders:
            self.steering.orders[vlan_port] = True

    def port_left(self, vlan_port: VlanPort, stays_open: bool) -> None:
        if vlan_port in self.steering.orders:
            self._disturb()
        if not stays_open:
            self.steering.let_go_of(vlan_port)

    def port_closed(self, vlan_port: VlanPort) -> None:
        if self.steering.orders.get(vlan_port):  # by a guard
            self.steering.orders[vlan_port] = False
            self._disturb()

    def port_changed(self) -> None:
        self._ask(_REVIEW, _AFTER_A_CHANGE)

    def switch_lost(self, switch: str) -> None:
        for port in [port for port in self.steering.orders if port.switch == switch]:
            del self.steering.orders[port]
        self._liveness.forget(switch)
        if self.move and switch in self._overlays.switches | {
            p.switch for k in self.move.relies_on for p in k
        }:
            self.move.is_spoilt = True
        self._disturb()

    def switch_reset(self, switch: str) -> None:
        self._foreign_bridges = {port for port in self._foreign_bridges if port[0] != switch}
        self.switch_lost(switch)
        if present := self._switches.get(switch):
            rules = list(self.detours.rules_of(switch))
            present.outbox.closing += rules  # ahead of its ports, whose frames may need them
            _note_detoured(present, rules)

    def act(self, now: float) -> set[str] | None:
        """Returns the switches that it gave inputs to, or None if nothing was due."""
        if not self._asked and self.move is None and now < self.next_deadline:
            return None
        steering, timers = self.steering, self._timers
        steering.now = now
        while self._asked:
            timer, within = self._asked.popitem()
            timers.start(timer, min(timers.deadline(timer), now + within))
        self._shutdowns.expire_timers()
        due = set(timers.expired(now))
        if self.move and (
            self.move.is_spoilt or (_REPAIR in due and not self._can_go_on(self.move))
        ):
            self._overlays.remove()
            self.move, self._planner.is_makeshift, due = None, True, {*due, _REPAIR}
        if due and self.move:
            self._ask(_REVIEW, _AFTER_A_CHANGE)
        with uninterrupted():
            if due and not self.move:
                self._look(is_urgent=due == {_REPAIR})
            has_moved = self.move is not None and self.move.advance(steering)
        if self.move and self.move.has_ended:
            self.move = None
            self._ask(
                _REVIEW,
                _AFTER_A_LOSS * self._speed if self._shutdowns.waiting() else _AFTER_A_CHANGE,
            )
        return self._take_touched() if due or has_moved or steering.touched else None

    def _take_touched(self) -> set[str]:
        steering, rules = self.steering, self.detours.effects
        for name in rules.keys() & self._switches.keys():
            self._switches[name].outbox.stations += rules[name]
            _note_detoured(self._switches[name], rules[name])
            steering.touched.add(name)
        rules.clear()
        news = [*steering.news, *self.detours.news]
        if news and self._switches:  # it is no one switch's, and any may pass it on
            messenger = min(steering.touched or self._switches)
            self._switches[messenger].outbox.notices[:0] = news
            steering.touched.add(messenger)
            steering.news, self.detours.news = [], []
        touched, steering.touched = steering.touched, set()
        return touched

    def _ask(self, timer: str, within: float) -> None:
        self._asked[timer] = min(self._asked.get(timer, NEVER), within)

    def _disturb(self, real_seconds: float = _AFTER_A_LOSS) -> None:
        if self.is_frozen:
            self._ask(_REPAIR, real_seconds * self._speed)
        self._ask(_REVIEW, _AFTER_A_CHANGE)

    def _steer_if_link(self, port: VlanPort, binding: PortBinding) -> None:
        if self.is_frozen and self.interlock.links.faces_a_switch(port.switch, binding):
            self.steering.take_charge_of(port)
            self._disturb()

    def survey(self) -> Survey:
        self.interlock.forget_dead_links()
        return Survey(
            self.steering, self._liveness, self.detours.planned, self._shutdowns.waiting()
        )

    def _can_go_on(self, move: Move) -> bool:
        if self.why_off():
            return False
        survey = self.survey()
        working = {link.ports for link in survey.links if link.is_usable or link.carries}
        return working.issuperset(move.relies_on)

    def _look(self, is_urgent: bool) -> None:
        if self.is_frozen and self.why_off():
            self.move = Move(self._release())
            return
        if not self.is_frozen and not self.why_off():
            self._freeze_if_at_rest()
        survey = self.survey()
        if self.is_frozen:
            self.move = self._planner.next_move(survey, is_urgent)
            if self._planner.awaits_protocol:
                self._ask(_REVIEW, _LOOK_AGAIN)
            elif self._planner.knows_better:
                self._ask(_WATCH, _SELDOM)
        if self.move is None and not is_urgent:
            cables, vlans = (
                {} if self.why_off() else survey.cables,
                {p.vlan for p in survey.bindings},
            )
            self.detours.replan(cables, survey.cables_on_detours(), self._switches, vlans)

    def _freeze_if_at_rest(self) -> None:
        if (
            any(tree.in_transition() for tree in self.steering.trees())
            or not self.interlock.at_rest
            or not self.interlock.barriers_are_in()
        ):
            self._ask(_REVIEW, _LOOK_AGAIN)
        else:
            self._freeze("the protocol is at rest")

    def _freeze(self, reason: str) -> None:
        self._is_frozen = True
        self.steering.news.append(FreezeChanged(True, reason))
        for port, binding in self.interlock.ports.items():
            if self.interlock.links.faces_a_switch(port.switch, binding):
                self.steering.take_charge_of(port)
        for port in self.steering.protocols_ports():  # the interlock may be holding it
            self.steering.orders[port] = True

    def _release(self) -> Steps:
        """The datapaths follow the protocol again, and a bridge that is not ours is told the truth."""
        steering, wanted = self.steering, self.steering.protocols_ports()
        vlans = {port.vlan for port in steering.ordered_open() ^ wanted}
        steering.order(steering.orders.keys() - wanted, forwards=False)
        yield Wait()
        steering.relearn(vlans)
        self._is_frozen, steering.orders, steering.bundle_pairs = False, {}, set()
        steering.news.append(FreezeChanged(False, "a bridge that is not ours has spoken"))
        steering.review(list(self.interlock.ports))
        self._shutdowns.carry_out(self._shutdowns.waiting())


def _note_detoured(switch: Switch, rules: Iterable[SetFailover | SetDetourHop]) -> None:
    switch.detoured.update(rule.port for rule in rules if isinstance(rule, SetFailover))
