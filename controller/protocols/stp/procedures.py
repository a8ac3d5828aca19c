"""The procedures of 802.1D-1998 8.6 that Cisco's extensions call."""

from __future__ import annotations

from abc import abstractmethod

from ...wire.bpdu import ConfigBpdu
from ..tree import Role, Tree, TreePort


class StpPort(TreePort):
    config_pending = False
    acknowledge_change = False


class Procedures(Tree[StpPort]):
    @abstractmethod
    def transmit_config(self, port: StpPort) -> None: ...

    @abstractmethod
    def accept(self, port: StpPort, bpdu: ConfigBpdu) -> None: ...

    @abstractmethod
    def discard(self, port: StpPort) -> None: ...

    @abstractmethod
    def reselect(self) -> None: ...

    @abstractmethod
    def leads_to_root(self, port: StpPort) -> bool: ...

    @abstractmethod
    def forward_at_once(self, port: StpPort, role: Role, because: str = "") -> None: ...
