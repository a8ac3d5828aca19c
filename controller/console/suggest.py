"""The wording of "no such thing" errors."""

from __future__ import annotations

import difflib
from typing import Iterable

_MOST_LISTED = 12
_MOST_COMPARED = 500


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    folded = {candidate.lower(): candidate for candidate in names[:_MOST_COMPARED]}
    close = difflib.get_close_matches(name.lower()[:80], folded, n=1, cutoff=0.7)
    if close:
        hint = f'did you mean "{folded[close[0]]}"?'
    elif names:
        hint = (
            "choose from "
            + ", ".join(names[:_MOST_LISTED])
            + (", ..." if len(names) > _MOST_LISTED else "")
        )
    else:
        hint = "there is none yet"
    return f'no {kind} "{name[:80]}" ({hint})'
