"""What a live lab's controller process takes of the machine."""

from __future__ import annotations

import os
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING

from ....progress import Progress

if TYPE_CHECKING:
    from ....backends.live.network import LiveNetwork

_IDLE_SECONDS = 4


def idle_load(network: LiveNetwork, _: Progress | None = None) -> float:
    """As a share of one core."""

    def processor_seconds() -> float:
        fields = _about_controller(network, "stat").rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = processor_seconds()
    time.sleep(_IDLE_SECONDS)
    return (processor_seconds() - before) / _IDLE_SECONDS


def peak_megabytes(network: LiveNetwork, _: Progress | None = None) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", _about_controller(network, "status"))[0]) / 1024


def _about_controller(network: LiveNetwork, name: str) -> str:
    assert network.controller is not None
    return Path("/proc", str(network.controller.process.pid), name).read_text()
