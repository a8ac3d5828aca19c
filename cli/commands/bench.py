"""Commands for campaigns and their results: sweep, bench, compare."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from ...experiments import load_result
from ...experiments.backends.live.options import LiveOptions
from ...experiments.campaigns.bench.contenders import CONTENDERS
from ...experiments.campaigns.bench.journal import Journal
from ...experiments.campaigns.bench.layouts import FAULTS, TOPOLOGIES
from ...experiments.campaigns.bench.run import SUITES, Selection, run_bench
from ...experiments.campaigns.sweep import has_failed_failover, sweep_lab
from ...experiments.results import comparison
from ...experiments.trials.run import Backend
from ...experiments.trials.workers import Workers
from ...topologies.labfile.units import parse_time
from .. import common
from ..terminal import output
from ..terminal.campaigns import print_bench, print_changes, print_sweep
from ..terminal.progress import show_progress
from ..terminal.results import print_failures

_QUICK_FAULTS = ("direct", "indirect", "silent", "none")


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
    (output.print_json if as_json else print_sweep)(result)
    if options["max_outage"] is None and has_failed_failover(result):
        click.echo("warning: a failover never recovered; --max-outage makes that fail", err=True)
    return common.FAILED if print_failures([result]) else 0


def _several(name: str, choices: Any, what: str) -> Any:
    return click.option(
        name,
        type=click.Choice(list(choices)),
        multiple=True,
        help=f"Only this {what}; may be repeated.",
    )


@click.command()
@click.option("--quick", is_flag=True, help="The triangle and few trials.")
@_several("--suite", ["failover", *SUITES], "suite")
@_several("--topology", TOPOLOGIES, "topology")
@_several("--fault", FAULTS, "fault")
@_several("--contender", CONTENDERS, "contender")
@click.option(
    "--trials",
    type=click.IntRange(1),
    metavar="N",
    help="Of millisecond cases. Default: 20, or 5 with --quick.",
)
@click.option(
    "--slow-trials",
    type=click.IntRange(0),
    metavar="N",
    help="Of timer-bound cases. Default: 3, or 1 with --quick.",
)
@click.option(
    "--seed", type=int, default=0, metavar="N", help="Seeds the order and phase of trials."
)
@common.datapath_option
@common.out_option
@common.json_option
def bench(quick: bool, out: Path | None, as_json: bool, **chosen: Any) -> None:
    """Measure this controller beside its peers. Run it again to resume after an interruption."""
    narrowed = quick or chosen["topology"] or chosen["fault"] or chosen["contender"]
    selection = Selection(
        suites=chosen["suite"] or (["failover"] if narrowed else ["failover", *SUITES]),
        topologies=chosen["topology"] or (["triangle"] if quick else list(TOPOLOGIES)),
        faults=chosen["fault"] or (_QUICK_FAULTS if quick else FAULTS),
        contenders=chosen["contender"] or list(CONTENDERS),
        trials=chosen["trials"] or (5 if quick else 20),
        slow_trials=(1 if quick else 3) if chosen["slow_trials"] is None else chosen["slow_trials"],
        seed=chosen["seed"],
        datapath=chosen["datapath"],
    )
    folder = out or Path("results/bench")
    journal = Journal(folder)
    if journal.resumed:
        click.echo(f"Resuming from {journal.path}; delete it to start afresh.", err=True)
    with show_progress({"bench": None}) as report:
        result = run_bench(selection, journal, lambda step: report("bench", step, 0))
    common.save(result, folder)
    journal.discard()
    (output.print_json if as_json else print_bench)(result)


@click.command()
@click.argument("old")
@click.argument("new")
@common.json_option
def compare(old: str, new: str, as_json: bool) -> int:
    """Exit 1 if result NEW is worse than result OLD by more than noise."""
    changes = comparison.compare(load_result(old), load_result(new), new)
    regressed = any(change.verdict == "worse" for change in changes)
    if as_json:
        output.print_json(
            {"regression": regressed, "changes": [vars(change) for change in changes]}
        )
    else:
        print_changes(changes)
    return common.FAILED if regressed else 0


COMMANDS = (sweep, bench, compare)
