"""Keeps a fault in stplab's own code from ending a thread that the controller depends on."""

from __future__ import annotations

import logging
import time
from typing import Any, Callable

from ..fabric.problems import Problems

logger = logging.getLogger("stplab")

SUBJECT, KIND = "controller", "controller-fault"
# In real seconds: how long it stays a problem, and how long one place logs no other traceback.
_PROBATION = 60.0


class Containment:
    def __init__(self, problems: Problems, clock: Callable[[], float] = time.monotonic) -> None:
        self._problems = problems
        self._clock = clock
        self._logged_at: dict[str, float] = {}
        self._last_fault: float | None = None

    def run(self, action: Callable[..., Any], *arguments: Any) -> Any:
        """What the action returns, or None if it raised."""
        try:
            return action(*arguments)
        except Exception as error:
            self.note(error)
            return None

    def note(self, error: Exception) -> None:
        now = self._last_fault = self._clock()
        place = _origin(error)
        if place not in self._logged_at or now - self._logged_at[place] >= _PROBATION:
            self._logged_at[place] = now
            logger.error("a fault in stplab; the controller carries on", exc_info=error)
        self._problems.report(
            SUBJECT,
            KIND,
            f"a fault in stplab ({error!r}) cut short some of the controller's work. This clears"
            f" after {_PROBATION:g} s without another. Please report it, with the traceback in the"
            " controller's log",
        )

    def review(self) -> None:
        if self._last_fault is not None and self._clock() - self._last_fault >= _PROBATION:
            self._last_fault = None
            self._problems.clear(SUBJECT, KIND)


def _origin(error: Exception) -> str:
    trace = error.__traceback__
    while trace is not None and trace.tb_next is not None:
        trace = trace.tb_next
    return f"{trace.tb_frame.f_code.co_filename}:{trace.tb_lineno}" if trace else repr(error)
