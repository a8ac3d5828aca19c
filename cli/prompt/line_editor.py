"""Reading commands: history, tab completion and `?` on a terminal, plain lines from a pipe."""

from __future__ import annotations

import sys
from typing import Any, Callable, Iterator

import click

from ...controller.console.errors import CommandError

# Given a line that ends in "?", the help that a switch would print for it.
Helper = Callable[[str], str]


class LineEditor:
    def __init__(self, helper: Helper) -> None:
        self.interactive = sys.stdin.isatty() and sys.stdout.isatty()
        self._helper = helper
        self._session = self._make_session() if self.interactive else None

    def read(self, prompt: str) -> str:
        """Raises `EOFError` at the end of input."""
        if self._session is None:
            return input()
        from prompt_toolkit.patch_stdout import patch_stdout

        with patch_stdout():
            return str(self._session.prompt(prompt))

    def run_command(self, execute: Callable[[str], str], line: str, question: str) -> None:
        """Asks first if the command has a question and there is someone to answer it."""
        asked = bool(question) and self.interactive
        if asked:
            click.echo(question, nl=False)
            if not input().strip().lower().startswith("y"):
                return
        try:
            output = execute(line)
        except CommandError as error:
            click.echo(error.pointing_at(line))
            return
        output = output[len(question) :].partition("\n")[2] if asked else output
        if output:
            click.echo(output)

    def _help(self, text: str) -> str:
        try:
            return self._helper(text + "?")
        except (CommandError, ValueError) as error:
            return f"% {error}"

    def _make_session(self) -> Any:
        from prompt_toolkit import PromptSession
        from prompt_toolkit.application import run_in_terminal
        from prompt_toolkit.completion import Completer, Completion
        from prompt_toolkit.key_binding import KeyBindings

        explain, keys = self._help, KeyBindings()

        class FromHelp(Completer):
            def get_completions(self, document: Any, complete_event: Any) -> Iterator[Completion]:
                typed = document.text_before_cursor
                partial = typed.rpartition(" ")[2]
                for word, *_ in filter(None, map(str.split, explain(typed).splitlines())):
                    if word[0] not in "<%":
                        yield Completion(word + " ", -len(partial), display=word)

        @keys.add("?")
        def _(event: Any) -> None:
            typed = event.current_buffer.text
            run_in_terminal(lambda: click.echo(f"{typed}?\n{explain(typed)}"))

        return PromptSession(completer=FromHelp(), key_bindings=keys, complete_while_typing=False)
