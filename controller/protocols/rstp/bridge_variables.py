"""The per-bridge variables of 17.18, which the state machines share."""

from __future__ import annotations

from ..tree import BridgeConfig, Tree
from .port import TC_WHILE, RstpPort


class BridgeVariables(Tree[RstpPort]):
    def __init__(self, config: BridgeConfig, now: float) -> None:
        super().__init__(config, now)
        self.reselect = False
        # What it passes on within an MST region.
        self.remaining_hops: int | None = None
        self.uplinks: list[RstpPort] = []
        self._awake: dict[int, RstpPort] = {}

    @property
    def changing(self) -> bool:
        return any(port.running(TC_WHILE) for port in self.ports.values())

    def take_times(self, root_port: RstpPort | None) -> None:
        """rootTimes"""
        if root_port is None:
            self.times = self.config.times
        else:
            age = round(root_port.received_times.message_age + 1)
            self.times = root_port.received_times._replace(message_age=age)

    def wake(self, *ports: RstpPort) -> None:
        for port in ports:
            self._awake[port.number] = port
