"""Commands that run labs: demo, run, up."""

from __future__ import annotations

import signal
from functools import partial
from pathlib import Path
from typing import Any

import click

from ...controller.process.control_socket.client import default_socket, is_served
from ...experiments import run_lab
from ...experiments.backends.live.options import LiveOptions
from ...experiments.backends.live.requirements import require_live_backend
from ...experiments.backends.live.sandbox import run_in_sandbox
from ...experiments.backends.sim.network import SimNetwork
from ...experiments.campaigns.demo import demo_labs, expected_seconds, run_demo
from ...experiments.trials.run import Backend, usable_speed
from ...experiments.views.live_view.server import open_door
from .. import common
from ..prompt.live import run_live_prompt
from ..prompt.sim import SimPrompt
from ..terminal import output
from ..terminal.progress import show_progress
from ..terminal.results import print_demo, print_failures, print_result
from ..terminal.story import print_story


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
    (output.print_json if as_json else print_demo)(outcome)
    return common.FAILED if print_failures(outcome["results"]) else 0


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
    (output.print_json if as_json else print_result)(result)
    return common.FAILED if print_failures([result]) else 0


@click.command()
@common.lab_argument
@common.sim_option
@common.mode_option
@common.protect_option
@common.live_options
@common.socket_option
@common.web_options
def up(
    source: str,
    sim: bool,
    mode: str | None,
    protect: bool,
    socket: Path | None,
    web_port: int | None,
    **live: Any,
) -> None:
    """Start a lab, and give a Mininet prompt."""
    lab = common.open_lab(source, mode, protect)
    common.note_foreign_bridges(lab, sim, live["speed"])
    live["speed"] = usable_speed(lab, live["speed"])
    door = None if web_port is None else open_door(web_port, with_token=True)
    if sim:
        SimPrompt(SimNetwork(lab)).run(door)
        return
    path: Path | None = (socket or default_socket()).absolute()
    if path and is_served(path):
        if socket:
            raise click.BadParameter(
                f"a controller already answers at {path}", param_hint="--socket"
            )
        click.echo(f"Another controller has {path}; to reach this lab, give it --socket.", err=True)
        path = None
    # Ctrl-C is for whatever runs at the prompt. A handler, unlike SIG_IGN, is not inherited.
    signal.signal(signal.SIGINT, lambda *_: None)
    options = LiveOptions(**live, socket=path, inherited=(door.descriptor,) if door else ())
    run_in_sandbox(lab, options, partial(run_live_prompt, door), interactive=True)


COMMANDS = (demo, run, up)
