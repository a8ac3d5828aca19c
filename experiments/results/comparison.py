"""Whether a new result is worse than an old one by more than noise."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from fractions import Fraction

from ...controller.json_types import Json
from ...topologies.labfile.units import parse_time
from ...topologies.problems import refuse
from .migrations import with_all_figures
from .series import Series, series
from .stats import Outages, interval, median
from .studies import cells_of

# A change must pass both to count: a share of the old median, and a stretch of real time.
_LEAST_SHARE, _LEAST_TIME = 0.05, 0.002
# With too few trials to show their own noise, a live figure is allowed this much more.
_ENOUGH_TRIALS, _SHARE_IF_FEW, _TIME_IF_FEW = 5, 0.1, 0.025


@dataclass(frozen=True)
class Change:
    """The times are medians. A change that is no figure, such as a new loop, has no trials."""

    what: str
    old_s: float | None
    new_s: float | None
    verdict: str
    old_trials: int = 0
    new_trials: int = 0
    old_never_healed: int = 0
    new_never_healed: int = 0


def compare(old: Json, new: Json, new_name: str) -> list[Change]:
    """Verdicts are same, better, worse, and missing from the new result."""
    if (old["backend"], old["speed"]) != (new["backend"], new["speed"]):
        raise refuse(new_name, "was run on another backend or at another speed: run both alike")
    before, after = series(with_all_figures(old)), series(with_all_figures(new))
    if not before.keys() & after.keys():
        raise refuse(new_name, "measures nothing that the old result does: compare runs of one lab")
    cells = (cell for result in (old, new) for _, cell in cells_of(result))
    probes = [p for cell in cells for p in cell["environment"].get("lab", {}).get("probes", [])]
    resolution = max([_LEAST_TIME * new["speed"], *(2 * parse_time(p["interval"]) for p in probes)])
    changes = []
    for what, was in before.items():
        now = after.get(what, Series())
        changes.append(_change(what, was.outages, now.outages, resolution, new))
        if was.total_losses and now.total_losses and (was.has_several_gaps or now.has_several_gaps):
            what += ", total loss"
            changes.append(_change(what, was.total_losses, now.total_losses, resolution, new))
    if _looped(new) and not _looped(old):
        changes.append(Change("a forwarding loop has appeared", None, None, "worse"))
    if _never_settled(new) and not _never_settled(old):
        changes.append(Change("the network no longer settles", None, None, "worse"))
    return changes


def _looped(result: Json) -> bool:
    return any(trial["loops"] for trial in result.get("trials", []))


def _never_settled(result: Json) -> bool:
    trials = result.get("trials", [])
    return any(trial.get("not_ready") or trial.get("converged_s", 0) is None for trial in trials)


def _change(what: str, old: Outages, new: Outages, resolution: float, result: Json) -> Change:
    counts = len(old), len(new), old.count(None), new.count(None)
    if not new:
        return Change(what, median(old), None, "missing", *counts)
    return Change(what, median(old), median(new), _judge(old, new, resolution, result), *counts)


def _judge(old: Outages, new: Outages, resolution: float, result: Json) -> str:
    """Never healing is worse than any outage, but healing more often excuses no slower median."""
    unhealed_before, unhealed_after = (Fraction(o.count(None), len(o)) for o in (old, new))
    if unhealed_after > unhealed_before:
        return "worse"
    if unhealed_after < unhealed_before:
        slower = _judge_medians(old, new, resolution, result) == "worse"
        return "worse" if slower else "better"
    healed_before, healed_after = ([s for s in o if s is not None] for o in (old, new))
    return (
        _judge_medians(healed_before, healed_after, resolution, result) if healed_before else "same"
    )


def _judge_medians(old: Outages, new: Outages, resolution: float, result: Json) -> str:
    before, after = median(old), median(new)
    if before is None or after is None:
        return "same"  # the share that never healed has told already
    margin, low, high = max(_LEAST_SHARE * before, resolution), after - before, after - before
    if min(len(old), len(new)) >= _ENOUGH_TRIALS:
        low, high = interval(new, old, operator.sub)
    elif result["backend"] == "live":
        margin = max(margin, _SHARE_IF_FEW * before, _TIME_IF_FEW * result["speed"])
    if after - before > margin and low > 0:
        return "worse"
    return "better" if before - after > margin and high < 0 else "same"
