"""A bridge in a lab that our controller does not run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from pathlib import Path

from .....controller.json_types import Json
from .....controller.switch.port_names import canonical_name
from .....topologies.mininet_topo import LabTopo
from .....topologies.model import End, LabSwitch


class ForeignBridge(ABC):
    def __init__(self, switch: LabSwitch, topo: LabTopo, datapath: str) -> None:
        self.switch = switch
        self.datapath = datapath
        self.bridge: str = topo.names[switch.name]
        self.ports = [
            (
                spec,
                topo.interface(End(switch.name, spec.number)),
                switch.settings.port(canonical_name(spec.name)),
            )
            for spec in switch.ports
        ]

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def read(self, database: Json) -> Json:
        """Its tree, shaped like a VLAN in a result, and whether it is `changing`."""

    @staticmethod
    def has_carrier(interface: str) -> bool:
        try:
            return Path("/sys/class/net", interface, "carrier").read_text().strip() == "1"
        except OSError:
            return False  # the file cannot be read while the interface is down
