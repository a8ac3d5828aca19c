from __future__ import annotations


class CommandError(Exception):
    """A command that was refused, and changed nothing. `word` counts the words read before."""

    def __init__(
        self, message: object, word: int | None = None, unrecognised: bool = False
    ) -> None:
        super().__init__(message)
        self.word = word
        self.unrecognised = unrecognised
