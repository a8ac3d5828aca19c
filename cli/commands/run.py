"""`stplab run`: plays a lab's events, and measures."""

from __future__ import annotations

from typing import Any

import click

from ...experiments.results.studies import cells_of, label_of
from .. import common, study_options
from ..terminal import output
from ..terminal.campaigns import print_study
from ..terminal.results import print_failures, print_result
from ..terminal.story import print_story


@click.command()
@common.lab_argument
@common.trial_options
@study_options.vary_option
@study_options.set_option
@study_options.controller_options
@click.option("--explain", is_flag=True, help="Also print every change of a port, and why.")
def run(source: str, explain: bool, as_json: bool, **options: Any) -> int:
    """Play a lab's events, and measure what its probes lose."""
    setups, result = study_options.run_trials(study_options.study_of(source, options), options)
    for setup, (params, cell) in zip(setups, cells_of(result)) if explain else ():
        print_story(setup.lab, cell, to_stderr=as_json, label=label_of(params))
    if as_json:
        output.print_json(result)
    else:
        print_study(result) if "study" in result else print_result(result)
    return common.FAILED if print_failures([result]) else 0
