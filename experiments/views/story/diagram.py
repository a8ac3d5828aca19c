"""What there is to draw: nodes, and links that keep their numbers."""

from __future__ import annotations

from dataclasses import dataclass, field

from ....controller.fabric.protection.detours import SwitchPort
from ....controller.json_types import Json
from ....controller.wire.ethernet import format_mac
from ....topologies.model import End, Lab


@dataclass
class Diagram:
    """A node is a switch, host or hub, or a stub: the unknown far end of a port."""

    kinds: dict[str, str] = field(default_factory=dict)
    links: dict[int, tuple[End, End]] = field(default_factory=dict)
    names_by_mac: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.link_at: dict[SwitchPort, int] = {
            (end.node, end.number): link for link, ends in self.links.items() for end in ends
        }

    def link_name(self, link: int) -> str:
        return " - ".join(port_name(end.node, end.port) for end in self.links[link])

    def as_json(self) -> Json:
        return {
            "nodes": [{"name": name, "kind": kind} for name, kind in self.kinds.items()],
            "links": [
                {
                    "id": link,
                    "ends": [{"node": e.node, "wire": e.number, "port": e.port} for e in ends],
                }
                for link, ends in self.links.items()
            ],
        }


def diagram_of(lab: Lab) -> Diagram:
    nodes = {"switch": lab.switches, "hub": lab.hubs, "host": lab.hosts}
    return Diagram(
        {name: kind for kind, names in nodes.items() for name in names},
        {index: link.ends for index, link in enumerate(lab.links)},
        {format_mac(switch.mac): name for name, switch in lab.switches.items()},
    )


def port_name(node: str, port: str) -> str:
    """A bare number after a name would read as part of it."""
    return f"{node} port {port}" if port.isdecimal() else f"{node} {port}".rstrip()
