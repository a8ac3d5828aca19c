"""`stplab wait`: blocks until a running controller's network is ready."""

from __future__ import annotations

import time
from contextlib import closing
from pathlib import Path

import click

from ...controller.json_types import Json
from ...controller.openflow.reconciliation.reconciler import CHECK_PERIOD, FOREIGN_RULE
from ...controller.openflow.reconciliation.self_test import IN_BAND, OWN_STP
from ...controller.process.control_socket.client import (
    Client,
    ControllerUnreachable,
    SocketForbidden,
    default_socket,
)
from .. import common
from ..terminal.progress import show_progress

_POLL = 0.1
# Open vSwitch tries its controller again within a second in Mininet, so more may be on the way.
_ARRIVALS_OVER_AFTER = 1.5
# A script may put a bridge right just after starting it, and the bridge then has to connect again.
_PROBLEM_STAYS_AFTER = 2.5
# That one of these has ended may show only at the controller's next check of the switch.
_CHECKED_NOW_AND_THEN = (OWN_STP, IN_BAND, FOREIGN_RULE)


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
    """Block until a running controller's network is ready. Exit 1 on a problem."""
    path = socket or default_socket()
    state = _await_verdict(path, time.monotonic() + timeout)
    problems, obstacle = state.get("problems", []), _obstacle(state)
    for problem in problems:
        click.echo(f"Problem ({problem['switch']}): {problem['message']}", err=True)
    if obstacle and not problems:
        click.echo(f'not ready after {timeout:g} s: {obstacle}. See "stplab status"', err=True)
        for sentence in _ask(path, "status").get("waiting_for", []):
            click.echo(f"  {sentence}", err=True)
    return common.FAILED if obstacle else 0


def _await_verdict(path: Path, deadline: float) -> Json:
    """The controller's answer once it is ready, a problem has lasted or the time is up."""
    mend_by: dict[tuple[str, str], float] = {}
    patience = time.monotonic() + _PROBLEM_STAYS_AFTER
    with show_progress({"network": None}) as report:
        while True:
            now = time.monotonic()
            try:
                state = _ask(path, "ready")
            except ControllerUnreachable as error:
                # A controller under sudo gives its socket to the user a moment after making it.
                if now >= deadline or (isinstance(error, SocketForbidden) and now >= patience):
                    raise
                report("network", f"no controller answers at {path}", 0)
            else:
                keys = [(each["switch"], each["kind"]) for each in state.get("problems", [])]
                mend_by = {key: mend_by.get(key, now + _time_to_mend(key[1])) for key in keys}
                stays = any(now >= moment for moment in mend_by.values())
                if (obstacle := _obstacle(state)) is None or stays or now >= deadline:
                    return state
                report("network", obstacle, 0)
            time.sleep(_POLL)


def _time_to_mend(kind: str) -> float:
    return CHECK_PERIOD + 1 if kind in _CHECKED_NOW_AND_THEN else _PROBLEM_STAYS_AFTER


def _ask(path: Path, request: str) -> Json:
    with closing(Client(path)) as client:
        return client.ask(request)


def _obstacle(state: Json) -> str | None:
    if state.get("problems"):
        return f"{state['problems'][0]['switch']} has a problem"
    if state["missing"]:
        return f"waiting for {', '.join(state['missing'][:10])} to connect"
    if not state["connected"]:
        return "no switch has connected"
    if state["since_arrival"] < _ARRIVALS_OVER_AFTER:
        return "switches are still connecting"
    return None if state["ready"] else "the tree is still changing"
