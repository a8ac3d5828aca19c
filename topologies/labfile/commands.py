"""Runs a lab's `config`, `config-file` and `do` commands to learn their settings and faults."""

from __future__ import annotations

from pathlib import Path
from typing import Iterator

from ...controller.console.commands.bridge import timer_warnings
from ...controller.console.errors import CommandError
from ...controller.console.session import Session
from ...controller.switch.channels.rules import mismatches
from ...controller.switch.switch import Switch
from .. import limits
from ..configs.saved_config import SavedConfig, load_saved_config
from ..model import OUR_ENGINE
from ..problems import LabError, Problem
from ..text_files import read_text
from .document import Document, Place
from .schema import SwitchEntry
from .under_mst import carry_over, unused_settings


def numbered_lines(
    texts: list[str], place: Place, document: Document
) -> Iterator[tuple[int | None, str]]:
    """The commands under a key, each with its line in the lab file."""
    for index, text in enumerate(texts):
        spots = [document.as_typed(spot) for spot in ((*place, index), place)]
        block = next((document.blocks[spot] for spot in spots if spot in document.blocks), None)
        for offset, line in enumerate(text.split("\n")):
            yield (block + offset if block else document.line((*place, index))), line


def configure(
    switch: Switch, entry: SwitchEntry, place: Place, document: Document
) -> SavedConfig | None:
    """Apply a switch's saved configuration, if it has one, and then its own commands."""
    saved = _load_saved(switch, entry, (*place, "config-file"), document)
    if saved is not None:
        document.problems += saved.errors
        document.warnings += saved.warnings
    session = Session(switch)
    for number, line in numbered_lines(entry.config, (*place, "config"), document):
        try:
            session.load(line)
        except CommandError as error:
            document.problems.append(Problem(document.file, number, f"{switch.name}: {error}"))
    session.leave_submode()
    if session.pending_region is not None:
        document.warn(
            place, f'{switch.name}: its MST region needs "set spantree mst config commit"'
        )
    if switch.settings.runs_mst and entry.engine == OUR_ENGINE:
        if not session.chose_mode and not (saved and saved.chose_mode):
            carry_over(switch)
        for warning in unused_settings(switch.settings):
            document.warn(place, f"{switch.name}: {warning}")
    for _, message in mismatches(switch):
        document.report(place, f"{switch.name}: {message}")
    for warning in timer_warnings(switch.settings.times_in_force()):
        document.warn(place, f"{switch.name}: {warning}")
    return saved


def _load_saved(
    switch: Switch, entry: SwitchEntry, place: Place, document: Document
) -> SavedConfig | None:
    if switch.name in document.embedded_configs:
        text, first_line = document.embedded_configs[switch.name]
        return load_saved_config(switch, text, document.file, entry.skip_unmodelled, first_line)
    if entry.config_file is None:
        return None
    path = (document.folder or Path()) / entry.config_file
    try:
        text = read_text(path, limits.CONFIG_FILE_BYTES)
    except LabError as error:
        document.report(place, f"config-file {error}")
        return None
    return load_saved_config(switch, text, str(path), entry.skip_unmodelled)
