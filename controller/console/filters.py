"""What may follow a `show` command after a bar: `| include Root`."""

from __future__ import annotations

import re
from itertools import dropwhile
from typing import Callable, Iterator

from .errors import CommandError

FILTERS = {
    "begin": "From the first line that matches",
    "count": "How many lines match",
    "exclude": "The lines that do not match",
    "include": "The lines that match",
    "section": "The blocks that match",
}
# The controller runs the pattern, and must not be kept from its BPDUs by one that backtracks.
_MOST_REPEATS, _MOST_CHOICES, _LONGEST_MATCHED = 3, 16, 160
_DELIMITER = r"(?:^|$|[ ,{}()])"


def read_filter(text: str, word: int) -> Callable[[str], str]:
    """`text` follows the bar, and begins at that `word` of the line."""
    typed, _, pattern = text.strip().partition(" ")
    kinds = [kind for kind in FILTERS if kind.startswith(typed.lower())]
    if len(kinds) != 1:
        raise CommandError(f"after the bar comes one of {', '.join(FILTERS)}", word)
    if not pattern.strip():
        raise CommandError("the command is incomplete (go on with the text to look for)", word + 1)
    matches = _matcher(pattern.strip(), word + 1)
    return lambda output: "\n".join(_filtered(kinds[0], matches, output.split("\n")))


def _matcher(pattern: str, word: int) -> Callable[[str], bool]:
    choices = pattern.split("|")
    repeats = max(
        sum(map(part.count, "*+?")) for part in ([pattern] if "(" in pattern else choices)
    )
    is_nested = re.search(r"\)[*+?]", pattern) or pattern.count("(") > _MOST_REPEATS
    if repeats > _MOST_REPEATS or len(choices) > _MOST_CHOICES or is_nested:
        raise CommandError(
            f"use a simpler pattern: at most {_MOST_REPEATS} of *, + and ?, and none after a bracket",
            word,
        )
    try:
        compiled = re.compile(re.sub(r"(?<!\\)\{", r"\\{", pattern).replace("_", _DELIMITER))
    except re.error as error:
        raise CommandError(f"the pattern is broken ({error.msg}): mend it", word) from None
    return lambda line: bool(compiled.search(line[:_LONGEST_MATCHED]))


def _filtered(kind: str, matches: Callable[[str], bool], lines: list[str]) -> Iterator[str]:
    if kind == "begin":
        yield from dropwhile(lambda line: not matches(line), lines)
    elif kind == "count":
        yield f"Number of lines which match regexp = {sum(map(matches, lines))}"
    elif kind == "section":
        in_section = False
        for line in lines:
            in_section = in_section if line.startswith(" ") else matches(line)
            yield from [line] if in_section or matches(line) else ()
    else:
        yield from (line for line in lines if matches(line) == (kind == "include"))
