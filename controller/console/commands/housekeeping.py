"""Logging, and the everyday commands that have nothing to do here."""

from __future__ import annotations

from ..context import Context
from ..grammar import GLOBAL, INTERFACE

_SEVERITIES = (
    "emergencies",
    "alerts",
    "critical",
    "errors",
    "warnings",
    "notifications",
    "informational",
    "debugging",
)


@GLOBAL.add("set logging level spantree|all <level:0-7> [default]", catos=True)
@GLOBAL.add("logging console|monitor <level:0-7>")
@GLOBAL.add(f"logging console|monitor <severity:{'|'.join(_SEVERITIES)}>")
def set_log_level(
    context: Context, level: int = 0, severity: str = "", catos: bool = False
) -> str | None:
    """The least grave log lines that are shown."""
    level = context.settings.log_level = _SEVERITIES.index(severity) if severity else level
    reply = (
        f"System logging facility for this session set to severity {level}({_SEVERITIES[level]})"
    )
    return reply if catos else None


@GLOBAL.query("ping <text>")
def ping(context: Context, text: str) -> str:
    """Says how to ping from a host."""
    return (
        "A switch here has no IP address. Ping from one of its hosts, at the prompt of"
        f' "stplab up" or of Mininet: HOST ping {text.split()[-1]}'
    )


@GLOBAL.query("hostname <word>")
@GLOBAL.query("terminal monitor|length|width [<word>]")
@GLOBAL.query("write [memory]")
@GLOBAL.query("copy running-config startup-config")
@INTERFACE.query("description <text>")
def accept(context: Context, word: str = "", text: str = "") -> None:
    """Accepted, and without effect."""
