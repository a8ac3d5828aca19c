"""What a live lab's controller process takes of the machine."""

from __future__ import annotations

import time

from ....backends.network import RealNetwork
from ....progress import Progress

_IDLE_SECONDS = 4


def idle_load(network: RealNetwork, _: Progress | None = None) -> float:
    """As a share of one core."""
    before = network.controller_usage().processor_seconds
    time.sleep(_IDLE_SECONDS)
    return (network.controller_usage().processor_seconds - before) / _IDLE_SECONDS


def peak_megabytes(network: RealNetwork, _: Progress | None = None) -> float:
    return network.controller_usage().peak_megabytes
