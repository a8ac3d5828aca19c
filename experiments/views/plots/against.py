"""The median outage, with its interval, against a parameter that was varied."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any, Sequence

from ....topologies.labfile.units import parse_rate, parse_time
from ...results.stats import CONFIDENCE, median, median_interval
from .contenders import Contender, joined, labels_of, left_out, title_of
from .style import TimeScale, add_legend, line_style, literal, marker, new_figure, wrapped

_BARE = re.compile(r"[0-9]*\.?[0-9]+")
_RATIO_FOR_A_LOG_AXIS = 30


def varied_parameters(contenders: Sequence[Contender]) -> list[str]:
    """Those that every contender has. Amounts come first, and then those with the most values."""
    values = {
        name: list({contender.conditions[name] for contender in contenders})
        for name in contenders[0].conditions
        if all(name in contender.conditions for contender in contenders)
    }
    varied = [name for name in values if len(values[name]) > 1]
    return sorted(varied, key=lambda name: (not _amounts(values[name])[0], -len(values[name])))


def draw_against(contenders: Sequence[Contender], parameter: str) -> Any:
    curves: defaultdict[str, defaultdict[str, list[float | None]]]
    curves = defaultdict(lambda: defaultdict(list))
    for label, contender in zip(labels_of(contenders, without=parameter), contenders):
        curves[label][contender.conditions[parameter]] += contender.outages
    values = list(dict.fromkeys(contender.conditions[parameter] for contender in contenders))
    amounts, unit = _amounts(values)
    places = dict(zip(values, amounts or range(len(values))))
    samples = [outages for points in curves.values() for outages in points.values()]
    intervals = [median_interval(outages) for outages in samples]
    shown = [end for *ends, _ in intervals for end in ends]
    scale = TimeScale([*shown, *(None for outages in samples if None in outages)])
    figure, (axes,) = new_figure(1, curves)
    handles = {
        label: _draw_curve(axes, scale, points, places, number, is_joined=bool(amounts))
        for number, (label, points) in enumerate(curves.items())
    }
    scale.apply(axes, "y", "Outage")
    if amounts and max(amounts) > _RATIO_FOR_A_LOG_AXIS * min(amounts) > 0:
        axes.set_xscale("log")
        axes.set_xticks([], minor=True)
    if not amounts:
        axes.set_xticks(range(len(values)), list(map(literal, values)))
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif axes.get_xscale() == "log" or _are_far_apart(amounts):
        axes.set_xticks(amounts, [f"{amount:g}" for amount in amounts])
    axes.set_xlabel(literal(f"{parameter} ({unit})" if unit else parameter))
    note = _note(samples, min(confidence for *_, confidence in intervals))
    axes.set_title(wrapped(joined(title_of(contenders), note, left_out(contenders))), fontsize=7)
    add_legend(axes, handles)
    return figure


def _draw_curve(
    axes: Any,
    scale: TimeScale,
    points: dict[str, list[float | None]],
    places: dict[str, float],
    number: int,
    is_joined: bool,
) -> Any:
    style, ordered = line_style(number), sorted(points, key=places.__getitem__)
    across = [places[value] for value in ordered]
    medians = [scale.place(median(points[value])) for value in ordered]
    for place, value, middle in zip(across, ordered, medians):
        low, high = (scale.place(end) for end in median_interval(points[value])[:2])
        bars = [[max(middle - low, 0)], [max(high - middle, 0)]]
        axes.errorbar(place, middle, bars, color=style["color"], linewidth=0.7, capsize=2)
        if never := points[value].count(None):
            top = place, scale.place(None)
            axes.plot(*top, "x", color=style["color"], markersize=6)
            count, beside = f"{never}/{len(points[value])}", (4, 3 - 7 * (number % 3))
            axes.annotate(
                count, top, beside, textcoords="offset points", size=6, color=style["color"]
            )
    style["linestyle"] = style["linestyle"] if is_joined else "none"
    return axes.plot(across, medians, marker=marker(number), **style)[0]


def _note(samples: Sequence[list[float | None]], confidence: float) -> str:
    fewest, most = min(map(len, samples)), max(map(len, samples))
    if most == 1:
        return "One trial for each point"
    count = str(most) if fewest == most else f"{fewest} to {most}"
    return f"Median of {count}, with {'95% interval' if confidence >= CONFIDENCE else 'range'}"


def _are_far_apart(amounts: Sequence[float]) -> bool:
    ordered = sorted(amounts)
    return min(b - a for a, b in zip(ordered, ordered[1:])) >= (ordered[-1] - ordered[0]) / 14


def _amounts(values: Sequence[str]) -> tuple[list[float], str]:
    """With their unit. Empty if they are only names."""
    if all(_BARE.fullmatch(value) for value in values):
        return list(map(float, values)), ""
    if all(_BARE.fullmatch(value.rstrip("%")) for value in values):
        return [float(value.rstrip("%")) for value in values], "%"
    # A capital M is mega, and a small one minutes.
    is_rate = any(re.search("[kMGT]|b", value) for value in values)
    try:
        if is_rate:
            return [parse_rate(value) / 1e6 for value in values], "Mb/s"
        times = [parse_time(value) for value in values]
    except ValueError:
        return [], ""
    return (times, "s") if max(times) >= 1 else ([time * 1000 for time in times], "ms")
