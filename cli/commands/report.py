"""Commands that draw saved results: report, plot."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

import click

from ...controller.process.ownership import write_atomically
from ...experiments import load_result
from ...experiments.results.result_file import load_results
from ...experiments.views import plots
from ...experiments.views.page.report import render_report
from ..common import F
from ..terminal.progress import show_progress


def _out_option(default: str, *suffixes: str) -> Callable[[F], F]:
    def check(context: click.Context, _: click.Parameter, path: Path) -> Path:
        if path.suffix.lower() not in suffixes:
            raise click.BadParameter(f"name a file that ends in {' or '.join(suffixes)}", context)
        return path

    return click.option(
        "--out",
        type=click.Path(dir_okay=False, path_type=Path),
        default=default,
        callback=check,
        show_default=True,
        help=f"A file that ends in {' or '.join(suffixes)}.",
    )


@click.command()
@click.argument("sources", metavar="RESULT...", nargs=-1, required=True)
@_out_option("report.html", ".html", ".htm")
def report(sources: tuple[str, ...], out: Path) -> None:
    """Write one HTML page that replays runs, and draws sweeps and benchmarks. It works offline.

    Two runs are set side by side.
    """
    results = {place: result for source in sources for place, result in load_results(source)}
    with show_progress({"report": None}) as progress:
        page = render_report(results, lambda place: progress("report", place, 0))
    write_atomically(out, page)
    click.echo(f"saved {out}", err=True)


@click.command()
@click.argument("result")
@_out_option("outages.svg", ".svg", ".png")
def plot(result: str, out: Path) -> None:
    """Draw a saved result's outages."""
    write_atomically(out, plots.plot(load_result(result), out.suffix.lower()[1:]))
    click.echo(f"saved {out}", err=True)


COMMANDS = (report, plot)
