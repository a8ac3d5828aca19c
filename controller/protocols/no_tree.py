"""A VLAN whose spanning tree is turned off: every port forwards."""

from __future__ import annotations

from typing import Mapping

from ..wire.tree_frames import TreeMessage
from .tree import BridgeConfig, Inconsistency, PortConfig, Role, State, Tree, TreePort


class NoTree(Tree[TreePort]):
    protocol = "none"

    def configure(self, config: BridgeConfig, ports: Mapping[int, PortConfig]) -> None:
        self.config, self.root_id = config, config.bridge_id
        for number, changed in ports.items():
            self.ports[number].config = changed

    def add_port(self, number: int, config: PortConfig) -> None:
        self.ports[number] = TreePort(number, config, State.DISABLED, self.now)
        self.reason = "spanning tree is turned off"
        self.move(self.ports[number], Role.DESIGNATED, State.FORWARDING)

    def remove_port(self, number: int, has_link: bool) -> None:
        del self.ports[number]

    def receive(self, number: int, message: TreeMessage) -> None:
        """The switch floods such a VLAN's BPDUs, and hands over none."""

    def set_inconsistency(self, number: int, inconsistency: Inconsistency | None) -> None:
        """Inconsistency is spanning tree's way of blocking, and there is none here."""

    def expire_timers(self) -> None:
        """There are none."""

    @property
    def changing(self) -> bool:
        return False

    def in_transition(self) -> bool:
        return False
