"""Progress on standard error: bars on a terminal, and a line now and then in a log."""

from __future__ import annotations

import time
from contextlib import contextmanager
from typing import Callable, Iterator

import click
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from .output import console

Report = Callable[[str, str, float], None]

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def show_progress(expected: dict[str, float | None]) -> Iterator[Report]:
    """`expected` has each task's length, if known. A report names a task, its step and how far."""
    terminal = console(stderr=True)
    if not terminal.is_terminal:
        yield _Lines().report
        return
    name, step = (
        TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[step]}")
    )
    with Progress(
        name, BarColumn(), TimeElapsedColumn(), step, console=terminal, transient=True
    ) as bars:
        tasks = {
            task: bars.add_task(task, total=total, step="starting")
            for task, total in expected.items()
        }

        def report(task: str, step: str, done: float) -> None:
            bars.update(tasks[task], step=step, completed=min(done, expected[task] or 0))

        yield report


class _Lines:
    def __init__(self) -> None:
        self._started = self._printed = time.monotonic()
        self._steps: dict[str, str] = {}

    def report(self, task: str, step: str, done: float) -> None:
        self._steps[task], now = step, time.monotonic()
        if now - self._printed >= _SECONDS_BETWEEN_LINES:
            self._printed = now
            steps = "; ".join(f"{task}: {step}" for task, step in list(self._steps.items()))
            click.echo(f"[{now - self._started:4.0f} s] {steps}", err=True)
