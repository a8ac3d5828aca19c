"""`stplab replay`: a controller's recording, played to a fresh one."""

from __future__ import annotations

from typing import IO

import click

from ...controller.process.recording import replay
from .. import common
from ..terminal.trees import print_trees


@click.command("replay")
@click.argument("recording", type=click.File(errors="replace"))
def replay_recording(recording: IO[str]) -> int:
    """Replay what "controller --record" wrote. Exit 1 if the decisions differ."""
    try:
        driver, inputs, was_compared, differs_at = replay(recording)
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise click.BadParameter(
            f"it is damaged, or no recording ({error})", param_hint=recording.name
        ) from None
    print_trees(driver.fabric.status())
    if differs_at:
        click.echo(
            f"{recording.name}:{differs_at}: the decisions differ from the recorded ones", err=True
        )
        return common.FAILED
    if was_compared:
        click.echo(f"{inputs} inputs led to the same decisions")
    else:
        click.echo(
            f"{inputs} inputs were replayed. The decisions were not compared: the recording is from"
            " another version of stplab, which may pack other OpenFlow messages"
        )
    return 0
