"""A change of the datapaths that takes several steps, with a wait for the switches after each."""

from __future__ import annotations

from typing import Collection, Iterator, NamedTuple

from ...protocols.timers import NEVER
from ...switch.effects import MoveStep
from ...switch.forwarding_policy import VlanPort
from .repair import Mending
from .steering import Steering


class Wait(NamedTuple):
    """For these switches' barriers, and then for so long. An empty one only ends the step."""

    switches: Collection[str] = ()
    seconds: float = 0


Steps = Iterator[Wait]


class Move:
    """It is to be given up if a link that it `relies_on` stops working."""

    def __init__(self, steps: Steps, relies_on: Collection[tuple[VlanPort, ...]] = ()) -> None:
        self.relies_on = relies_on
        self.deadline = NEVER
        self.has_ended = self.is_spoilt = False
        self._steps = steps
        self._awaited: list[str] = []
        self._seconds = 0.0

    def advance(self, steering: Steering) -> bool:
        """Takes the next step, if the wait is over. Tells whether it was."""
        while self._awaited and not steering.interlock.awaits_barrier(self._awaited[-1]):
            self._awaited.pop()
        if self._awaited:
            return False
        self.deadline = min(self.deadline, steering.now + self._seconds)
        if steering.now < self.deadline:
            return False
        wait = next(self._steps, None)
        self.deadline, self.has_ended = NEVER, wait is None
        if wait is not None:
            self._awaited, self._seconds = sorted(wait.switches), wait.seconds
        return True


def mend(steering: Steering, mending: Mending, vlans: Collection[int]) -> Steps:
    """The interlock holds each opening until the closings that it needs are confirmed."""
    if mending.opening:
        steering.announce(MoveStep.REPAIR, _failure_in_words(steering, mending))
    steering.order(mending.closing, forwards=False)
    yield Wait()
    if steering.order(mending.opening, forwards=True):
        steering.relearn(vlans)


def _failure_in_words(steering: Steering, mending: Mending) -> str:
    cables = {(link.ports[0].switch, link.ports[0].port): link for link in mending.failed}
    if not cables:
        return "it has parts that a working link can join"
    first = "-".join(map(steering.interlock.port_name, next(iter(cables.values())).ports))
    others = f", nor for {len(cables) - 1} more" if len(cables) > 1 else ""
    return f"no detour works for the failed link {first}{others}"
