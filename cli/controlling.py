"""Commands that talk to a running controller: status, wait, exec."""

from __future__ import annotations

import time
from contextlib import closing
from pathlib import Path

import click

from ..controller.console.errors import CommandError
from ..controller.service.client import (
    Client,
    ControllerUnreachable,
    default_socket,
)
from . import common, output
from .console import console
from .printing import print_trees
from .progress import show_progress

_POLL = 0.1
# Open vSwitch tries its controller again within a second in Mininet, so more may be on the way.
_ARRIVALS_OVER_AFTER = 1.5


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


@click.command()
@click.option(
    "--timeout",
    type=common.Number(0),
    default=300,
    metavar="S",
    show_default=True,
    help="Give up after S seconds.",
)
@common.socket_option
def wait(timeout: float, socket: Path | None) -> int:
    """Block until a running controller's network is ready."""
    deadline, path = time.monotonic() + timeout, socket or default_socket()
    with show_progress({"network": None}) as report:
        while True:
            try:
                obstacle = _obstacle(path)
            except ControllerUnreachable:
                if time.monotonic() >= deadline:
                    raise
                obstacle = f"no controller answers at {path}"
            if obstacle is None or time.monotonic() >= deadline:
                break
            report("network", obstacle, 0)
            time.sleep(_POLL)
    if obstacle:
        click.echo(f'not ready after {timeout:g} s: {obstacle}. See "stplab status"', err=True)
    return common.FAILED if obstacle else 0


def _obstacle(path: Path) -> str | None:
    with closing(Client(path)) as client:
        state = client.ask("ready")
    if state["missing"]:
        return f"waiting for {', '.join(state['missing'][:10])} to connect"
    if not state["connected"]:
        return "no switch has connected"
    if state["since_arrival"] < _ARRIVALS_OVER_AFTER:
        return "switches are still connecting"
    return None if state["ready"] else "the tree is still changing"


@click.command("exec")
@click.argument("switch")
@click.argument("commands", metavar="COMMAND...", nargs=-1, required=True)
@common.socket_option
def execute(switch: str, commands: tuple[str, ...], socket: Path | None) -> None:
    """Run commands on a switch, one per argument. Stops at the first that is refused."""
    client = Client(socket or default_socket())
    for line in (line for command in commands for line in command.splitlines()):
        try:
            reply = client.execute(switch, line)["output"]
        except CommandError as error:
            raise CommandError(f"{switch}: refused:\n{error.pointing_at(line)}") from None
        if reply:
            click.echo(reply)


COMMANDS = (status, wait, execute, console)
