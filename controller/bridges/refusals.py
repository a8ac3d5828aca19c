"""The log of connections that we turn away. Their peers try again every second, for good."""

from __future__ import annotations

import logging
import time
from typing import Any, Callable

logger = logging.getLogger("stplab")

QUIET_TIME = 60
MOST_LINES = 20


class Refusals:
    """In `QUIET_TIME` a host gets one line for each cause, and all together get `MOST_LINES`."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._told: dict[tuple[str, str], float] = {}

    def note(self, peer: Any, explanation: str) -> None:
        now, host = self._clock(), peer[0] if peer else ""
        self._told = {key: at for key, at in self._told.items() if now - at < QUIET_TIME}
        if (host, explanation) in self._told or len(self._told) >= MOST_LINES:
            return
        self._told[host, explanation] = now
        logger.warning("the connection from %s failed: %s", format_peer(peer), explanation)


def format_peer(peer: Any) -> str:
    if not peer:
        return "a Unix socket"
    host, port = peer[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
