from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ....topologies.model import Lab
from ..network import RealNetwork

DATAPATHS = ("auto", "kernel", "user")


@dataclass(frozen=True)
class LiveOptions:
    """`socket` is a second control socket, for commands from outside the lab."""

    speed: float = 1
    datapath: str = "auto"
    flow_cache: bool = False
    socket: Path | None = None
    capture: bool = False
    # Someone is at a prompt.
    is_attended: bool = False
    # File descriptors that the lab's process gets from ours.
    inherited: tuple[int, ...] = ()
    # Makes the network, where something else is to take our controller's place.
    peer: Callable[[Lab, LiveOptions], RealNetwork] | None = None
