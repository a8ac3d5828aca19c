"""The one interpreter behind configs, `do:` events, `exec` and the console."""

from __future__ import annotations

from typing import Any

from ..switch.channels.rules import mismatches
from . import commands as _registered  # noqa: F401
from .context import Context
from .errors import CommandError
from .grammar import GLOBAL, INTERFACE, REGION, VLAN, Command, Grammar

LONGEST_LINE = 4096

_PROMPTS = {INTERFACE: "-if", VLAN: "-vlan", REGION: "-mst"}


class Session(Context):
    """Both dialects work at once, and IOS commands need no `configure terminal` first."""

    def execute(self, line: str, now: float) -> str:
        """Run a command on a running switch. One that fails changes nothing."""
        self.now, self.warnings = now, []
        if line.rstrip().endswith("?") and len(line) <= LONGEST_LINE:
            return self._help(line.rstrip()[:-1])
        parsed = self._parse(line)
        if parsed is None:
            return ""
        command, arguments, leaves_submode = parsed
        if not command.changes_settings:
            return command.handler(self, **arguments) or ""
        before, editing = self.settings.copy(), (self.pending_region, self.in_region_mode)
        try:
            if leaves_submode:
                self.leave_submode()
            reply = command.handler(self, **arguments)
            self.check_bundles()
        except CommandError:
            self.switch.settings, (self.pending_region, self.in_region_mode) = before, editing
            raise
        if self.settings != before:
            self.switch.await_neighbours(now)
        self.switch.reconfigure(now)
        return "\n".join(filter(None, [*(f"Warning: {w}." for w in self.warnings), reply]))

    def load(self, line: str) -> bool:
        """Take in a config line before the switch starts. Tells whether it could change anything."""
        parsed = None if line.rstrip().endswith("?") else self._parse(line)
        if parsed is None:
            return False
        command, arguments, leaves_submode = parsed
        if leaves_submode:
            self.leave_submode()
        if not _is_show(command):
            command.handler(self, **arguments)
        return command.changes_settings

    @property
    def prompt(self) -> str:
        submode = _PROMPTS.get(self._grammars()[0], "")
        return (
            f"{self.switch.name}(config{submode})# "
            if self.configuring
            else f"{self.switch.name}# "
        )

    def question(self, line: str) -> str:
        """What a console should ask before it runs this line. `execute` takes it as answered."""
        try:
            return str(GLOBAL.parse(line.split(), self)[1].get("question", ""))
        except CommandError:
            return ""

    def only_shows(self, line: str) -> bool:
        """Whether the line, which has been accepted, leaves the switch as it is."""
        if line.rstrip().endswith("?"):
            return True
        parsed = self._parse(line)
        return parsed is None or _is_show(parsed[0])

    def _help(self, typed: str) -> str:
        words = typed.split()
        partial = words.pop().lower() if typed[-1:].strip() else ""
        words = words[1:] if words and words[0].lower() == "do" else words
        choices: dict[str, str] = {}
        errors = []
        for grammar in reversed(self._grammars()):
            try:
                choices.update(grammar.choices(words, self))
            except CommandError as error:
                errors.append(error)
        if not choices:
            raise max(errors, key=lambda error: error.word or 0)
        shown = sorted(choices.items(), key=lambda choice: (choice[0][0] == "<", choice[0]))
        rows = [
            f"  {word:<20} {summary}".rstrip()
            for word, summary in shown
            if word.startswith(partial)
        ]
        return "\n".join(rows) or "% nothing starts like that"

    def check_bundles(self) -> None:
        for _, message in mismatches(self.switch):
            raise CommandError(message)

    def _grammars(self) -> list[Grammar]:
        submodes = {
            INTERFACE: self.interfaces,
            VLAN: self.selected_vlans,
            REGION: self.in_region_mode,
        }
        return [*(grammar for grammar, is_active in submodes.items() if is_active), GLOBAL]

    def _parse(self, line: str) -> tuple[Command, dict[str, Any], bool] | None:
        """The command, its arguments, and whether it ends the present submode."""
        if len(line) > LONGEST_LINE:
            raise CommandError(f"the line is longer than {LONGEST_LINE} characters: split it")
        words = line.split()
        if not words or words[0][0] in "!#":
            return None
        skipped = int(words[0].lower() == "do" and len(words) > 1)
        errors = []
        for grammar in [GLOBAL] if skipped else self._grammars():
            try:
                command, arguments = grammar.parse(words[skipped:], self)
            except CommandError as error:
                error.word = (error.word or 0) + skipped
                errors.append(error)
                continue
            return (
                command,
                arguments,
                grammar is GLOBAL and command.changes_settings and not skipped,
            )
        raise max(errors, key=lambda error: (error.word, not error.unrecognised))


def _is_show(command: Command) -> bool:
    return command.handler.__name__.startswith("show_")
