"""Statistics of outages. A trial that never healed is None, and ranks above every number."""

from __future__ import annotations

import math
import random
import statistics
from collections import defaultdict
from typing import Callable, Optional, Sequence

from .network import Json

Outages = Sequence[Optional[float]]

_RESAMPLES = 2000
_CONFIDENCE = 0.95


def ranked(outages: Outages) -> list[float]:
    return sorted(math.inf if outage is None else outage for outage in outages)


def finite(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None


def summarise(outages: Outages) -> Json:
    values = ranked(outages)
    return {
        "trials": len(values),
        "never_healed": values.count(math.inf),
        "median_s": finite(statistics.median(values)),
        "p95_s": finite(values[math.ceil(0.95 * len(values)) - 1]),
        "max_s": finite(values[-1]),
    }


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
    tail = round(_RESAMPLES * (1 - _CONFIDENCE) / 2)
    return values[tail], values[-1 - tail]


def quotient(one: float, other: float) -> float:
    return one / other if other else math.inf if one else 1.0


def ratio_of_medians(ours: Outages, theirs: Outages) -> Json:
    value = quotient(statistics.median(ranked(ours)), statistics.median(ranked(theirs)))
    return {
        "ratio": finite(value),
        "interval": [finite(end) for end in interval(ours, theirs, quotient)],
    }


def series(result: Json) -> dict[str, list[float | None]]:
    """A result's outages, by what was measured."""
    if "cells" in result:
        return {
            "{topology}, {fault}: {contender}".format(**c): c["outages_s"]
            for c in result["cells"]
            if c["outages_s"]
        }
    found: defaultdict[str, list[float | None]] = defaultdict(list)
    for trial in result["trials"]:
        repeats: defaultdict[str, int] = defaultdict(int)
        for event in trial["events"]:
            for probe in (probe for probe in event["probes"] if probe["sent"]):
                label = "{action} {target}: {kind} {from} > {to}".format(**{**event, **probe})
                repeats[label] += 1
                found[label + f" ({repeats[label]})" * (repeats[label] > 1)].append(
                    probe["outage_s"]
                )
    return dict(found)
