"""Sweeps, studies, benchmarks and comparisons as text."""

from __future__ import annotations

from typing import Sequence

import click

from ...controller.json_types import Json
from ...experiments.results.comparison import Change
from ...experiments.views import study_tables, sweep_tables, tables
from .output import print_table
from .results import print_control


def print_sweep(result: Json) -> None:
    click.echo(f"{result['lab']}: {tables.provenance(result)}\n{sweep_tables.method(result)}\n")
    print_table(sweep_tables.outage_table(result))
    cut_off = sweep_tables.cut_off_table(result)
    if cut_off.rows:
        click.echo(f"\n{sweep_tables.CUT_OFF_TITLE}")
        print_table(cut_off)
    print_control(result)
    click.echo("\n" + "\n".join(sweep_tables.worst_cases(result)))


def print_study(result: Json) -> None:
    count = f"{len(result['study']['cells'])} cells, {len(result['trials'])} trials"
    click.echo(f"{result['lab']}: {tables.provenance(result)}; {count}\n")
    print_table(study_tables.study_table(result))
    click.echo(f"\n{study_tables.METHOD}")
    print_control(result)


def print_bench(result: Json) -> None:
    if result["cells"]:
        click.echo(f"Outage, {tables.provenance(result)}\n")
        print_table(tables.bench_table(result["cells"]))
        click.echo()
    for target in result["targets"]:
        verdict = "met   " if target["met"] else "MISSED"
        click.echo(f"{verdict}  {target['target']}: {target['measured']}")


def print_changes(changes: Sequence[Change]) -> None:
    rows = [
        [
            change.what,
            _median(change.old_s, change.old_trials, change.old_never_healed),
            _median(change.new_s, change.new_trials, change.new_never_healed),
            change.verdict,
        ]
        for change in changes
        if change.verdict != "same"
    ]
    if rows:
        print_table(tables.Table(["measured", "old median>", "new median>", ""], rows))
    click.echo(f"{len(changes) - len(rows)} of {len(changes)} figures are the same within noise.")


def _median(seconds: float | None, trials: int, never_healed: int) -> str:
    if not trials:
        return "-"
    if never_healed and trials > 1:
        return f"{tables.format_outage(seconds)} ({never_healed} of {trials} never healed)"
    return tables.format_outage(seconds)
