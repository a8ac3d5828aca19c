"""The share of failures from which each contender had recovered by a given time."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, Sequence

from .contenders import Contender, joined, labels_of, left_out, title_of
from .style import TimeScale, add_legend, line_style, marker, new_figure, wrapped


def draw_cdf(contenders: Sequence[Contender]) -> Any:
    """A benchmark gets a panel for each topology and fault."""
    panels: defaultdict[str, defaultdict[str, list[float | None]]]
    panels = defaultdict(lambda: defaultdict(list))
    labels = labels_of(contenders)
    for label, contender in zip(labels, contenders):
        panels[contender.case][label] += contender.outages
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    legends = {
        label: _with_counts(label, [o for curves in panels.values() for o in curves.get(label, ())])
        for label in numbers
    }
    figure, all_axes = new_figure(len(panels), legends.values())
    scale = TimeScale(outage for contender in contenders for outage in contender.outages)
    handles = {}
    for axes, (case, curves) in zip(all_axes, panels.items()):
        for label, outages in curves.items():
            handles[legends[label]] = _draw_curve(axes, scale, outages, numbers[label])
        scale.apply(axes, "x", "Outage")
        axes.set(ylim=(0, 1.04), yticks=[0, 0.25, 0.5, 0.75, 1], ylabel="Share of failures (CDF)")
        axes.set_title(
            wrapped(case or joined(title_of(contenders), left_out(contenders))), fontsize=7
        )
    add_legend(all_axes[-1], handles)
    return figure


def _draw_curve(axes: Any, scale: TimeScale, outages: list[float | None], number: int) -> Any:
    """It ends below 1 by the share that never recovered, with a cross at "never"."""
    times = sorted(scale.place(outage) for outage in outages if outage is not None)
    shares = [count / len(outages) for count in range(len(times) + 1)]
    style, never = line_style(number), scale.place(None)
    across, up = [times[0] if times else scale.place(0), *times], shares
    if None in outages:
        across, up = [*across, never], [*up, up[-1]]
        axes.plot(never, up[-1], "x", color=style["color"], markersize=6, clip_on=False)
    middle = {"marker": marker(number), "markevery": [(len(times) + 1) // 2] if times else []}
    return axes.plot(across, up, drawstyle="steps-post", **style, **middle)[0]


def _with_counts(label: str, outages: list[float | None]) -> str:
    never = f", {outages.count(None)} never recovered" if None in outages else ""
    return f"{label} (n={len(outages)}{never})"
