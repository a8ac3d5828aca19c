"""`stplab sweep`: fails every link or switch in turn."""

from __future__ import annotations

from typing import Any

import click

from ...experiments.campaigns.sweep import FAULTS, has_failed_failover
from .. import common, study_options
from ..terminal import output
from ..terminal.campaigns import print_study, print_sweep
from ..terminal.results import print_failures


@click.command()
@common.lab_argument
@click.option("--fault", type=click.Choice(FAULTS), default="down", show_default=True)
@click.option(
    "--max-outage",
    callback=common.read_time,
    metavar="TIME",
    help="Fail if a pair that a working path still joins loses more than this, or never recovers.",
)
@common.trial_options
@study_options.vary_option
@study_options.set_option
@study_options.controller_options
def sweep(source: str, fault: str, max_outage: float | None, as_json: bool, **options: Any) -> int:
    """Fail and restore every link in turn, and report the worst case."""
    study = study_options.study_of(source, options, fault=fault, max_outage=max_outage)
    _, result = study_options.run_trials(study, options)
    if as_json:
        output.print_json(result)
    else:
        print_study(result) if "study" in result else print_sweep(result)
    if max_outage is None and has_failed_failover(result):
        click.echo("warning: a failover never recovered; --max-outage makes that fail", err=True)
    return common.FAILED if print_failures([result]) else 0
