"""Runs a lab's `config`, `config-file` and `do` commands to learn their settings and faults."""

from __future__ import annotations

from typing import Iterator

from ..controller.console.commands.bridge import timer_warnings
from ..controller.console.errors import CommandError
from ..controller.console.session import Session
from ..controller.switch.channels.rules import mismatches
from ..controller.switch.switch import Switch
from . import limits
from .document import Document, Place
from .problems import LabError, Problem
from .schema import SwitchEntry
from .text_files import read_text


def numbered_lines(
    texts: list[str], place: Place, document: Document
) -> Iterator[tuple[int | None, str]]:
    """The commands under a key, each with its line in the lab file."""
    for index, text in enumerate(texts):
        spots = [document.as_typed(spot) for spot in ((*place, index), place)]
        block = next((document.blocks[spot] for spot in spots if spot in document.blocks), None)
        for offset, line in enumerate(text.split("\n")):
            yield (block + offset if block else document.line((*place, index))), line


def configure(switch: Switch, entry: SwitchEntry, place: Place, document: Document) -> list[str]:
    """Apply a switch's commands to its settings, and return those that count."""
    applied: list[str] = []
    if entry.config_file is not None:
        applied += _load_file(switch, entry.config_file, (*place, "config-file"), document)
    session = Session(switch)
    for number, line in numbered_lines(entry.config, (*place, "config"), document):
        applied += _load(session, line, document.file, number, document)
    for _, message in mismatches(switch):
        document.report(place, f"{switch.name}: {message}")
    for warning in timer_warnings(switch.settings.vlan_times):
        document.warn(place, f"{switch.name}: {warning}")
    return applied


def _load_file(switch: Switch, name: str, place: Place, document: Document) -> list[str]:
    if document.folder is None:
        document.report(place, "config-file needs a lab that is itself a file: use config")
        return []
    path = document.folder / name
    try:
        text = read_text(path, limits.CONFIG_FILE_BYTES)
    except LabError as error:
        document.report(place, f"config-file {error}")
        return []
    session = Session(switch, accepts_any_port=True)
    lines = enumerate(text.split("\n"), start=1)
    return [kept for n, line in lines for kept in _load(session, line, str(path), n, document)]


def _load(
    session: Session, line: str, file: str, number: int | None, document: Document
) -> list[str]:
    try:
        return [line.strip()] if session.load(line) else []
    except CommandError as error:
        document.problems.append(Problem(file, number, f"{session.switch.name}: {error}"))
        return []
