"""A result's outages as a picture: one row for each thing measured, on a log scale."""

from __future__ import annotations

import io

from ...controller.json_types import Json
from ...topologies.problems import refuse
from ..results.migrations import with_all_figures
from ..results.series import Series, series
from ..results.stats import ranked, summarise

_MOST_ROWS = 60
_SHORTEST_SHOWN = 1e-4
_DOT, _MEDIAN, _NEVER, _TOTAL = "#0072b2", "#000000", "#d55e00", "#cc79a7"


def plot(result: Json, image_format: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    measured = series(with_all_figures(result))
    # Where every pair was cut off, there is nothing that they could hide.
    rows = {label: row for label, row in measured.items() if row.judged} or measured
    if not rows:
        raise refuse(result["lab"], "has no outages to plot: give the lab probes and events")
    worst = sorted(rows, key=lambda label: _badness(rows[label]), reverse=True)[:_MOST_ROWS]
    labels = [label for label in rows if label in worst]
    figure = Figure(figsize=(9, 1.6 + 0.28 * len(labels)), constrained_layout=True)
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
                max(summary["median_s"], _SHORTEST_SHOWN), row, "|", color=_MEDIAN, markersize=14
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
    axes.set_yticks(range(len(labels)), [_literal(label) for label in labels], fontsize=8)
    key = "outage: a dot for each trial, and a bar at the median"
    if any(rows[label].has_several_gaps for label in labels):
        key += "\n+ is the total loss of a trial with several gaps"
    if len(rows) < len(measured):
        key += (
            f"\n{len(measured) - len(rows)} rows are left out: no working path joined their pairs"
        )
    axes.set_xlabel(key)
    axes.grid(axis="x", alpha=0.3)
    kind = "simulated" if result["backend"] == "sim" else "measured"
    shown = f", the {len(labels)} worst of {len(rows)}" if len(rows) > len(labels) else ""
    axes.set_title(_literal(f"{result['lab']} ({kind}{shown})"))
    image = io.BytesIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(image, format=image_format, dpi=150)
    return image.getvalue()


def _badness(row: Series) -> float:
    return ranked([*row.outages, *row.total_losses])[-1]


def _literal(text: str) -> str:
    """Matplotlib reads what is between dollar signs as mathematics."""
    return text.replace("$", r"\$")
