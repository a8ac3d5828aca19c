"""A tree for each VLAN: PVST+ and Rapid PVST+."""

from __future__ import annotations

from typing import Any, Mapping

from ...protocols.no_tree import NoTree
from ...protocols.rstp.bridge import RstpTree
from ...protocols.stp.bridge import StpTree
from ...protocols.tree import BridgeConfig, PortConfig, Tree
from ...wire.bpdu import Bpdu, bridge_id
from ..chassis import Chassis
from ..ports import BridgePort
from ..vlans.vlan import Vlan
from .instance import Instance
from .trees import Snapshots, Trees

_TREES: dict[str, type[Tree[Any]]] = {"stp": StpTree, "rstp": RstpTree, "none": NoTree}


class VlanInstance(Instance):
    def __init__(self, switch: Chassis, vlan: Vlan, protocol: str, now: float) -> None:
        tree = _TREES[protocol](_bridge_config(switch, vlan.number), now)
        super().__init__(switch, vlan.number, f"vlan {vlan.number}", tree)
        self.vlans[vlan.number] = vlan
        vlan.follow(tree)

    def bridge_config(self) -> BridgeConfig:
        return _bridge_config(self._switch, self.number)

    def port_config(self, port: BridgePort) -> PortConfig:
        return port.config(self._switch.settings, self.number)

    def _frames(self, port: BridgePort, bpdu: Bpdu) -> list[bytes]:
        return port.bpdu_frames(port.members[0].mac, bpdu, self.number)


def _bridge_config(switch: Chassis, vlan: int) -> BridgeConfig:
    settings = switch.settings
    return BridgeConfig(
        bridge_id(settings.priority_field(vlan), switch.mac),
        settings.times(vlan),
        settings.uplinkfast,
        settings.backbonefast,
        settings.hold_count,
    )


class PerVlanTrees(Trees):
    @property
    def fit_settings(self) -> bool:
        return not self._switch.settings.runs_mst

    def lead(self, vlans: Mapping[int, Vlan], now: float) -> None:
        settings = self._switch.settings
        for number in self.instances.keys() - vlans.keys():
            self._retire(number)
        for number, vlan in vlans.items():
            protocol = NoTree.protocol if number in settings.vlans_without_tree else settings.mode
            if number in self.instances and self.instances[number].tree.protocol != protocol:
                self._retire(number)
            if number not in self.instances:
                instance = self.instances[number] = VlanInstance(self._switch, vlan, protocol, now)
                instance.touch(now)
                for port in vlan.ports.values():
                    _add_port(instance, port)

    def set_port(self, port: BridgePort, now: float) -> None:
        """A change of tagging restarts the port."""
        for vlan, instance in self.instances.items():
            known, carries = instance.ports.get(port.number), port.settings.carries(vlan)
            if known and not (carries and known.tagging(vlan) is port.tagging(vlan)):
                _remove_port(instance.touch(now), port.number, has_link=True)
            if port.number in instance.ports:
                instance.touch(now).renew_port(port)
            elif carries:
                _add_port(instance.touch(now), port)

    def remove_port(self, number: int, has_link: bool, now: float) -> None:
        for instance in self.instances.values():
            if number in instance.ports:
                _remove_port(instance.touch(now), number, has_link)

    def restart_migration(self, number: int, now: float) -> None:
        for instance in self.instances.values():
            if number in instance.ports:
                instance.touch(now).tree.restart_migration(number)

    def resume(self, snapshots: Snapshots, now: float) -> None:
        for number, instance in self.instances.items():
            instance.touch(now).configure_tree()
            instance.tree.resume(snapshots.get(number, {}))


def _add_port(instance: Instance, port: BridgePort) -> None:
    instance.ports[port.number] = port
    instance.tree.add_port(port.number, instance.port_config(port))


def _remove_port(instance: Instance, number: int, has_link: bool) -> None:
    instance.drop_port(number)
    instance.tree.remove_port(number, has_link)
    instance.take_events()
    instance.tree.changed.pop(number, None)
