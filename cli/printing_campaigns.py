"""Sweeps and benchmarks as text."""

from __future__ import annotations

import click

from ..experiments import tables
from ..experiments.network import Json
from .output import print_table


def print_sweep(result: Json) -> None:
    click.echo(f"{result['lab']}: {tables.provenance(result)}\n{tables.sweep_method(result)}\n")
    print_table(tables.sweep_table(result))
    click.echo(f"\n{tables.sweep_worst_case(result)}")


def print_bench(result: Json) -> None:
    if result["cells"]:
        click.echo(f"Outage, {tables.provenance(result)}\n")
        print_table(tables.bench_table(result["cells"]))
        click.echo()
    for target in result["targets"]:
        verdict = "met   " if target["met"] else "MISSED"
        click.echo(f"{verdict}  {target['target']}: {target['measured']}")
