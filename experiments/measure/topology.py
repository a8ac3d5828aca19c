"""A network's nodes and links, from a lab or from what a controller has found out."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...controller.switch.forwarding_policy import SwitchPort
from ...topologies.model import End, Lab


@dataclass
class Topology:
    """A node is a switch, host or hub, or a stub: the unknown far end of a port."""

    kinds: dict[str, str] = field(default_factory=dict)
    links: dict[int, tuple[End, End]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.link_at: dict[SwitchPort, int] = {
            (end.node, end.number): link for link, ends in self.links.items() for end in ends
        }


def topology_of(lab: Lab) -> Topology:
    nodes = {"switch": lab.switches, "hub": lab.hubs, "host": lab.hosts}
    return Topology(
        {name: kind for kind, names in nodes.items() for name in names},
        {index: link.ends for index, link in enumerate(lab.links)},
    )
