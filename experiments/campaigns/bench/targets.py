"""What the benchmark holds us to. Every target is a comparison within one run."""

from __future__ import annotations

from typing import Iterator, NamedTuple, Sequence

from ....controller.json_types import Json
from ...results.stats import ratio_of_medians, worst

_SLOWEST_RAPID_TRIAL = 0.1


class Ratio(NamedTuple):
    topology: str
    fault: str
    ours: str
    peer: str
    most: float


RATIOS = (
    Ratio("triangle", "direct", "uplinkfast", "floor", 1.5),
    Ratio("triangle", "direct", "rstp", "ovs-rstp", 1.0),
    Ratio("triangle", "indirect", "rstp", "ovs-rstp", 1.0),
    Ratio("ring", "direct", "rstp", "ovs-rstp", 1.5),
    *(
        Ratio(topology, "each-link", ours, peer, most)
        for topology in ("triangle", "ring", "fattree")
        for ours in ("protection", "protection-alone")
        for peer, most in (("floor", 1.2), ("ovs-rstp", 1.0))
    ),
    Ratio("triangle", "silent", "protection", "rstp", 0.01),
    Ratio("triangle", "one-way", "protection", "rstp", 0.01),
)


def verdict(target: str, measured: str, met: bool, **figures: object) -> Json:
    return {"target": target, "measured": measured, "met": met, **figures}


def judge(cells: Sequence[Json]) -> Iterator[Json]:
    """Of total losses, against the peer's healed trials. A target whose cells were not run is left out."""
    found = {(c["topology"], c["fault"], c["contender"]): c for c in cells if c["trials"]}
    for ratio in RATIOS:
        ours, peer = (
            found.get((ratio.topology, ratio.fault, name)) for name in (ratio.ours, ratio.peer)
        )
        healed = [loss for loss in peer["total_losses_s"] if loss is not None] if peer else []
        if ours is None or not healed:
            continue
        figures, subject = (
            ratio_of_medians(ours["total_losses_s"], healed),
            f"{ratio.topology}, {ratio.fault}: {ratio.ours}",
        )
        value, low, high = (
            "unbounded" if v is None else f"{v:.3g}"
            for v in (figures["ratio"], *figures["interval"])
        )
        met = (
            figures["ratio"] is not None
            and figures["ratio"] <= ratio.most
            and not ours["never_healed"]
        )
        measured = f"{value} x (95%: {low} to {high}; {ours['trials']} trials, {ours['never_healed']} never healed)"
        yield verdict(
            f"{subject} at most {ratio.most:g} x {ratio.peer}, and always heals",
            measured,
            met,
            **figures,
        )
        if (ratio.topology, ratio.ours) == ("triangle", "rstp"):
            slowest = worst(ours["total_losses_s"])
            shown = "one never healed" if slowest is None else f"{slowest * 1000:.1f} ms"
            yield verdict(
                f"{subject} never over 100 ms",
                shown,
                slowest is not None and slowest <= _SLOWEST_RAPID_TRIAL,
            )
