"""What a switch asks of its trees as a whole, whichever way they divide its VLANs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Mapping

from ...protocols.timers import Timers
from ...protocols.tree import PortSnapshot
from ..chassis import Chassis
from ..ports import BridgePort
from ..vlans.vlan import Vlan
from .instance import Instance

Snapshots = Mapping[int, Mapping[int, PortSnapshot]]


class Trees(ABC):
    """A port joins and leaves the trees first, and its VLANs after."""

    def __init__(self, switch: Chassis) -> None:
        self._switch = switch
        self.instances: dict[int, Instance] = {}
        self.timers: Timers[int] = Timers()

    @property
    @abstractmethod
    def fit_settings(self) -> bool:
        """If not, others must take their place."""

    @abstractmethod
    def lead(self, vlans: Mapping[int, Vlan], now: float) -> None:
        """Has each of these VLANs, and no other, follow the tree that the settings give it."""

    @abstractmethod
    def set_port(self, port: BridgePort, now: float) -> None: ...

    @abstractmethod
    def remove_port(self, number: int, has_link: bool, now: float) -> None: ...

    @abstractmethod
    def restart_migration(self, number: int, now: float) -> None: ...

    @abstractmethod
    def resume(self, snapshots: Snapshots, now: float) -> None:
        """By instance and port."""

    def reconfigure(self, now: float) -> None:
        for instance in self.instances.values():
            instance.touch(now).is_reconfigured = True

    def retire(self) -> None:
        for number in list(self.instances):
            self._retire(number)

    def expire_timers(self, now: float) -> None:
        for number in self.timers.expired(now):
            self.instances[number].touch(now).tree.expire_timers()

    def collect(self) -> None:
        touched = self._switch.touched_trees
        for number in touched:
            instance = self.instances[number]
            if instance.is_reconfigured:
                instance.configure_tree()
            instance.collect()
            self.timers.start(number, instance.tree.timers.next_deadline)
        touched.clear()

    def _retire(self, number: int) -> None:
        instance = self.instances.pop(number)
        instance.take_events()
        instance.ports.clear()
        self._switch.touched_trees.pop(number, None)
        self.timers.stop(number)
