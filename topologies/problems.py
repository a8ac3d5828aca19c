"""What is wrong with a lab, each thing with its place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Iterable

_MOST_SHOWN = 100


def printable(text: str) -> str:
    """What a file contains must not reach a terminal, or XML, as control codes."""
    return "".join(c if c.isprintable() else "?" for c in text)


@dataclass(frozen=True)
class Problem:
    file: str
    line: int | None
    message: str

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return printable(f"{place}: {self.message}")


class LabError(Exception):
    """A lab that cannot be run. `problems` has every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda p: (p.file, p.line or 0))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - _MOST_SHOWN} more")
        return "\n".join(lines)


def refuse(file: str, message: str, line: int | None = None) -> LabError:
    return LabError([Problem(file, line, message)])
