"""Tables and JSON on standard output."""

from __future__ import annotations

import json
from typing import Any, Sequence

import click
from rich.console import Console
from rich.table import Table

from ...experiments.views import tables

_WIDTH_WHEN_PIPED = 200


def console(stderr: bool = False) -> Console:
    """Names from a lab are never read as markup."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _WIDTH_WHEN_PIPED
    return made


def table(*headings: str) -> Table:
    """A heading that ends in ">" is a column of figures."""
    made = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        justify: Any = "right" if heading.endswith(">") else "left"
        made.add_column(heading.rstrip(">"), justify=justify, overflow="fold")
    return made


def print_table(figures: tables.Table) -> None:
    made = table(*figures.headings)
    for row in figures.rows:
        made.add_row(*row)
    console().print(made)


def print_json(document: Any) -> None:
    click.echo(json.dumps(document, indent=1))


def print_rows(headings: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> None:
    """Plain columns: a large lab has too many rows for a laid-out table."""
    widths = [max(map(len, column)) for column in zip(headings, *rows)]
    previous = ""
    for row in [headings, *rows]:
        cells = ("", "", *row[2:]) if row[0] == previous else row
        previous = row[0] if row is not headings else ""
        click.echo("  " + "  ".join(cell.ljust(w) for cell, w in zip(cells, widths)).rstrip())
    click.echo()
