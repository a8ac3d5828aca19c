"""Plays a lab's events on a network, and writes down what happened."""

from __future__ import annotations

from typing import Any

from ...controller.console.errors import CommandError
from ...controller.json_types import Json
from ...topologies.model import Event, Lab, Probe
from ..backends.network import Network
from ..measure.history import History
from ..measure.probe_log import ProbeLog
from ..measure.readiness import END, START, reasons_not_ready
from ..measure.traffic import PROTECTION_KEYS
from ..progress import Progress
from ..result_types import TrialResult, Wait
from .event_figures import Played, measure_events, probe_figures

_POLL = 0.1
_PROGRESS_STEP = 1.0
_LEAD_IN = 0.2
# A network that changes without end can look ready between two changes.
_STAYS_READY = 2.0
# A probe's frame that arrives this often has gone round.
_COPIES_OF_A_LOOP = 3
# TCP doubles its timeout, so it retries within as long again as it has been stalled. The kernel's
# timers run up to an eighth late. The times are real seconds.
_TCP_LATENESS, _TCP_SHORTEST_WAIT, _TCP_LONGEST_TIMEOUT = 1.25, 1.0, 120.0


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
        self.origin = self._phase = 0.0
        self._ready_at: float | None = None
        self._lab = network.lab
        self._progress = progress
        self._started = self._reported = network.now()
        self._step = "converging"
        self._played: list[Played] = []
        self._notices: list[Json] = []
        self._logs: list[ProbeLog] = []
        self._not_ready: list[Wait] = []

    def run(self, phase: float = 0, patient: bool = True) -> TrialResult:
        """`phase` puts off time 0, so that events fall elsewhere between two hellos.

        Unless `patient`, a network that is on its way to ready at the end is not waited for.
        """
        lab = self._lab
        self.begin(phase)
        for event in lab.events:
            self.wait(self.origin + event.at)
            self.play(event)
        if lab.duration is not None:
            self.wait(self.origin + lab.duration)
        elif lab.events or lab.probes:
            self.settle()
        trial = self.finish()
        final = trial["final"]
        if not final["ready"] and not self._not_ready and (patient or final.get("problems")):
            self._see_it_settle()
        return {**trial, "not_ready": self._not_ready}

    def _see_it_settle(self) -> None:
        """Nothing more is measured. The probes go on, as traffic may be what unsettles it."""
        network, self._step = self.network, "measured, and settling"
        deadline = network.now() + patience(self._lab)
        network.start_probes(self._lab.probes)
        unready_at = network.now()
        while network.now() < unready_at + _STAYS_READY:
            if not network.is_ready():
                unready_at = network.now()
                if unready_at >= deadline:
                    self._give_up(END)
                    break
            self.wait(network.now() + _POLL)
        network.stop_probes()

    def begin(self, phase: float = 0) -> None:
        """Wait for ready, start the probes, and call that time 0."""
        network, probes = self.network, self._lab.probes
        self._ready_at = network.now() if self._insist_on_ready(START) else None
        self._phase = phase
        self.wait(network.now() + phase)
        network.introduce(list({host: None for p in probes for host in (p.source, p.target)}))
        self._logs = network.start_probes(probes)
        self.wait(network.now() + _LEAD_IN)
        self.origin, self._step = network.now(), "running"

    def settle(self) -> None:
        self.wait(self.network.now() + quiet_time(self._lab))
        self._insist_on_ready(self._step if self._played else END)
        ready_at = self.network.now()
        self.wait(ready_at + _LEAD_IN)
        for probe, log in zip(self._lab.probes, self._logs):
            self._await_next_try(probe, log, ready_at)

    def _insist_on_ready(self, when: str) -> bool:
        if self.wait_until_ready():
            return True
        self._give_up(when)
        return False

    def _give_up(self, when: str) -> None:
        why = reasons_not_ready(self.network.status())
        self._not_ready.append({"when": when, "waited_s": patience(self._lab), "why": why})

    def _await_next_try(self, probe: Probe, log: ProbeLog, ready_at: float) -> None:
        """A probe has not failed to recover until it has tried the settled network."""
        network, awaited = self.network, log.first_awaited()
        deadline = ready_at + probe.interval
        if probe.kind == "tcp" and awaited < len(log.answers):
            timeout = min(ready_at - log.sent[awaited], _TCP_LONGEST_TIMEOUT * network.speed)
            deadline += _TCP_LATENESS * timeout + _TCP_SHORTEST_WAIT * network.speed
        while network.now() < deadline and log.first_awaited() == awaited < len(log.answers):
            self.wait(network.now() + _POLL)

    def finish(self) -> TrialResult:
        network, lab, origin, ready_at = self.network, self._lab, self.origin, self._ready_at
        logs = network.stop_probes()
        final = network.status()
        self._notices += network.take_notices()
        restarts = [
            p.time
            for p in self._played
            if (p.event.action, p.event.target) == ("controller", "start")
        ]
        history = History(lab, self._notices, self.faults.changes, restarts)
        return {
            "converged_s": None if ready_at is None else history.convergence_time(ready_at),
            "loops": self._count_loops(history, logs),
            "not_ready": list(self._not_ready),
            "phase_s": round(self._phase, 6),
            "duration_s": round(network.now() - origin, 6),
            "stalled_s": self._longest_stall(logs),
            "probes": [
                probe_figures(probe, network, log.figures(0, len(log.sent), origin))
                for probe, log in zip(lab.probes, logs)
            ],
            "events": measure_events(network, self._played, history, logs, origin),
            "final": final,
            "timeline": self._noted("state", "log"),
            "roots": self._noted("root_cost"),
            "protection": self._noted(*PROTECTION_KEYS),
            "failures": [],
        }

    def _noted(self, *keys: str) -> list[Any]:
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
