"""The look that all figures share: a column's width, and lines that differ in grey print too."""

from __future__ import annotations

import math
import textwrap
from typing import Any, Collection, Iterable

COLUMN_INCHES = 3.4
SETTINGS = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "legend.columnspacing": 1.2,
    # Publishers refuse Type 3 fonts, and an SVG must not depend on the reader's.
    "pdf.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "stplab",
}
NOTE_COLOUR = "0.35"

# Okabe and Ito's, in an order that keeps neighbours apart in lightness.
_COLOURS = ("#000000", "#e69f00", "#0072b2", "#cc79a7", "#009e73", "#d55e00", "#56b4e9")
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)), (0, (2.5, 1)))
_MARKERS = "os^Dv<>"
_LETTERS_IN_A_COLUMN = 56
# Beyond this ratio of the greatest to the least, the small ones would all lie on the axis.
_RATIO_FOR_A_LOG_AXIS = 100


def line_style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def marker(number: int) -> str:
    return _MARKERS[number % len(_MARKERS)]


def literal(text: str) -> str:
    """Matplotlib reads what is between dollar signs as mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text).replace("$", r"\$")


def wrapped(text: str) -> str:
    return literal(textwrap.fill(text, _LETTERS_IN_A_COLUMN))


def new_figure(panels: int, labels: Collection[str], **layout: Any) -> tuple[Any, list[Any]]:
    """The panels stand one above the other, with room for a legend of these labels."""
    from matplotlib.figure import Figure

    legend_rows = math.ceil(len(labels) / _legend_columns(labels))
    size = COLUMN_INCHES, 0.5 + (1.75 if panels == 1 else 1.45) * panels + 0.15 * legend_rows
    figure = Figure(figsize=size, constrained_layout=True)
    return figure, list(figure.subplots(panels, squeeze=False, **layout)[:, 0])


def add_legend(axes: Any, handles: dict[str, Any]) -> None:
    """Below the last panel, where it can hide no data."""
    if handles:
        axes.legend(
            list(handles.values()),
            [wrapped(label) for label in handles],
            loc="upper center",
            bbox_to_anchor=(0.45, 0),
            borderaxespad=4.2,
            ncol=_legend_columns(handles),
        )


def _legend_columns(labels: Collection[str]) -> int:
    longest = max(map(len, labels), default=0)
    return max(min(len(labels), _LETTERS_IN_A_COLUMN // (longest + 9)), 1)


class TimeScale:
    """An axis of seconds, on which no loss and never recovering have places too."""

    def __init__(self, values: Iterable[float | None]) -> None:
        known = list(values)
        times = [value for value in known if value]
        self.has_never, self._has_none = None in known, 0 in known
        least, most = min(times, default=0.001), max(times, default=0.001)
        self.is_log = most > _RATIO_FOR_A_LOG_AXIS * least
        self.unit = "ms" if most < 1 or self.is_log else "s"
        self._size = 0.001 if self.unit == "ms" else 1.0
        self._least, self._most = least / self._size, most / self._size
        self._step = (self._most / self._least) ** 0.16 if self.is_log else 0

    def place(self, value: float | None) -> float:
        if value is None:
            return self._most * self._step if self.is_log else self._most * 1.2
        return value / self._size if value or not self.is_log else self._least / self._step

    def apply(self, axes: Any, which: str, name: str, shows_never: bool = True) -> None:
        from matplotlib.ticker import MaxNLocator

        axis = getattr(axes, f"{which}axis")
        has_never = self.has_never and shows_never
        top = self.place(None) if has_never else self._most
        if self.is_log:
            margin = self._step**0.4
            limits = (self.place(0) if self._has_none else self._least) / margin, top * margin
            axes.set(**{f"{which}scale": "log"})
            low = self._least / margin
            ticks = [10.0**n for n in range(-4, 9) if low <= 10.0**n <= self._most * margin]
            minor = [m * 10.0**n for n in range(-4, 9) for m in range(2, 10)]
            axis.set_ticks([t for t in minor if low <= t <= self._most * margin], minor=True)
            axis.set_ticklabels([], minor=True)
        else:
            limits = -0.03 * top, 1.06 * top
            round_ones = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, self._most)
            ticks = [tick for tick in round_ones if tick <= self._most * 1.06]
        labels = {tick: f"{tick:,.0f}" if tick >= 1000 else f"{tick:g}" for tick in ticks}
        if self.is_log and self._has_none:
            labels[self.place(0)] = "0"
        if has_never:
            labels[self.place(None)] = "never"
        axis.set_ticks(list(labels), list(labels.values()))
        axes.set(**{f"{which}lim": limits})
        axis.set_label_text(f"{name} ({self.unit})")
