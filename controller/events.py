"""What the application publishes to the other Ryu applications in its process."""

from __future__ import annotations

from .process.framework import Event
from .switch.effects import PortChanged, TopologyChange


class EventPortStateChange(Event):  # type: ignore[misc]
    """`port` is a name; `port_numbers` are its OpenFlow ports, several for a bundle."""

    def __init__(self, switch: str, dpid: int | None, change: PortChanged) -> None:
        super().__init__()
        self.switch = switch
        self.dpid = dpid
        self.vlan = change.vlan
        self.port = change.port
        self.port_numbers = change.wires
        self.role = change.role.value
        self.state = change.state.value
        self.reason = change.reason


class EventTopologyChange(Event):  # type: ignore[misc]
    def __init__(self, switch: str, dpid: int | None, change: TopologyChange) -> None:
        super().__init__()
        self.switch = switch
        self.dpid = dpid
        self.vlan = change.vlan
