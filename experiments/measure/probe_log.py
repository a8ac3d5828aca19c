"""What one probe sent and got back, and the figures that follow."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left

from ...topologies.labfile.scenario import SHORTEST_INTERVAL
from ..result_types import Answer, ProbePace, WindowFigures

MOST_COPIES = 255
MOST_GAPS = 1000
# In real seconds. An echo that takes longer has stalled, even if TCP shows no sign of a loss.
TCP_PATIENCE = 0.1

_LOSSES = re.compile(b"\0+")
_CONTEXT = 3


def pace_of(kind: str, interval: float, simulated: bool, speed: float) -> ProbePace:
    """How often a probe really sends, and the shortest outage that it cannot miss."""
    resolution = interval
    if not simulated:
        resolution = interval = max(interval, SHORTEST_INTERVAL * speed)
        if kind == "tcp":
            resolution = max(interval, TCP_PATIENCE * speed)
    return {"interval_s": round(interval, 6), "resolution_s": round(resolution, 6)}


class ProbeLog:
    def __init__(self) -> None:
        self.sent = array("d")
        self.answers = bytearray()
        self.delays = array("f")

    def record_sends(self, times: list[float], answers: int = 0) -> None:
        self.sent.extend(times)
        self.answers.extend(bytes([min(answers, MOST_COPIES)]) * len(times))
        self.delays.extend(array("f", [0]) * len(times))

    def record_answer(self, sequence: int, time: float) -> None:
        if sequence < len(self.sent) and self.answers[sequence] < MOST_COPIES:
            if not self.answers[sequence]:
                self.delays[sequence] = time - self.sent[sequence]
            self.answers[sequence] += 1

    def boundary(self, time: float, flight_time: float) -> int:
        """The first send that belongs to an event, which those still in flight do."""
        index = bisect_left(self.sent, time)
        while index and self.sent[index - 1] + self.delays[index - 1] > time:
            index -= 1
        first = index
        while first and not self.answers[first - 1]:
            first -= 1
            if self.sent[first] < time - flight_time:
                return index
        return first

    def longest_pause(self, first: int = 0) -> float:
        """The longest time from one send to the next, from the send `first` on."""
        sends = self.sent[first:]
        return max((later - earlier for earlier, later in zip(sends, sends[1:])), default=0)

    def first_awaited(self) -> int:
        """The send after the last one that was answered."""
        return len(self.answers.rstrip(b"\0"))

    def figures(
        self, first: int, end: int, origin: float, event_time: float | None = None
    ) -> WindowFigures:
        """Of the sends from `first` up to `end`, with times counted from `origin`.

        Recovery is counted from `event_time`, or else from `origin` too.
        """
        window = self.answers[first:end]
        runs = [match.span() for match in _LOSSES.finditer(self.answers, first, end)]
        lost = window.count(0)
        figures: WindowFigures = {
            "outage_s": 0.0,
            "total_loss_s": 0.0,
            "recovery_s": 0.0,
            "sent": len(window),
            "lost": lost,
            "duplicates": sum(window) - (len(window) - lost),
            "gap_count": len(runs),
            "gaps": [],
        }
        if not window or not window[-1]:
            figures["outage_s"] = figures["total_loss_s"] = figures["recovery_s"] = None
        elif runs:
            lengths = [self.sent[stop] - self.sent[start] for start, stop in runs]
            recovery = self.sent[runs[-1][1]] - (origin if event_time is None else event_time)
            figures["outage_s"] = round(max(lengths), 6)
            figures["total_loss_s"] = round(sum(lengths), 6)
            figures["recovery_s"] = round(max(recovery, 0.0), 6)
            start, stop = runs[lengths.index(max(lengths))]
            around = [
                *range(max(start - _CONTEXT, 0), start),
                *range(stop, min(stop + _CONTEXT, end)),
            ]
            figures["around"] = [self._reply(n, origin) for n in around if self.answers[n]]
        figures["gaps"] = [
            [self._time(start, origin), self._time(stop, origin) if stop < end else None]
            for start, stop in runs[:MOST_GAPS]
        ]
        return figures

    def _time(self, sequence: int, origin: float) -> float:
        return round(self.sent[sequence] - origin, 6)

    def _reply(self, sequence: int, origin: float) -> Answer:
        delay = round(self.delays[sequence], 6)
        return {"sequence": sequence, "at_s": self._time(sequence, origin), "delay_s": delay}
