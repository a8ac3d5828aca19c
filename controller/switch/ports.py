"""Physical ports, and the bridge ports that spanning tree sees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Collection

from ..protocols.tree import PortConfig
from ..wire.bpdu import Bpdu
from ..wire.tree_frames import ieee_frame, pvst_frame
from .effects import Tagging
from .settings import DEFAULT_VLAN, PortSettings, Settings

DEFAULT_SPEED = 100
# Bundles are numbered above any OpenFlow port of Open vSwitch.
FIRST_BUNDLE = 0x10000
# The port by which a bridge's own machine is a host on it, numbered as Open vSwitch does.
LOCAL_PORT = 0xFFFE
# A port ID has twelve bits for all three.
LARGEST_PORT_NUMBER, MOST_BUNDLES = 3071, 1023


@dataclass(frozen=True)
class PortSpec:
    number: int
    name: str
    mac: int
    speed: int = DEFAULT_SPEED
    shared: bool = False


class PhysicalPort:
    """Its settings are kept under `key`."""

    def __init__(self, spec: PortSpec, key: str) -> None:
        self.spec = spec
        self.key = key
        self.carrier = False
        self.powered = True
        self.err_disabled = False
        # As the datapath was last told.
        self.is_trunk = True


@dataclass(frozen=True)
class BridgePort:
    """A physical port that is up, or a bundle of them."""

    number: int
    name: str
    members: tuple[PortSpec, ...]
    settings: PortSettings
    speed: int
    # Of its own settings and its members'.
    keys: tuple[str, ...]

    def is_named_by(self, keys: Collection[str]) -> bool:
        return any(key in keys for key in self.keys)

    def tagging(self, vlan: int) -> Tagging:
        if not self.settings.trunk:
            return Tagging.ACCESS
        return Tagging.NATIVE if vlan == self.settings.native_vlan else Tagging.TAGGED

    def tag(self, vlan: int) -> int | None:
        return None if vlan == self.settings.untagged_vlan else vlan

    def bpdu_frames(self, source: int, bpdu: Bpdu, vlan: int) -> list[bytes]:
        """On a trunk the IEEE BPDU holds VLAN 1's tree, whichever VLAN is native."""
        frames = [pvst_frame(source, bpdu, vlan, self.tag(vlan))] if self.settings.trunk else []
        if not self.settings.trunk or vlan == DEFAULT_VLAN:
            frames.append(ieee_frame(source, bpdu))
        return frames

    def config(self, settings: Settings, vlan: int) -> PortConfig:
        own = self.settings
        priority = own.vlan_priorities.get(vlan, own.priority)
        return self._config(settings, priority, settings.cost(own, vlan, self.speed))

    def mst_config(self, settings: Settings, instance: int) -> PortConfig:
        """An MSTI's record has four bits for the priority."""
        own = self.settings
        priority = own.mst_priorities.get(instance, own.priority) & 0xF0
        return self._config(settings, priority, settings.mst_cost(own, instance, self.speed))

    def _config(self, settings: Settings, priority: int, cost: int) -> PortConfig:
        own = self.settings
        point_to_point = own.is_point_to_point(self.members[0].shared)
        return PortConfig(
            name=self.name,
            port_id=port_id(priority, self.number),
            cost=cost,
            portfast=settings.has_portfast(own),
            auto_edge=own.auto_edge and not own.trunk,
            point_to_point=point_to_point,
            loop_guard=settings.has_loop_guard(own) and point_to_point,
        )


def port_id_number(number: int) -> int:
    """The number inside a port ID, which has twelve bits for it."""
    if number == LOCAL_PORT:
        return LARGEST_PORT_NUMBER + 1  # bundles count from 1
    if number >= FIRST_BUNDLE:
        return LARGEST_PORT_NUMBER + 1 + number - FIRST_BUNDLE
    return number & 0xFFF


def port_id(priority: int, number: int) -> int:
    # CatOS has six bits of priority and IOS four, so a high number costs the lowest two.
    number = port_id_number(number)
    return (priority & (0xF0 if number > 0x3FF else 0xFC)) << 8 | number
