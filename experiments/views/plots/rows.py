"""Outages across a page: one row for each thing measured, on a log scale."""

from __future__ import annotations

from typing import Any, Mapping

from ....controller.json_types import Json
from ....topologies.problems import refuse
from ...results.migrations import with_all_figures
from ...results.series import Series, series
from ...results.stats import ranked, summarise
from .style import literal, wrapped

_MOST_ROWS = 60
_PAGE_INCHES = 7
_SHORTEST_SHOWN = 1e-4
_DOT, _MEDIAN, _NEVER, _TOTAL = "#0072b2", "#000000", "#d55e00", "#cc79a7"


def draw_rows(results: Mapping[str, Json]) -> Any:
    from matplotlib.figure import Figure

    measured = {
        f"{place}: {label}" if len(results) > 1 else label: row
        for place, result in results.items()
        for label, row in series(with_all_figures(result)).items()
    }
    name = ", ".join(dict.fromkeys(result["lab"] for result in results.values()))
    # Where every pair was cut off, there is nothing that they could hide.
    rows = {label: row for label, row in measured.items() if row.judged} or measured
    if not rows:
        raise refuse(name, "has no outages to plot: give the lab probes and events")
    worst = sorted(rows, key=lambda label: _badness(rows[label]), reverse=True)[:_MOST_ROWS]
    labels = [label for label in rows if label in worst]
    figure = Figure(figsize=(_PAGE_INCHES, 1.1 + 0.18 * len(labels)), constrained_layout=True)
    axes = figure.subplots()
    for row, label in enumerate(labels):
        outages, totals = rows[label].outages, rows[label].total_losses
        healed = [max(outage, _SHORTEST_SHOWN) for outage in outages if outage is not None]
        axes.plot(healed, [row] * len(healed), "o", color=_DOT, alpha=0.4, markersize=5)
        greater = [total for outage, total in zip(outages, totals) if total != outage]
        axes.plot(greater, [row] * len(greater), "+", color=_TOTAL, markersize=7)
        summary = summarise(outages)
        if summary["median_s"] is not None:
            axes.plot(
                max(summary["median_s"], _SHORTEST_SHOWN), row, "|", color=_MEDIAN, markersize=10
            )
        if summary["never_healed"]:
            note = f"{summary['never_healed']} never healed "
            axes.text(
                1,
                row,
                note,
                color=_NEVER,
                ha="right",
                va="center",
                transform=axes.get_yaxis_transform(),
            )
    axes.set(xscale="log", xlim=(_SHORTEST_SHOWN * 0.7, 1000), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks(
        [1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100],
        ["none", "1 ms", "10 ms", "100 ms", "1 s", "10 s", "100 s"],
    )
    axes.set_yticks(range(len(labels)), [literal(label) for label in labels])
    key = "outage: a dot for each trial, and a bar at the median"
    if any(rows[label].has_several_gaps for label in labels):
        key += "\n+ is the total loss of a trial with several gaps"
    if len(rows) < len(measured):
        key += (
            f"\n{len(measured) - len(rows)} rows are left out: no working path joined their pairs"
        )
    axes.set_xlabel(key)
    axes.grid(False, axis="y")
    kinds = {
        "simulated" if result["backend"] == "sim" else "measured" for result in results.values()
    }
    shown = f", the {len(labels)} worst of {len(rows)}" if len(rows) > len(labels) else ""
    axes.set_title(wrapped(f"{name} ({' and '.join(sorted(kinds))}{shown})"))
    return figure


def _badness(row: Series) -> float:
    return ranked([*row.outages, *row.total_losses])[-1]
