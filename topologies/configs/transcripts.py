"""Picks the configuration lines out of whatever a terminal or an editor saved with them."""

from __future__ import annotations

import re
from typing import Iterator

_ESCAPES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
# A pager's mark, and the backspaces and blanks that wiped it out again.
_MORE = re.compile(r" ?<?-{2,3} ?more ?-{2,3}>? ?(?:\x08+ *\x08+)?", re.IGNORECASE)
_PROMPT = re.compile(r"\s*[\w.-]{1,64}(?:\([\w-]{1,32}\))?(?:#|> ?(?:\(enable\))?) ?")
_BANNER = re.compile(r"\s*(?:banner\s+[a-z-]+|set\s+banner\s+[a-z]+)\s+(\^C|\S)(.*)", re.IGNORECASE)
_FENCE = re.compile(r"\s*(```|~~~)")
_TRAILING_COMMENT = re.compile(r"\s!.*")
_LONGEST_EXAMINED = 8192


def config_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line that is a command, with its number and indentation."""
    lines = text.split("\n")
    fences = sum(bool(_FENCE.match(line)) for line in lines)
    inside, banner_end = fences < 2, ""
    for number, raw in enumerate(lines, start=1):
        line = _MORE.sub("", _ESCAPES.sub("", raw[:_LONGEST_EXAMINED])).replace("\x08", "").rstrip()
        if banner_end:
            banner_end = "" if banner_end in line else banner_end
        elif _FENCE.match(line):
            inside = not inside or fences < 2
        elif inside:
            prompt = _PROMPT.match(line)
            line = line[prompt.end() :] if prompt else line
            banner = _BANNER.match(line)
            if banner and banner[1] not in banner[2]:
                banner_end = banner[1]
            if line.strip() and line.lstrip()[0] not in "!#":
                yield number, _TRAILING_COMMENT.sub("", line)
    if banner_end:
        raise ValueError(f'a banner is never closed by its "{banner_end}": close it or remove it')
