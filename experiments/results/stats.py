"""All statistics are taken here. A trial that never healed is None, and ranks above every number."""

from __future__ import annotations

import math
import random
import statistics
from typing import Callable, Optional, Sequence

from ...controller.json_types import Json

Outages = Sequence[Optional[float]]

_RESAMPLES = 2000
CONFIDENCE = 0.95


def ranked(outages: Outages) -> list[float]:
    return sorted(math.inf if outage is None else outage for outage in outages)


def finite(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None


def median(values: Outages) -> float | None:
    """Of an even count, the mean of the middle two. None if either of those is."""
    return finite(statistics.median(ranked(values)))


def worst(values: Outages) -> float | None:
    return finite(ranked(values)[-1])


def summarise(outages: Outages) -> Json:
    values = ranked(outages)
    return {
        "trials": len(values),
        "never_healed": values.count(math.inf),
        "median_s": median(outages),
        # By nearest rank, so that it is a figure that some trial had.
        "p95_s": finite(values[math.ceil(0.95 * len(values)) - 1]),
        "max_s": worst(outages),
    }


def median_interval(values: Outages) -> tuple[float | None, float | None, float]:
    """Two of the values between which the true median lies, and how surely, whatever their spread.

    They are the closest that make it 95% sure, or of too few values the least and the greatest.
    """
    ordered, count = ranked(values), len(values)
    rank, ways, outside = 0, 1, 1
    while (
        1 - 2 * (outside + (ways := ways * (count - rank) // (rank + 1))) / 2**count >= CONFIDENCE
    ):
        rank, outside = rank + 1, outside + ways
    return finite(ordered[rank]), finite(ordered[-1 - rank]), round(1 - 2 * outside / 2**count, 4)


def interval(
    ours: Outages, theirs: Outages, combine: Callable[[float, float], float]
) -> tuple[float, float]:
    """A seeded bootstrap's 95% interval for a function of the two medians."""
    generator, samples = random.Random(0), (ranked(ours), ranked(theirs))
    values = []
    for _ in range(_RESAMPLES):
        one, other = (statistics.median(generator.choices(s, k=len(s))) for s in samples)
        values.append(combine(one, other))
    values = sorted(math.inf if math.isnan(value) else value for value in values)
    tail = round(_RESAMPLES * (1 - CONFIDENCE) / 2)
    return values[tail], values[-1 - tail]


def quotient(one: float, other: float) -> float:
    return one / other if other else math.inf if one else 1.0


def ratio_of_medians(ours: Outages, theirs: Outages) -> Json:
    value = quotient(statistics.median(ranked(ours)), statistics.median(ranked(theirs)))
    return {
        "ratio": finite(value),
        "interval": [finite(end) for end in interval(ours, theirs, quotient)],
    }
