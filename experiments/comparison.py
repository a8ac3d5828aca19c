"""Whether a new result is worse than an old one by more than noise."""

from __future__ import annotations

import math
import operator
import statistics
from dataclasses import dataclass

from ..topologies.problems import refuse
from ..topologies.units import parse_time
from .figures import Outages, finite, interval, ranked, series
from .network import Json

# A change must pass both to count: a share of the old median, and a stretch of real time.
_LEAST_SHARE, _LEAST_TIME = 0.05, 0.002
# With too few trials to show their own noise, a live figure is allowed this much more.
_ENOUGH_TRIALS, _SHARE_IF_FEW, _TIME_IF_FEW = 5, 0.1, 0.025


@dataclass(frozen=True)
class Change:
    what: str
    old_s: float | None
    new_s: float | None
    verdict: str


def compare(old: Json, new: Json, new_name: str) -> list[Change]:
    """Verdicts are same, better, worse, and missing from the new result."""
    if (old["backend"], old["speed"]) != (new["backend"], new["speed"]):
        raise refuse(new_name, "was run on another backend or at another speed: run both alike")
    before, after = series(old), series(new)
    if not before.keys() & after.keys():
        raise refuse(new_name, "measures nothing that the old result does: compare runs of one lab")
    probes = [
        p for result in (old, new) for p in result["environment"].get("lab", {}).get("probes", [])
    ]
    resolution = max([_LEAST_TIME * new["speed"], *(2 * parse_time(p["interval"]) for p in probes)])
    changes = []
    for what, outages in before.items():
        verdict = _judge(outages, after[what], resolution, new) if what in after else "missing"
        changes.append(Change(what, _median(outages), _median(after.get(what, [None])), verdict))
    if _looped(new) and not _looped(old):
        changes.append(Change("a forwarding loop has appeared", None, None, "worse"))
    return changes


def _median(outages: Outages) -> float | None:
    return finite(statistics.median(ranked(outages)))


def _looped(result: Json) -> bool:
    return any(trial["loops"] for trial in result.get("trials", []))


def _judge(old: Outages, new: Outages, resolution: float, result: Json) -> str:
    if (None in old) != (None in new):
        return "worse" if None in new else "better"
    before, after = (statistics.median(ranked(outages)) for outages in (old, new))
    if math.isinf(before) or math.isinf(after):
        return "same" if before == after else "worse" if after > before else "better"
    margin, low, high = max(_LEAST_SHARE * before, resolution), after - before, after - before
    if min(len(old), len(new)) >= _ENOUGH_TRIALS:
        low, high = interval(new, old, operator.sub)
    elif result["backend"] == "live":
        margin = max(margin, _SHARE_IF_FEW * before, _TIME_IF_FEW * result["speed"])
    if after - before > margin and low > 0:
        return "worse"
    return "better" if before - after > margin and high < 0 else "same"
