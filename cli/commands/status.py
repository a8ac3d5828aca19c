"""`stplab status`: a running controller's trees."""

from __future__ import annotations

from pathlib import Path

import click

from ...controller.process.control_socket.client import (
    Client,
    default_socket,
)
from .. import common
from ..terminal import output
from ..terminal.trees import print_trees


@click.command()
@common.socket_option
@common.json_option
def status(socket: Path | None, as_json: bool) -> None:
    """Print a running controller's trees."""
    state = Client(socket or default_socket()).ask("status")
    if as_json:
        output.print_json(state)
        return
    print_trees(state)
    click.echo(f"{len(state['switches'])} switches, {'ready' if state['ready'] else 'not ready'}")
    for sentence in state.get("waiting_for", []):
        click.echo(f"  {sentence}")
