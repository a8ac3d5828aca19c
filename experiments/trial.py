"""Plays a lab's events on a network, and writes down what happened."""

from __future__ import annotations

from typing import Callable

from ..controller.console.errors import CommandError
from ..topologies.model import Event, Lab
from .event_figures import Played, describe_probe, measure_events
from .history import History
from .network import Json, Network
from .probe_log import ProbeLog

Progress = Callable[[str, float], None]

_POLL = 0.1
_PROGRESS_STEP = 1.0
_LEAD_IN = 0.2
# A probe's frame that arrives this often has gone round.
_COPIES_OF_A_LOOP = 3


def patience(lab: Lab) -> float:
    """How long to wait for ready: enough for several reconvergences in a row."""
    times = [t for switch in lab.switches.values() for t in switch.settings.vlan_times.values()]
    return 4 * max([50, *(t.max_age + 2 * t.forward_delay for t in times)]) + 100


def quiet_time(lab: Lab) -> float:
    """How long a silent fault can go unnoticed, while every switch still looks ready."""
    times = [t for switch in lab.switches.values() for t in switch.settings.vlan_times.values()]
    if lab.foreign_switches:  # they do not tell us that their information is ageing
        return max(t.max_age for t in times) + 3
    return 2 * max([2, *(t.hello for t in times)]) + 1


class Trial:
    """`progress` gets the present step and the protocol seconds since the start."""

    def __init__(self, network: Network, progress: Progress | None = None) -> None:
        self.network = network
        self.faults = network.faults
        self.origin = 0.0
        self._ready_at: float | None = None
        self._lab = network.lab
        self._progress = progress
        self._started = self._reported = network.now()
        self._step = "converging"
        self._played: list[Played] = []
        self._notices: list[Json] = []

    def run(self, phase: float = 0) -> Json:
        """`phase` puts off time 0, so that events fall elsewhere between two hellos."""
        lab = self._lab
        self.begin(phase)
        for event in lab.events:
            self.wait(self.origin + event.at)
            self.play(event)
        if lab.duration is not None:
            self.wait(self.origin + lab.duration)
        elif lab.events or lab.probes:
            self.settle()
        return {**self.finish(), "phase_s": round(phase, 6)}

    def begin(self, phase: float = 0) -> None:
        """Wait for ready, start the probes, and call that time 0."""
        network, probes = self.network, self._lab.probes
        ready = self.wait_until_ready()
        self._ready_at = network.now() if ready else None
        self.wait(network.now() + phase)
        network.introduce(list({host: None for p in probes for host in (p.source, p.target)}))
        network.start_probes(probes)
        self.wait(network.now() + _LEAD_IN)
        self.origin, self._step = network.now(), "running"

    def settle(self) -> None:
        self.wait(self.network.now() + quiet_time(self._lab))
        self.wait_until_ready()
        self.wait(self.network.now() + _LEAD_IN)

    def finish(self) -> Json:
        network, lab, origin, ready_at = self.network, self._lab, self.origin, self._ready_at
        logs = network.stop_probes()
        final = network.status()
        self._notices += network.take_notices()
        history = History(lab, self._notices, self.faults.changes)
        return {
            "converged_s": None if ready_at is None else history.convergence_time(ready_at),
            "loops": self._count_loops(history, logs),
            "duration_s": round(network.now() - origin, 6),
            "stalled_s": self._longest_stall(logs),
            "probes": [
                {**describe_probe(probe), **log.figures(0, len(log.sent), origin)}
                for probe, log in zip(lab.probes, logs)
            ],
            "events": measure_events(network, self._played, history, logs, origin),
            "final": final,
            "timeline": self._noted("state", "log"),
            "roots": self._noted("root_cost"),
            "protection": self._noted("pinned", "protects"),
        }

    def _noted(self, *keys: str) -> list[Json]:
        wanted = (notice for notice in self._notices if any(key in notice for key in keys))
        return [timed_from(self.origin, notice) for notice in wanted]

    def wait(self, until: float) -> None:
        while (now := self.network.now()) < until:
            if self._progress and now >= self._reported + _PROGRESS_STEP:
                self._progress(self._step, now - self._started)
                self._reported = now
            self.network.run_until(min(until, now + _PROGRESS_STEP))

    def wait_until_ready(self) -> bool:
        deadline = self.network.now() + patience(self._lab)
        while not self.network.is_ready():
            if self.network.now() >= deadline:
                return False
            self.wait(self.network.now() + _POLL)
        return True

    def play(self, event: Event) -> None:
        played = Played(event, self.network.now(), {})
        self._played.append(played)
        if event.action == "do":
            played.output = self._execute(event)
        else:
            self.faults.apply(event)
        self._step = f"after {event.action} {event.target}"

    def _execute(self, event: Event) -> Json:
        replies, refusal = [], {}
        for line in event.commands:
            try:
                replies.append(self.network.execute(event.target, line))
            except CommandError as error:
                refusal = {"error": f"{line}: {error}"}
                break
        self.network.execute(event.target, "end")
        return {"output": "\n".join(filter(None, replies)), **refusal}

    def _longest_stall(self, logs: list[ProbeLog]) -> float:
        """In real seconds: how late the latest probe left."""
        if self.network.simulated:
            return 0
        delays = (log.longest_pause() - p.interval for p, log in zip(self._lab.probes, logs))
        return round(max([0, *delays]) / self.network.speed, 6)

    def _count_loops(self, history: History, logs: list[ProbeLog]) -> int:
        # A foreign bridge's states are sampled, so a brief overlap of them proves nothing.
        shortest = self.network.foreign_sampling_time if self._lab.foreign_switches else 0
        stormed = any(max(log.answers, default=0) >= _COPIES_OF_A_LOOP for log in logs)
        return max(history.count_loops(shortest), int(stormed))


def timed_from(origin: float, notice: Json) -> Json:
    fields = {key: value for key, value in notice.items() if key not in ("time", "at_s")}
    return {"at_s": round(notice["time"] - origin, 6), **fields}
