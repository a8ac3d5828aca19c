"""`stplab up`: a lab with a prompt."""

from __future__ import annotations

import signal
from functools import partial
from pathlib import Path
from typing import Any

import click

from ...controller.process.control_socket.client import default_socket, is_served
from ...experiments.backends.live.options import LiveOptions
from ...experiments.backends.live.sandbox import run_in_sandbox
from ...experiments.backends.sim.network import SimNetwork
from ...experiments.trials.run import usable_speed
from ...experiments.views.live_view.server import listen_on_loopback
from .. import common
from ..prompt.live import run_live_prompt
from ..prompt.sim import SimPrompt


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
    listening = None if web_port is None else listen_on_loopback(web_port, with_token=True)
    if sim:
        SimPrompt(SimNetwork(lab)).run(listening)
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
    options = LiveOptions(
        **live, socket=path, inherited=(listening.descriptor,) if listening else ()
    )
    run_in_sandbox(lab, options, partial(run_live_prompt, listening), interactive=True)
