"""Switches whose code has raised an exception: each is a problem, and is started again."""

from __future__ import annotations

import logging
from typing import Iterator

from ..protocols.timers import Timers
from .problems import Problems

logger = logging.getLogger("stplab")

KIND = "fault"
_LONGEST_PAUSE = 64.0
# A switch that has run this long since its restart is taken to be well.
_PROBATION = 60.0
_RESTART, _WELL = "restart", "well"


class Faults:
    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._pauses: dict[str, float] = {}
        self._timers: Timers[tuple[str, str]] = Timers()

    @property
    def next_deadline(self) -> float:
        return self._timers.next_deadline

    def note(self, name: str, error: Exception, now: float) -> None:
        """The first restart is at once. Each further one waits twice as long as the last."""
        pause = self._pauses.get(name, 0.0)
        self._pauses[name] = min(max(2 * pause, 1.0), _LONGEST_PAUSE)
        self._timers.start((_RESTART, name), now + pause)
        outcome = f"stopped {name}, so its ports were closed and it starts again"
        self._report(name, error, outcome, now + pause)

    def note_harmless(self, name: str, error: Exception, now: float) -> None:
        self._report(name, error, f"stopped a show command on {name}, which runs on", now)

    def due_to_restart(self, now: float) -> Iterator[str]:
        for timer, name in list(self._timers.expired(now)):
            if timer == _RESTART:
                yield name
            elif (_WELL, name) not in self._timers:
                self.forget(name)

    def forget(self, name: str) -> None:
        self._pauses.pop(name, None)
        self._timers.stop((_RESTART, name))
        self._timers.stop((_WELL, name))
        self._problems.clear(name, KIND)

    def _report(self, name: str, error: Exception, outcome: str, runs_from: float) -> None:
        logger.error("a fault in the code of %s", name, exc_info=error)
        self._timers.start((_WELL, name), runs_from + _PROBATION)
        self._problems.report(
            name,
            KIND,
            f"a fault in stplab ({error!r}) {outcome}. This clears after {_PROBATION:g} s without"
            " another. Please report it, with the traceback in the controller's log",
        )
