"""What keeps traffic from flowing and will not pass by itself. With one, nothing is ready."""

from __future__ import annotations

import logging
from typing import Iterator, NamedTuple

from ..status_types import ProblemStatus

logger = logging.getLogger("stplab")


class Problem(NamedTuple):
    """`message` gives the cause and then the remedy."""

    switch: str
    kind: str
    message: str


class Problems:
    """At most one of each kind for each switch. Each is logged when it starts and when it ends."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, str], Problem] = {}

    def __iter__(self) -> Iterator[Problem]:
        return iter(sorted(self._open.values()))

    def __len__(self) -> int:
        return len(self._open)

    def report(self, switch: str, kind: str, message: str) -> None:
        if (switch, kind) not in self._open:
            logger.error("problem with %s (%s): %s", switch, kind, message)
        self._open[switch, kind] = Problem(switch, kind, message)

    def clear(self, switch: str, kind: str) -> None:
        if self._open.pop((switch, kind), None):
            logger.warning("the problem with %s (%s) is over", switch, kind)

    def as_data(self) -> list[ProblemStatus]:
        return [{"switch": p.switch, "kind": p.kind, "message": p.message} for p in self]
