"""Gives the driver its clock, alarm, recording and state file, on eventlet's one thread."""

from __future__ import annotations

import logging
from typing import Any, Callable

from .clock import Clock
from .framework import hub
from .openflow.driver import Driver
from .options import Options
from .recording import Recorder
from .state_file import StateFile
from .timers import NEVER

logger = logging.getLogger("stplab")


class Runtime:
    def __init__(self, options: Options, send: Callable[[int, bytes], None]) -> None:
        self.clock = Clock(options.speed)
        self.driver = Driver(options.plan, send, options.speed, options.flow_cache)
        self.active = False
        self.reload_wanted = False
        self._options = options
        self._state = StateFile(options.state) if options.state else None
        self._recorder = Recorder(options.record, self.driver) if options.record else None
        self._alarm: Any = None
        self._alarm_at = NEVER
        self._saved_revision = self.driver.supervisor.revision

    def feed(self, name: str, *arguments: Any) -> Any:
        """Give the driver an input, by the name of its method and without the time."""
        arguments = (*arguments, self.clock.now())
        try:
            outcome = getattr(self.driver, name)(*arguments)
            if self._recorder:
                self._recorder.note(name, arguments)
            return outcome
        finally:
            # What the input led to is only queued, and leaves once this thread yields.
            if self.driver.supervisor.must_save:
                self._save()
            self._set_alarm()

    def keep_house(self, on_promotion: Callable[[], None]) -> None:
        """Runs for good, and is the heartbeat by which the clock knows of a stall."""
        while True:
            self.clock.now()
            if not self.active and self.try_to_take_over():
                on_promotion()
            if self.clock.take_stall():
                logger.warning("the controller was stalled; its timers stood still meanwhile")
                self.feed("stall_ended")
            if self.reload_wanted:
                self._reload()
            self._save()
            hub.sleep(self.clock.heartbeat / 2)

    def try_to_take_over(self) -> bool:
        self.active = self._state is None or self._state.try_to_lock()
        if self.active and self._state:
            self.feed("take_over", self._state.load())
        return self.active

    def _save(self) -> None:
        supervisor = self.driver.supervisor
        is_due = supervisor.must_save or supervisor.revision != self._saved_revision
        supervisor.must_save, self._saved_revision = False, supervisor.revision
        if self._state and self.active and is_due:
            self._state.save(supervisor.state())

    def _reload(self) -> None:
        self.reload_wanted = False
        try:
            plan = self._options.read_plan() if self._options.read_plan else None
        except Exception as error:  # whatever a lab file or a user's Topo raises
            logger.error("the lab was not reloaded, and the old settings run on:\n%s", error)
            return
        if plan is not None:
            self.feed("reload", plan)
        logger.info("the lab was reloaded" if plan else "there is no lab to reload")

    def _set_alarm(self) -> None:
        deadline = self.driver.next_deadline
        if deadline < self._alarm_at:
            if self._alarm is not None:
                self._alarm.cancel()
            delay = max(0, deadline - self.clock.now()) / self._options.speed
            self._alarm, self._alarm_at = hub.spawn_after(delay, self._on_alarm), deadline

    def _on_alarm(self) -> None:
        self._alarm, self._alarm_at = None, NEVER
        self.feed("expire_timers")
