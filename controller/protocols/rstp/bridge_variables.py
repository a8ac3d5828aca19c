"""The per-bridge variables of 17.18, which the state machines share."""

from __future__ import annotations

from ..tree import BridgeConfig, Tree
from .port import TC_WHILE, RstpPort


class BridgeVariables(Tree[RstpPort]):
    def __init__(self, config: BridgeConfig, now: float) -> None:
        super().__init__(config, now)
        self.reselect = False
        self.uplinks: list[RstpPort] = []
        self._awake: dict[int, RstpPort] = {}

    @property
    def changing(self) -> bool:
        return any(port.running(TC_WHILE) for port in self.ports.values())

    def wake(self, *ports: RstpPort) -> None:
        for port in ports:
            self._awake[port.number] = port
