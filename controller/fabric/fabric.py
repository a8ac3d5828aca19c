"""The switches of one controller behind a single deadline. Both backends drive this."""

from __future__ import annotations

from typing import Any, Callable, Dict, Iterator, List

from ..protocols.timers import NEVER, Timers
from ..status_types import FabricStatus
from ..switch.effects import Barrier, Effect, Log, ResetTables
from ..switch.forwarding_policy import SwitchPort, VlanPort
from ..switch.reporting.status import switch_status
from ..switch.switch import Switch
from ..wire.ethernet import format_mac
from .interlock.interlock import Interlock
from .plan import Plan
from .protection.protection import Protection
from .protection.status import protection_status

Work = Dict[str, List[Effect]]

# By then a loop that was found has been closed, and its frames have drained.
_AFTER_A_LOOP = 0.1
_MOST_ROUNDS = 10_000


class Fabric:
    """`touch` a switch and give it inputs, then `settle` and carry out the work that comes back.

    A switch whose code raises an exception is closed, taken out, and listed in `failures`.
    """

    def __init__(self, plan: Plan, speed: float = 1) -> None:
        self.switches: dict[str, Switch] = {}
        self.failures: list[tuple[str, Switch | None, Exception]] = []
        self._plan, self._speed = plan, speed
        self._timers: Timers[str] = Timers()
        self._flushes: Timers[int] = Timers()
        self._touched: dict[str, None] = {}
        self._work: Work = {}
        self._make_interlock()

    @property
    def next_deadline(self) -> float:
        return min(
            self._timers.next_deadline,
            self._flushes.next_deadline,
            self.interlock.next_deadline,
            self.protection.next_deadline if self.protection else NEVER,
        )

    def add(self, switch: Switch, ours: bool, now: float) -> None:
        """Its outbox starts with the resetting of its tables."""
        self.switches[switch.name] = switch
        self.interlock.reset_switch(switch.name)
        if ours and (self._plan.interlock or self.protection):
            switch.policy = self.interlock
        self.touch(switch)
        switch.reconfigure(now)

    def remove(self, name: str) -> None:
        switch = self.switches.pop(name, None)
        vlans = switch.vlans.values() if switch and switch.policy is self.interlock else ()
        forwarding = {end: how for vlan in vlans for end, how in vlan.port_states.forwarding()}
        self.interlock.lose_switch(name, forwarding)
        self._timers.stop(name)

    def touch(self, switch: Switch) -> None:
        self._touched[switch.name] = None

    def set_link(self, switch: Switch, number: int, carrier: bool, live: bool, now: float) -> None:
        if self.protection:
            self.protection.liveness_reported((switch.name, number), live, now)
        switch.set_link(number, carrier, now)

    def attempt(self, name: str, action: Callable[..., Any], *arguments: Any) -> Any:
        """Run code of this switch's."""
        try:
            return action(*arguments)
        except Exception as error:
            self.fail(name, error)
            return None

    def fail(self, name: str, error: Exception) -> None:
        self.failures.append((name, self.switches.pop(name, None), error))
        self._timers.stop(name)
        self.interlock.reset_switch(name)
        line = Log("STPLAB", 2, "FAULT", f"Closing every port after a fault: {error!r}")
        self._add_work(name, [ResetTables(), Barrier(), line])

    def collect(self, switch: Switch, now: float) -> None:
        """Add to the work whatever the inputs given to this switch have led to."""
        self._add_work(switch.name, switch.finish(now))
        self._timers.start(switch.name, switch.next_deadline)

    def settle(self, now: float) -> Work:
        try:
            self._settle(now)
        except Exception as error:
            self._start_afresh(error)
        work, self._work = self._work, {}
        return work

    def barrier_passed(self, name: str) -> None:
        self.interlock.barrier_passed(name)
        switch = self.switches.get(name)
        if switch is not None and switch.powered_off and not self.interlock.awaits_barrier(name):
            switch.confirm_power()

    def expire_timers(self, now: float) -> None:
        for name in list(self._timers.expired(now)):
            self._touched[name] = None
            self.attempt(name, self.switches[name].expire_timers, now)
        for vlan in list(self._flushes.expired(now)):
            self._flush(vlan, now)
        if self.interlock.next_deadline <= now:
            self.interlock.review_all()

    def waiting_for(self, now: float) -> Iterator[str]:
        yield from self.interlock.waiting_for()
        if self.protection:
            yield from self.protection.waiting_for()
        for switch in self.switches.values():
            yield from switch.waiting_for(now)
        if self._flushes.next_deadline != NEVER:
            yield "stations are about to be learned anew, after a loop or lost BPDUs"

    def status(self) -> FabricStatus:
        switches = {name: switch_status(switch) for name, switch in self.switches.items()}
        if self.protection is None:
            return {"switches": switches}
        return {"protection": protection_status(self.protection), "switches": switches}

    def wiring(self) -> dict[str, Any]:
        """Every switch's physical ports, and the sets of them that BPDUs have shown to be joined."""
        segments = {
            tuple(
                sorted(
                    (switch_port[0], self._wires(switch_port)) for switch_port in segment.members
                )
            )
            for segment in self.interlock.links.segments()
        }
        return {
            "switches": {
                name: {
                    "mac": format_mac(switch.mac),
                    "ports": [[n, port.spec.name] for n, port in sorted(switch.physical.items())],
                }
                for name, switch in self.switches.items()
            },
            "segments": sorted(segments),
        }

    def _wires(self, switch_port: SwitchPort) -> tuple[int, ...]:
        """With it go the members of its bundle that no frame has crossed."""
        (name, wire), links = switch_port, self.interlock.links
        port = self.switches[name].bridge_port_of(wire) if name in self.switches else None
        members = (member.number for member in port.members) if port else ()
        return wire, *(other for other in members if links.segment_of((name, other)) is None)

    def _make_interlock(self) -> None:
        self.interlock = Interlock(self._port_name)
        self.protection: Protection | None = None
        if self._plan.protection:
            foreign = self._plan.has_foreign_bridges
            ruled_out = "off: the lab has bridges that are not ours" if foreign else ""
            self.protection = Protection(
                self.interlock, self.switches, ruled_out, self._speed, self._plan
            )
            self.interlock.observer = self.protection

    def _start_afresh(self, error: Exception) -> None:
        """The fault is in what the switches share, so none of that can be trusted."""
        old = self.interlock
        self._make_interlock()
        self.interlock.barriers_sent = old.barriers_sent
        self.interlock.barriers_passed = old.barriers_passed
        for name in list(self.switches):
            self.fail(name, error)

    def _add_work(self, name: str, effects: list[Effect]) -> None:
        if effects:
            self._work.setdefault(name, []).extend(effects)
            self.interlock.barrier_sent(name, list(map(type, effects)).count(Barrier))

    def _settle(self, now: float) -> None:
        interlock = self.interlock
        for _ in range(_MOST_ROUNDS):
            touched, self._touched = self._touched, {}
            for name in touched:
                if name in self.switches:
                    self.attempt(name, self.collect, self.switches[name], now)
            if interlock.reviews or interlock.stale_vlans or interlock.misled_vlans:
                self._follow_up(now)
            elif self.protection is None or not self._protect(self.protection, now):
                return
        raise AssertionError("the interlock did not come to rest")

    def _protect(self, protection: Protection, now: float) -> bool:
        touched = protection.act(now)
        self._touched.update(dict.fromkeys(sorted(touched or ())))
        return touched is not None

    def _flush(self, vlan: int, now: float) -> None:
        for name, switch in list(self.switches.items()):
            if self.attempt(name, switch.flush_stations, vlan, now):
                self.touch(switch)

    def _follow_up(self, now: float) -> None:
        interlock = self.interlock
        while interlock.stale_vlans:
            vlan = interlock.stale_vlans.pop()
            self._flush(vlan, now)
            if self._plan.flight_time:  # frames that are still on the old path will teach it again
                interlock.misled_vlans.add(vlan)
        drained_at = now + _AFTER_A_LOOP + self._plan.flight_time + self._plan.control_delay
        while interlock.misled_vlans:
            self._flushes.start(interlock.misled_vlans.pop(), drained_at)
        reviews, interlock.reviews = interlock.reviews, {}
        for name, vlan, port in reviews:
            if name in self.switches:
                self._touched[name] = None
                self.attempt(name, self.switches[name].review_port, vlan, port, now)

    def _port_name(self, vlan_port: VlanPort) -> str:
        switch = self.switches.get(vlan_port.switch)
        port = switch.bridge_ports.get(vlan_port.port) if switch else None
        return f"{vlan_port.switch}:{port.name if port else vlan_port.port}"
