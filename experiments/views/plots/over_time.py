"""A stream's throughput, or a ping's round trip, through a trial and its events."""

from __future__ import annotations

import math
from typing import Any, Iterator, Sequence

from ....controller.json_types import Json
from ...results.stats import ranked
from ...results.windows import event_name
from ..tables import probe_name
from .contenders import Contender, joined, labels_of, title_of
from .style import NOTE_COLOUR, add_legend, line_style, literal, new_figure, wrapped

# The field that holds each, its axis, and the factor that gives that unit.
SERIES = {
    "throughput": ("throughput", "Throughput (Mb/s)", 1e-6),
    "rtt": ("round_trips", "Round trip (ms)", 1e3),
}

_MOST_LINES, _MOST_NAMED_EVENTS = 7, 8


def has_series(contenders: Sequence[Contender], kind: str) -> bool:
    return any(any(_probes(contender, kind)) for contender in contenders)


def draw_over_time(contenders: Sequence[Contender], kind: str) -> Any:
    """Of several trials it draws the median one, as an average would blur every step."""
    field, heading, factor = SERIES[kind]
    contenders = [contender for contender in contenders if any(_probes(contender, kind))]
    names = {probe_name(p) for contender in contenders for p in _probes(contender, kind)}
    lines = {}
    for label, contender in zip(labels_of(contenders), contenders):
        for probe in _probes(contender, kind):
            never = " (never recovered)" if probe["outage_s"] is None else ""
            lines[label + (f", {probe_name(probe)}" if len(names) > 1 else "") + never] = probe
    shown = dict(list(lines.items())[:_MOST_LINES])
    figure, (axes,) = new_figure(1, shown)
    handles = {}
    for number, (label, probe) in enumerate(shown.items()):
        times = [time for time, _ in probe[field]]
        values = [math.nan if value is None else value * factor for _, value in probe[field]]
        style = {"drawstyle": "steps-post", "linewidth": 1, **line_style(number)}
        (handles[label],) = axes.plot(times, values, **style)
    axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
    axes.set_xlim(0, max(probe[field][-1][0] for probe in shown.values()))
    axes.set(xlabel="Time (s)", ylabel=heading)
    axes.grid(False, axis="x")
    _mark_events(axes, _median_trial(contenders[0])["events"])
    notes = [title_of(contenders)]
    if len(shown) < len(lines):
        notes.append(f"The first {len(shown)} of {len(lines)} lines")
    if any(len(contender.result["trials"]) > 1 for contender in contenders if contender.result):
        notes.append("The trial of median loss")
    if any(notes):
        figure.suptitle(wrapped(joined(*notes)), fontsize=7)
    add_legend(axes, handles)
    return figure


def _probes(contender: Contender, kind: str) -> Iterator[Json]:
    probes = _median_trial(contender)["probes"] if contender.result else ()
    return (probe for probe in probes if probe.get(SERIES[kind][0]))


def _median_trial(contender: Contender) -> Json:
    def loss(trial: Json) -> float:
        return ranked([0, *(probe["total_loss_s"] for probe in trial["probes"])])[-1]

    assert contender.result is not None
    trials: list[Json] = sorted(contender.result["trials"], key=loss)
    return trials[len(trials) // 2]


def _mark_events(axes: Any, events: Sequence[Json]) -> None:
    """A name that would run into the one before it goes a line higher."""
    moments: dict[float, list[Json]] = {}
    for event in (event for event in events if event["probes"]):
        moments.setdefault(event["at_s"], []).append(event)
    span, free_from = axes.get_xlim()[1], [-math.inf] * 3
    for together in moments.values():
        time = together[0].get("played_s", together[0]["at_s"])
        axes.axvline(time, color=NOTE_COLOUR, linewidth=0.6, linestyle=(0, (2, 2)), zorder=1)
        if len(moments) <= _MOST_NAMED_EVENTS:
            name = event_name(together[0])[:24] + (" and more" if together[1:] else "")
            half = span * (len(name) + 1) / 120
            line = next((n for n, free in enumerate(free_from) if free < time - half), 0)
            free_from[line] = time + half
            axes.annotate(
                literal(name),
                (time, 1),
                (0, 2 + 7 * line),
                xycoords=axes.get_xaxis_transform(),
                textcoords="offset points",
                ha="center",
                size=6,
            )
