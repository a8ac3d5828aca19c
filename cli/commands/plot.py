"""`stplab plot`: a saved result's outages as a picture."""

from __future__ import annotations

from pathlib import Path

import click

from ...controller.process.ownership import write_atomically
from ...experiments import load_result
from ...experiments.views import plots
from ..common import out_file_option


@click.command()
@click.argument("result")
@out_file_option("outages.svg", ".svg", ".png")
def plot(result: str, out: Path) -> None:
    """Draw a saved result's outages."""
    write_atomically(out, plots.plot(load_result(result), out.suffix.lower()[1:]))
    click.echo(f"saved {out}", err=True)
