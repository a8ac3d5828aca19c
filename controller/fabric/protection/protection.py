"""Protection: the datapaths keep a tree of their own, whole at all times, while the protocol moves.

It is frozen once the protocol has first come to rest. From then on a failure is covered by a detour,
or else repaired at once, and the datapaths are handed over when the protocol has another tree.
"""

from __future__ import annotations

import importlib
from typing import Any, Iterable, Iterator, Mapping

from ...protocols.timers import NEVER, Timers
from ...protocols.tree import State
from ...switch.effects import FreezeChanged, SetDetourHop, SetFailover
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.switch import Switch
from ...wire.ethernet import CISCO_PVST, IEEE_BRIDGES
from ..interlock.interlock import Interlock
from ..interlock.observer import Observer
from .detours import Cable, Detour, Detours, cable_of
from .hand_over import HandOver, Overlays, with_joined_vlans
from .labels import Labels
from .links import Health
from .liveness import PROBATION, Liveness
from .moves import Move, Steps, Wait, mend
from .repair import Repair, uninterrupted
from .shutdowns import Shutdowns
from .steering import Steering
from .survey import Survey

_REPAIR, _REVIEW, _WATCH = "repair", "review", "watch"
# In real seconds. The reports of one failure come within the first, and a frame arrives in the second.
_AFTER_A_LOSS, _DRAIN = 0.001, 0.02
# In protocol seconds.
_AFTER_A_CHANGE, _LOOK_AGAIN, _SELDOM = 0.1, 0.5, 2.0


class Protection(Observer):
    """What it observes only sets timers. The fabric calls `act` once the switches are at rest."""

    def __init__(
        self, interlock: Interlock, switches: Mapping[str, Switch], ruled_out: str, speed: float = 1
    ) -> None:
        importlib.import_module("networkx")  # now, and not in the midst of a failover
        self.interlock, self._switches, self._ruled_out = interlock, switches, ruled_out
        self._speed = speed
        self.steering = Steering(interlock, switches)
        labels = self._labels = Labels()
        self.detours, self._overlays = Detours(labels), Overlays(self.steering, labels)
        self._liveness = Liveness(speed)
        self._shutdowns = Shutdowns(self.steering, speed)
        self.move: Move | None = None
        self._timers: Timers[str] = Timers()
        self._asked: dict[str, float] = {}
        self._foreign_bridges: set[SwitchPort] = set()
        # Whether the tree has been mended, and is not yet the one that the protocol will reach.
        self._is_makeshift = False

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

    def protocols_ports(self) -> set[VlanPort]:
        """Of the ports that are steered, those that the protocol has forwarding."""
        return {
            port
            for port in self.steering.orders
            if (vlan := self.steering.vlan_of(port))
            and port.port in vlan.ports
            and vlan.tree.ports[port.port].state is State.FORWARDING
            and vlan.may_open(port.port)
        }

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
            self.move, self._is_makeshift, due = None, True, {*due, _REPAIR}
        if due and self.move:
            self._ask(_REVIEW, _AFTER_A_CHANGE)
        elif due:
            with uninterrupted():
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
            self.move = self._next_move(survey, is_urgent)
        if self.move is None and not is_urgent:
            self._plan_detours(survey)

    def _freeze_if_at_rest(self) -> None:
        if (
            self._protocol_is_moving()
            or not self.interlock.at_rest
            or not self.interlock.barriers_are_in()
        ):
            self._ask(_REVIEW, _LOOK_AGAIN)
        else:
            self._freeze("the protocol is at rest")

    def _freeze(self, reason: str) -> None:
        self.is_frozen = True
        self.steering.news.append(FreezeChanged(True, reason))
        for port, binding in self.interlock.ports.items():
            if self.interlock.links.faces_a_switch(port.switch, binding):
                self.steering.take_charge_of(port)
        for port in self.protocols_ports():  # the interlock may be holding it
            self.steering.orders[port] = True

    def _release(self) -> Steps:
        """The datapaths follow the protocol again, and a bridge that is not ours is told the truth."""
        steering = self.steering
        vlans = {port.vlan for port in steering.ordered_open() ^ self.protocols_ports()}
        steering.order(steering.orders.keys() - self.protocols_ports(), forwards=False)
        yield Wait()
        steering.relearn(vlans)
        self.is_frozen, steering.orders, steering.bundle_pairs = False, {}, set()
        steering.news.append(FreezeChanged(False, "a bridge that is not ours has spoken"))
        steering.review(list(self.interlock.ports))
        self._shutdowns.carry_out(self._shutdowns.waiting())

    def _next_move(self, survey: Survey, is_urgent: bool) -> Move | None:
        steering, repair = self.steering, Repair(survey, self.steering)
        mending = repair.mending()
        if mending.closing or mending.opening:
            self._is_makeshift |= bool(mending.opening)
            vlans = with_joined_vlans({port.vlan for port in mending.opening}, survey.links)
            return Move(mend(steering, mending, vlans))
        if is_urgent:
            return None
        if leaving := self._shutdowns.waiting():
            is_needed = any(link.is_leaving and link.is_open for link in survey.links)
            tree_name = "a tree without the port that is shut down"
            move = self._hand_over(survey, repair.tree(), tree_name) if is_needed else None
            return move or Move(self._shutdowns.steps(leaving, _DRAIN * self._speed))
        wanted, is_makeshift, self._is_makeshift = self.protocols_ports(), self._is_makeshift, False
        if wanted == steering.ordered_open():
            return None
        if self._has_arrived(wanted, repair):
            return self._hand_over(survey, wanted, "the protocol's tree")
        if is_makeshift and not repair.reaches_the_absent:
            return self._hand_over(survey, repair.tree(), "the tree that the protocol will reach")
        return None

    def _has_arrived(self, wanted: set[VlanPort], repair: Repair) -> bool:
        """A tree other than the predicted one may be a halt on the way, until nothing is left to age."""
        if self._protocol_is_moving():
            self._ask(_REVIEW, _LOOK_AGAIN)
            return False
        is_expected = all(
            (port in wanted) == forwards for port, forwards in repair.predicted.items()
        )
        trees = (vlan.tree for switch in self._switches.values() for vlan in switch.vlans.values())
        if not is_expected and any(tree.why_not_ready(self.steering.now) for tree in trees):
            self._ask(_REVIEW, _LOOK_AGAIN)
            return False
        if repair.reaches_the_absent or not repair.is_whole(wanted):
            self._ask(_WATCH, _SELDOM)  # the protocol may never notice what liveness has
            return False
        return True

    def _hand_over(self, survey: Survey, wanted: set[VlanPort], tree_name: str) -> Move | None:
        if wanted & self.steering.orders.keys() == self.steering.ordered_open():
            return None
        hand_over = HandOver(self.steering, survey, wanted, _DRAIN * self._speed)
        return Move(hand_over.steps(self._overlays, tree_name), hand_over.relies_on)

    def _protocol_is_moving(self) -> bool:
        ours = (switch for switch in self._switches.values() if switch.policy is self.interlock)
        return any(vlan.tree.in_transition() for switch in ours for vlan in switch.vlans.values())

    def _plan_detours(self, survey: Survey) -> None:
        """A detour in use is left alone while it has carrier, since an alarm may be false."""
        cables = {} if self.why_off() else survey.cables
        sound = {cable for cable, health in cables.items() if health is Health.SOUND}
        plugged = {cable for cable, health in cables.items() if health is not Health.DEAD}
        in_use = {
            cable_of((one.switch, one.port), (other.switch, other.port))
            for link in survey.links
            if link.is_open and link.health is not Health.SOUND
            for one, other in [(link.ports[0], link.ports[-1])]
        }

        def is_kept(cable: Cable, detour: Detour) -> bool:
            if cable in in_use:
                return detour.runs_over(plugged)
            return cable in sound and detour.runs_over(sound)

        vlans = {port.vlan for port in survey.bindings}
        self.detours.withdraw(is_kept, vlans)
        self.detours.plan(
            [c for c in sound if c[0][0] in self._switches and c[1][0] in self._switches], vlans
        )


def _note_detoured(switch: Switch, rules: Iterable[SetFailover | SetDetourHop]) -> None:
    switch.detoured.update(rule.port for rule in rules if isinstance(rule, SetFailover))
