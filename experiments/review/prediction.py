"""The tree that a lab will form, found by letting it form in the simulator."""

from __future__ import annotations

import math

from ...topologies.model import Lab
from ..backends.sim.network import SimNetwork
from ..measure.forwarding_graph import ForwardingGraph
from ..measure.history import History
from ..progress import Progress
from ..trials.trial import Trial


def converged_network(lab: Lab, progress: Progress | None = None) -> SimNetwork:
    """Ready, unless the lab never gets there."""
    network = SimNetwork(lab)
    Trial(network, progress).wait_until_ready()
    return network


def forwarding_graph(network: SimNetwork) -> ForwardingGraph:
    """Of a network that has seen no fault, and whose notices nobody has taken."""
    return History(network.lab, network.take_notices(), []).graph_before(math.inf)
