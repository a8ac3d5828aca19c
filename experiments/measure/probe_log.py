"""What one probe sent and got back, and the figures that follow."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left

from ...topologies.labfile.scenario import SHORTEST_INTERVAL
from ..result_types import Answer, ProbePace, WindowFigures
from .background_loss import BackgroundLoss

MOST_COPIES = 255
MOST_GAPS = 1000
# In real seconds. An echo that takes longer has stalled, even if TCP shows no sign of a loss.
TCP_PATIENCE = 0.1

_NO_BACKGROUND_LOSS = BackgroundLoss()
_CONTEXT = 3


def pace_of(kind: str, interval: float, simulated: bool, speed: float) -> ProbePace:
    """How often a probe really sends, and the shortest outage that it cannot miss."""
    resolution = interval
    if not simulated:
        resolution = interval = max(interval, SHORTEST_INTERVAL * speed)
        if kind == "tcp":
            resolution = max(interval, TCP_PATIENCE * speed)
    if kind == "iperf":  # an outage shows only if it covers a whole interval
        interval *= 1 if simulated else speed
        resolution = 2 * interval
    return {"interval_s": round(interval, 6), "resolution_s": round(resolution, 6)}


class ProbeLog:
    """A send of iperf is one interval of its stream, and is answered if any of that arrived."""

    def __init__(self, background: BackgroundLoss = _NO_BACKGROUND_LOSS) -> None:
        self.sent = array("d")
        self.answers = bytearray()
        self.delays = array("d")
        self.bit_rates = array("d")
        self.has_delays = False
        self._background = background

    @property
    def shortest_gap(self) -> int:
        """Fewer unanswered sends in a row are the links' own loss."""
        return self._background.shortest_gap(self.answers)

    def record_sends(self, times: list[float], answers: int = 0, delay: float = 0) -> None:
        """`sent` grows last, since another thread may be reading."""
        self.answers.extend(bytes([min(answers, MOST_COPIES)]) * len(times))
        self.delays.extend(array("d", [delay]) * len(times))
        self.sent.extend(times)
        self.has_delays |= delay > 0

    def record_answer(self, sequence: int, time: float) -> None:
        if sequence < len(self.sent) and self.answers[sequence] < MOST_COPIES:
            if not self.answers[sequence]:
                self.delays[sequence] = time - self.sent[sequence]
                self.has_delays |= time > self.sent[sequence]
            self.answers[sequence] += 1

    def record_bit_rate(self, sequence: int, bits_a_second: float) -> None:
        self.bit_rates.extend([0.0] * (sequence + 1 - len(self.bit_rates)))
        self.bit_rates[sequence], self.answers[sequence] = bits_a_second, bits_a_second > 0

    def forget_answers(self, sequence: int) -> None:
        self.answers[sequence] = 0
        self.delays[sequence] = 0
        if sequence < len(self.bit_rates):
            self.bit_rates[sequence] = 0

    def boundary(self, time: float, flight_time: float) -> int:
        """The first send that belongs to an event, which those still in flight do.

        Losses that began too long before it are of an earlier fault.
        """
        index = bisect_left(self.sent, time)
        while index and self.sent[index - 1] + self.delays[index - 1] > time:
            index -= 1
        first = index
        while first and not self._was_answered_by(first - 1, time):
            first -= 1
            if not self.answers[first] and self.sent[first] < time - flight_time:
                return index
        return first

    def _was_answered_by(self, sequence: int, time: float) -> bool:
        return bool(self.answers[sequence]) and self.sent[sequence] + self.delays[sequence] <= time

    def gaps(self, first: int, end: int) -> list[tuple[int, int]]:
        """The runs of losses among these sends. One that goes on beyond them counts as a whole."""
        shortest = self.shortest_gap
        losses = re.compile(b"\0{%d,}" % shortest)
        runs = (
            m.span()
            for m in losses.finditer(self.answers, max(first - shortest, 0), end + shortest)
        )
        clipped = ((max(start, first), min(stop, end)) for start, stop in runs)
        return [(start, stop) for start, stop in clipped if start < stop]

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
        runs = self.gaps(first, end)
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
        if self._background.share:
            figures["background_lost"] = lost - sum(stop - start for start, stop in runs)
        if not window or (runs and runs[-1][1] == end):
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
