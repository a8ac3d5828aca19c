"""The switches of one controller behind a single deadline. Both backends drive this."""

from __future__ import annotations

from typing import Any, Dict, List

from ..switch.effects import BpduHeard, Effect, PortLeft
from ..switch.status import switch_status
from ..switch.switch import Switch
from ..timers import Timers

Work = Dict[str, List[Effect]]


class Fabric:
    """Give a switch its inputs, then call `finish` and carry out the work that it returns."""

    def __init__(self) -> None:
        self.switches: dict[str, Switch] = {}
        self._timers: Timers[str] = Timers()

    @property
    def next_deadline(self) -> float:
        return self._timers.next_deadline

    def add(self, switch: Switch, now: float) -> None:
        self.switches[switch.name] = switch
        switch.reconfigure(now)

    def remove(self, name: str, now: float) -> Work:
        del self.switches[name]
        self._timers.stop(name)
        return {}

    def finish(self, switch: Switch, now: float) -> Work:
        effects = [e for e in switch.finish(now) if not isinstance(e, (BpduHeard, PortLeft))]
        self._timers.start(switch.name, switch.next_deadline)
        return {switch.name: effects}

    def barrier_passed(self, name: str, now: float) -> Work:
        return {}

    def expire_timers(self, now: float) -> Work:
        work: Work = {}
        for name in self._timers.expired(now):
            switch = self.switches[name]
            switch.expire_timers(now)
            for owner, effects in self.finish(switch, now).items():
                work.setdefault(owner, []).extend(effects)
        return work

    def is_ready(self, now: float) -> bool:
        return all(switch.is_ready(now) for switch in self.switches.values())

    def status(self, now: float) -> dict[str, Any]:
        return {
            "ready": self.is_ready(now),
            "switches": {name: switch_status(switch) for name, switch in self.switches.items()},
        }
