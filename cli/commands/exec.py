"""`stplab exec`: console commands on a running controller's switch."""

from __future__ import annotations

from pathlib import Path

import click

from ...controller.console.errors import CommandError
from ...controller.process.control_socket.client import (
    Client,
    default_socket,
)
from .. import common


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
