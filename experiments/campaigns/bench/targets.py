"""What the benchmark holds us to. Every target is a comparison within one run."""

from __future__ import annotations

from typing import Iterator, NamedTuple, Sequence

from ....controller.json_types import Json
from ...results.stats import ratio_of_medians, worst

_LOSSLESS = ("restored", "root-restored", "planned")


class Ratio(NamedTuple):
    topology: str
    fault: str
    ours: str
    peer: str
    most: float


RATIOS = (
    *(
        Ratio(topology, "root", "protection", "ovs-rstp", 0.01)
        for topology in ("torus", "mesh", "fattree")
    ),
    Ratio("fattree", "each-link", "rstp", "ovs-rstp", 1.0),
    Ratio("triangle", "silent", "protection", "floor", 0.6),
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
    yield from _nothing_lost_or_repeated([cell for cell in found.values() if cell["protection"]])


def _nothing_lost_or_repeated(cells: Sequence[Json]) -> Iterator[Json]:
    for cell in (cell for cell in cells if cell["fault"] in _LOSSLESS):
        lossy = [loss for loss in cell["total_losses_s"] if loss != 0]
        measured = f"{len(lossy)} of {cell['trials']} trials lost frames"
        if lossy:
            most = worst(lossy)
            measured += (
                ", and one never healed" if most is None else f", at most {most * 1000:.1f} ms"
            )
        subject = f"{cell['topology']}, {cell['fault']}: {cell['contender']}"
        yield verdict(f"{subject} loses nothing", measured, not lossy)
    if cells:
        copies, trials = (sum(cell[key] for cell in cells) for key in ("duplicates", "trials"))
        yield verdict(
            "protection delivers no frame twice",
            f"{copies} duplicates in {trials} trials",
            not copies,
        )
