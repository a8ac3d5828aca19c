"""The tree that a lab will form, found by letting it form in the simulator."""

from __future__ import annotations

from dataclasses import replace

from ...controller.status_types import Status
from ...topologies.impairment import Impairment
from ...topologies.model import Lab
from ..backends.network import Network
from ..backends.sim.network import SimNetwork
from ..progress import Progress
from ..trials.trial import Trial, patience, reconvergence_time
from .tree_shape import shape_of, trees_of


def converged_network(lab: Lab, progress: Progress | None = None) -> Network:
    """Ready, unless the lab never gets there. Delay and loss do not change the tree, and are left out.

    One that is too wide for its timers can go on changing for ever, and gets only one reconvergence.
    """
    links = tuple(replace(link, impairment=Impairment()) for link in lab.links)
    switches = {name: replace(switch, control_delay=0) for name, switch in lab.switches.items()}
    network = SimNetwork(replace(lab, links=links, switches=switches))
    trial, limit = Trial(network, progress), patience(lab)
    first_look = reconvergence_time(lab)
    if not trial.wait_until_ready(first_look) and not is_too_wide(lab, network.status()):
        trial.wait_until_ready(limit - first_look)
    return network


def is_too_wide(lab: Lab, status: Status) -> bool:
    """Whether the root's news is too old, in some VLAN, before it reaches the farthest switch."""
    vlans = {int(vlan) for switch in status["switches"].values() for vlan in switch["vlans"]}
    own = ((vlan, trees_of(status, vlan)) for vlan in sorted(vlans))
    shapes = {
        shape_of(lab, trees, vlan)
        for vlan, trees in own
        if not any("instance" in tree for tree in trees.values())
    }
    return any(depth >= root.times.max_age for each in shapes for root, depth, _ in each.spans())
