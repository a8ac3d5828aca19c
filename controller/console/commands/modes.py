"""Moving between IOS's configuration modes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..arguments import Ports
from ..grammar import GLOBAL

if TYPE_CHECKING:
    from ..session import Session


@GLOBAL.query("configure [terminal]")
def configure(session: Session) -> str:
    """Enter configuration mode."""
    session.configuring = True
    return "Enter configuration commands, one per line.  End with CNTL/Z."


@GLOBAL.add("interface [range] <ports>")
def select_interfaces(session: Session, ports: Ports) -> None:
    """Select interfaces to configure."""
    session.configuring, session.interfaces = True, ports
    session.ports()


@GLOBAL.query("exit")
def leave_mode(session: Session) -> None:
    """Leave the present mode."""
    session.configuring = bool(session.interfaces or session.selected_vlans)
    session.leave_submode()


@GLOBAL.query("end")
def end(session: Session) -> None:
    """Leave configuration mode."""
    session.configuring = False
    session.leave_submode()


@GLOBAL.query("enable")
def enable(session: Session) -> None:
    """Accepted: the console is always privileged."""
