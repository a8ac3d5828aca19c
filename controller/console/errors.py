from __future__ import annotations

import re

AMBIGUOUS = "could be"


class CommandError(Exception):
    """A command that was refused, and changed nothing. `word` counts the words read before."""

    def __init__(
        self, message: object, word: int | None = None, unrecognised: bool = False
    ) -> None:
        super().__init__(message)
        self.word = word
        self.unrecognised = unrecognised

    def pointing_at(self, line: str) -> str:
        """The message under the line, with a caret at the word that was refused and IOS's own error."""
        if self.word is None:
            return f"% {self}"
        starts = [word.start() for word in re.finditer(r"\S+", line)]
        column = starts[self.word] if self.word < len(starts) else len(line.rstrip()) + 1
        if f'" {AMBIGUOUS} ' in str(self):
            as_ios = f'Ambiguous command:  "{line.strip()}"'
        elif self.word >= len(starts):
            as_ios = "Incomplete command."
        else:
            as_ios = "Invalid input detected at '^' marker."
        return f"{line}\n{' ' * column}^\n% {as_ios}\n% {self}"
