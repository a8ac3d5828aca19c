"""The live view of a lab, whose links a click cuts and mends."""

from __future__ import annotations

import time
from collections import deque

from ....controller.json_types import Json
from ....topologies.model import Event
from ...backends.network import Network
from ...trials.event_figures import describe_event, describe_probe
from ..story.replay import MOST_PROBES
from ..story.story import Story
from ..tables import probe_name, provenance
from .feed import Feed, Refusal

_LONGEST_ADVANCE = 60
_MOST_UNREAD = 10_000
_REACTION = 0.1
_STATUS_PERIOD = 2


class LabFeed(Feed):
    """It reads the network's notices, so the prompt gets them from here."""

    def __init__(self, network: Network) -> None:
        lab, probes = network.lab, network.lab.probes[:MOST_PROBES]
        run = {
            "backend": "sim" if network.simulated else "live",
            "speed": network.speed,
            "environment": network.environment(),
        }
        names = [probe_name(describe_probe(probe)) for probe in probes]
        description = {
            "title": lab.name,
            "simulated": network.simulated,
            "provenance": provenance(run),
            "can_act": True,
            "probes": [{"name": name, "from": p.source} for name, p in zip(names, probes)],
        }
        super().__init__(Story(lab, probes), description)
        # A foreign bridge's states are sampled, so a brief overlap of them proves nothing.
        self._story.shows_loops = not (lab.interlock or lab.foreign_switches)
        self._network = network
        self._lock = network.turn
        self._events_seen = 0
        self._status_due = 0.0
        self._unread: deque[Json] = deque(maxlen=_MOST_UNREAD)

    def take_notices(self) -> list[Json]:
        with self._lock:
            self.catch_up()
            notices = list(self._unread)
            self._unread.clear()
        return notices

    def act(self, order: Json) -> None:
        action, link, seconds = (order.get(key) for key in ("action", "link", "seconds"))
        with self._lock:
            if action in ("cut", "mend"):
                self._work_on(link, ("down",) if action == "cut" else ("up", "mend"))
            elif action != "advance" or not self._network.simulated:
                raise Refusal("an action is cut or mend, or in the simulator advance")
            elif isinstance(seconds, (int, float)) and 0 <= seconds <= _LONGEST_ADVANCE:
                self._network.run_until(self._now() + seconds)
            else:
                raise Refusal(f'"seconds" is a number from 0 to {_LONGEST_ADVANCE}')
            self.catch_up()

    def _work_on(self, link: object, actions: tuple[str, ...]) -> None:
        links, faults = self._network.lab.links, self._network.faults
        if type(link) is not int or not 0 <= link < len(links):
            raise Refusal(f'"link" is a number from 0 to {len(links) - 1}')
        for name in faults.powerless.intersection(end.node for end in links[link].ends):
            raise Refusal(f'{name} is powered off: type "power-on {name}" at the prompt')
        for action in actions:
            if _changes_something(action, faults.fault_on(link)):
                faults.apply(Event(0, action, str(links[link].ends[0]), link))
        if self._network.simulated:
            self._network.run_until(self._now() + _REACTION)

    def _now(self) -> float:
        return self._network.now()

    def _look(self) -> tuple[list[Json], bool]:
        ready = self._network.is_ready()
        self._look_for_problems(ready)
        notices = self._network.take_notices()
        self._unread += notices
        applied = self._network.faults.applied[self._events_seen :]
        self._events_seen += len(applied)
        events = [{"time": time, **describe_event(event)} for time, event in applied]
        return [*events, *notices], ready

    def _look_for_problems(self, ready: bool) -> None:
        """A whole status is dear, so none is asked for in the first moments of a failover."""
        now = time.monotonic()
        if ready:
            self._problems, self._status_due = [], now + _STATUS_PERIOD
        elif now >= self._status_due:
            self._problems = self._network.status().get("problems", [])
            self._status_due = now + _STATUS_PERIOD


def _changes_something(action: str, fault: str | None) -> bool:
    if action == "down":
        return fault != "down"
    if action == "up":
        return fault == "down"
    return fault is not None
