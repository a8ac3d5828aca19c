"""What a controller is told about its network beforehand. It may be told nothing."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..switch.ports import PortSpec
from ..switch.settings import Settings
from ..switch.switch import Switch


@dataclass(frozen=True)
class SwitchPlan:
    name: str
    mac: int
    settings: Settings
    ports: tuple[PortSpec, ...] = ()
    dpid: int | None = None

    def build(self) -> Switch:
        return Switch(self.name, self.mac, self.settings.copy(), self.ports)


@dataclass(frozen=True)
class Plan:
    switches: tuple[SwitchPlan, ...] = ()
    unplanned: Settings = field(default_factory=lambda: Settings(mode="rstp"))
    interlock: bool = True
    protection: bool = False
    has_foreign_bridges: bool = False
    # In protocol seconds: the longest that links' delays can keep a frame on its way.
    flight_time: float = 0
    # The longest that a message takes to or from a switch.
    control_delay: float = 0
    # Links lose frames by chance and liveness checks them, so missing BPDUs prove nothing.
    expects_lost_bpdus: bool = False
