"""What a probe's answers say of its path: round trip, order and throughput."""

from __future__ import annotations

import math
import statistics
from bisect import bisect_left
from itertools import compress, zip_longest

from .probe_log import ProbeLog

_STEP, _MOST_POINTS = 0.1, 3000


def median_round_trip(log: ProbeLog, first: int, end: int) -> float | None:
    """Of the sends from `first` up to `end` that were answered."""
    delays = list(compress(log.delays[first:end], log.answers[first:end]))
    return round(statistics.median(delays), 6) if delays else None


def settled_round_trip(log: ProbeLog, first: int, end: int) -> float | None:
    """Of those after the last gap among them, which all took the path that was left."""
    gaps = log.gaps(first, end)
    first = gaps[-1][1] if gaps else first
    if not log.has_delays:
        return 0.0 if any(log.answers[first:end]) else None
    return median_round_trip(log, first, end)


def count_reordered(log: ProbeLog, first: int, end: int) -> int:
    """The answers that came after that of a later send, as RFC 4737 counts them."""
    earliest, count = math.inf, 0
    for number in reversed(range(first, end) if log.has_delays else ()):
        if log.answers[number]:
            arrival = log.sent[number] + log.delays[number]
            count += arrival > earliest
            earliest = min(earliest, arrival)
    return count


def round_trips(log: ProbeLog, origin: float) -> list[tuple[float, float | None]]:
    """The median of each tenth of a second, or of longer steps in a long run."""
    span = log.sent[-1] - log.sent[0]
    step = _STEP * max(math.ceil(span / _STEP / _MOST_POINTS), 1)
    points, first = [], 0
    while first < len(log.sent):
        start = math.floor(round((log.sent[first] - origin) / step, 6)) * step
        end = max(bisect_left(log.sent, origin + start + step - 1e-7), first + 1)
        points.append((round(start, 6), median_round_trip(log, first, end)))
        first = end
    return points


def throughput(log: ProbeLog, first: int, end: int, origin: float) -> list[tuple[float, float]]:
    rates = zip_longest(log.sent[first:end], log.bit_rates[first:end], fillvalue=0.0)
    return [(round(at - origin, 3), round(rate)) for at, rate in rates]
