"""The switches of one controller behind a single deadline. Both backends drive this."""

from __future__ import annotations

from typing import Any, Dict, List

from ..switch.effects import Barrier, Effect, SetFailover
from ..switch.status import switch_status
from ..switch.switch import Switch
from ..switch.warden import Endpoint
from ..timers import NEVER, Timers
from ..wire.ethernet import format_mac
from .interlock import Interlock
from .plan import Plan
from .protection import Protection

Work = Dict[str, List[Effect]]


class Fabric:
    """Give a switch its inputs, then call `finish` and carry out the work that it returns.

    Each `Barrier` in the work is to be answered, in order, with `barrier_passed`.
    """

    def __init__(self, plan: Plan) -> None:
        self.switches: dict[str, Switch] = {}
        self.protection: Protection | None = None
        if plan.protection:
            ruled_out = (
                "off: the lab has bridges that are not ours" if plan.has_foreign_bridges else ""
            )
            self.protection = Protection(self._port_name, self.switches, ruled_out)
        self.interlock = self.protection or Interlock(self._port_name)
        self._plan = plan
        self._timers: Timers[str] = Timers()

    @property
    def next_deadline(self) -> float:
        review_at = self.protection.review_at if self.protection else NEVER
        return min(self._timers.next_deadline, self.interlock.next_deadline, review_at)

    def add(self, switch: Switch, now: float, ours: bool = True, warm: bool = False) -> None:
        """A switch that is not `ours` stands in for a foreign bridge, and is left to itself."""
        self.switches[switch.name] = switch
        (self.interlock.regain_switch if warm else self.interlock.forget_switch)(switch.name)
        if self.protection:
            self.protection.start_over(switch.name)
        if ours and (self._plan.interlock or self.protection):
            switch.warden = self.interlock
        switch.reconfigure(now)

    def remove(self, name: str, now: float) -> Work:
        del self.switches[name]
        self.interlock.lose_switch(name)
        self._timers.stop(name)
        return self._settle([], now)

    def finish(self, switch: Switch, now: float) -> Work:
        return self._settle([switch], now)

    def barrier_passed(self, name: str, now: float) -> Work:
        self.interlock.barrier_passed(name)
        return self._settle([], now)

    def expire_timers(self, now: float) -> Work:
        due = [self.switches[name] for name in self._timers.expired(now)]
        for switch in due:
            switch.expire_timers(now)
        if self.interlock.next_deadline <= now:
            self.interlock.review_all()
        return self._settle(due, now)

    def is_ready(self, now: float) -> bool:
        return self.interlock.at_rest and all(s.is_ready(now) for s in self.switches.values())

    def status(self, now: float) -> dict[str, Any]:
        return {
            "ready": self.is_ready(now),
            **({"protection": self.protection.status()} if self.protection else {}),
            "switches": {name: switch_status(switch) for name, switch in self.switches.items()},
        }

    def wiring(self) -> dict[str, Any]:
        """Every switch's physical ports, and the sets of them that BPDUs have shown to be joined."""
        segments = {
            tuple(sorted((end.switch, self._wires(end)) for end in segment))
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

    def _wires(self, endpoint: Endpoint) -> tuple[int, ...]:
        switch = self.switches.get(endpoint.switch)
        port = switch.bridge_ports.get(endpoint.port) if switch else None
        return tuple(member.number for member in port.members) if port else ()

    def _settle(self, switches: list[Switch], now: float) -> Work:
        work: Work = {}
        while True:
            for switch in switches:
                effects = switch.finish(now)
                self._timers.start(switch.name, switch.next_deadline)
                if effects:
                    work.setdefault(switch.name, []).extend(effects)
                    if Barrier in map(type, effects):
                        self.interlock.barrier_sent(switch.name)
            if self.interlock.reviews or self.interlock.stale_vlans:
                switches = self._follow_up(now)
            elif not (switches := self._protect(now)):
                return work

    def _protect(self, now: float) -> list[Switch]:
        if self.protection is None:
            return []
        self.protection.schedule(now)
        if self.protection.review_at > now:
            return []
        touched, rules = self.protection.review(now), self.protection.detours.effects
        for name in rules.keys() & self.switches.keys():
            self.switches[name].outbox.stations += rules[name]
            self.switches[name].detoured.update(
                e.port for e in rules[name] if isinstance(e, SetFailover)
            )
            touched.add(name)
        rules.clear()
        for news in (self.protection.news, self.protection.detours.news):
            if news and self.switches:  # it is no one switch's, and any may pass it on
                messenger = min(touched or self.switches)
                self.switches[messenger].outbox.notices += news
                touched.add(messenger)
                news.clear()
        return [self.switches[name] for name in sorted(touched)]

    def _follow_up(self, now: float) -> list[Switch]:
        interlock, touched = self.interlock, {}
        while interlock.stale_vlans:
            vlan = interlock.stale_vlans.pop()
            for switch in self.switches.values():
                if switch.warden is interlock and switch.flush_stations(vlan, now):
                    touched[switch.name] = switch
        reviews, interlock.reviews = interlock.reviews, {}
        for name, vlan, port in reviews:
            if name in self.switches:
                touched[name] = self.switches[name]
                touched[name].review_port(vlan, port, now)
        return list(touched.values())

    def _port_name(self, endpoint: Endpoint) -> str:
        switch = self.switches.get(endpoint.switch)
        port = switch.bridge_ports.get(endpoint.port) if switch else None
        return f"{endpoint.switch}:{port.name if port else endpoint.port}"
