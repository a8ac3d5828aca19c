"""`stplab sweep`: fails every link or switch in turn."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from ...experiments.backends.live.options import LiveOptions
from ...experiments.campaigns.sweep import has_failed_failover, sweep_lab
from ...experiments.trials.run import Backend
from ...experiments.trials.workers import Workers
from ...topologies.labfile.units import parse_time
from .. import common
from ..terminal import output
from ..terminal.campaigns import print_sweep
from ..terminal.progress import show_progress
from ..terminal.results import print_failures


def _read_time(context: click.Context, _: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else parse_time(text)
    except ValueError as error:
        raise click.BadParameter(str(error), context) from None


@click.command()
@common.lab_argument
@click.option(
    "--fault",
    type=click.Choice(["down", "silence", "one-way", "switch"]),
    default="down",
    show_default=True,
)
@click.option(
    "--max-outage",
    callback=_read_time,
    metavar="TIME",
    help="Fail if a pair that a working path still joins loses more than this, or never recovers.",
)
@common.trial_options
def sweep(source: str, fault: str, out: Path | None, as_json: bool, **options: Any) -> int:
    """Fail and restore every link in turn, and report the worst case."""
    lab = common.open_lab_for_trials(source, options)
    backend = Backend(
        options["sim"], LiveOptions(options["speed"], options["datapath"], options["flow_cache"])
    )
    workers = Workers(options["jobs"], options["scheduler"])
    pcap = common.pcap_folder(options["pcap"], out)
    with show_progress({lab.name: None}) as report:
        result = sweep_lab(
            lab,
            fault,
            backend,
            workers,
            options["trials"],
            options["seed"],
            pcap,
            partial(report, lab.name),
            options["max_outage"],
        )
    common.save(result, out)
    if as_json:
        output.print_json(result)
    else:
        print_sweep(result)
    if options["max_outage"] is None and has_failed_failover(result):
        click.echo("warning: a failover never recovered; --max-outage makes that fail", err=True)
    return common.FAILED if print_failures([result]) else 0
