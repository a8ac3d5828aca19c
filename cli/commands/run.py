"""`stplab run`: plays a lab's events, and measures."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from ...experiments import run_lab
from .. import common
from ..terminal import output
from ..terminal.progress import show_progress
from ..terminal.results import print_failures, print_result
from ..terminal.story import print_story


@click.command()
@common.lab_argument
@common.trial_options
@click.option("--explain", is_flag=True, help="Also print every change of a port, and why.")
def run(
    source: str, pcap: bool, explain: bool, out: Path | None, as_json: bool, **options: Any
) -> int:
    """Play a lab's events, and measure what its probes lose."""
    lab = common.open_lab_for_trials(source, options)
    folder = common.pcap_folder(pcap, out)
    with show_progress({lab.name: None}) as report:
        result = run_lab(lab, pcap=folder, progress=partial(report, lab.name), **options)
    common.save(result, out)
    if explain:
        print_story(lab, result, to_stderr=as_json)
    if as_json:
        output.print_json(result)
    else:
        print_result(result)
    return common.FAILED if print_failures([result]) else 0
