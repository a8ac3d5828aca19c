"""`stplab demo`: the ping test, with each mechanism beside the others."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ...experiments.backends.live.options import LiveOptions
from ...experiments.backends.live.requirements import require_live_backend
from ...experiments.campaigns.demo import demo_labs, expected_seconds, run_demo
from ...experiments.trials.setups import Backend
from .. import common
from ..terminal import output
from ..terminal.progress import show_progress
from ..terminal.results import print_demo, print_failures


@click.command()
@common.sim_option
@common.live_options
@common.out_option
@common.json_option
def demo(sim: bool, out: Path | None, as_json: bool, **live: Any) -> int:
    """The ping test on real switches, each mechanism beside the others."""
    backend, labs = Backend(sim, LiveOptions(**live)), demo_labs()
    expected: dict[str, float | None] = dict.fromkeys(labs)
    if not sim:
        require_live_backend()
        lengths = {name: expected_seconds(lab) for name, lab in labs.items()}
        expected.update(lengths)
        click.echo(
            f"Running {len(labs)} labs side by side. Expect about"
            f" {max(lengths.values()) / backend.speed:.0f} s, most of it 802.1D's own timers.",
            err=True,
        )
    with show_progress(expected) as report:
        outcome = run_demo(backend, report)
    for result in outcome["results"]:
        common.save(result, out and out / result["lab"])
    if as_json:
        output.print_json(outcome)
    else:
        print_demo(outcome)
    return common.FAILED if print_failures(outcome["results"]) else 0
