from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

DATAPATHS = ("auto", "kernel", "user")


@dataclass(frozen=True)
class LiveOptions:
    """`socket` is a second control socket, for commands from outside the lab."""

    speed: float = 1
    datapath: str = "auto"
    flow_cache: bool = False
    socket: Path | None = None
    capture: bool = False
    # File descriptors that the lab's process gets from ours.
    inherited: tuple[int, ...] = ()
    # What takes the controller's place in a benchmark: its name, the topology, its BFD interval.
    stand_in: tuple[str, str, float] | None = None
