"""The tree that a lab will form, found by letting it form in the simulator."""

from __future__ import annotations

from ..topologies.model import Lab
from .sim.network import SimNetwork
from .trial import Progress, Trial


def converged_network(lab: Lab, progress: Progress | None = None) -> SimNetwork:
    """Ready, unless the lab never gets there."""
    network = SimNetwork(lab)
    Trial(network, progress).wait_until_ready()
    return network
