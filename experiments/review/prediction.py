"""The tree that a lab will form, found by letting it form in the simulator."""

from __future__ import annotations

from dataclasses import replace

from ...controller.json_types import Json
from ...controller.status_types import Status, VlanStatus
from ...topologies.impairment import Impairment
from ...topologies.model import Lab
from ..backends.network import Network
from ..backends.sim.network import SimNetwork
from ..progress import Progress
from ..trials.trial import Trial


def converged_network(lab: Lab, progress: Progress | None = None) -> Network:
    """Ready, unless the lab never gets there. Delay and loss do not change the tree, and are left out."""
    links = tuple(replace(link, impairment=Impairment()) for link in lab.links)
    switches = {name: replace(switch, control_delay=0) for name, switch in lab.switches.items()}
    network = SimNetwork(replace(lab, links=links, switches=switches))
    Trial(network, progress).wait_until_ready()
    return network


def trees_of(status: Status, vlan: int) -> dict[str, VlanStatus]:
    """By switch, for those that have the VLAN."""
    switches, key = status["switches"].items(), str(vlan)
    return {name: switch["vlans"][key] for name, switch in switches if key in switch["vlans"]}


def bridge_ports(tree: Json) -> dict[str, Json]:
    """For each physical port that is in the tree, its own status or its bundle's."""
    return {
        member: port
        for name, port in tree["ports"].items()
        if port["role"] != "disabled"
        for member in port.get("members", [name])
    }
