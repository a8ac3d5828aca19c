"""Topology change notification (802.1D-1998 8.6.14 to 8.6.16)."""

from __future__ import annotations

from ...wire.bpdu import TcnBpdu
from .procedures import Procedures, StpPort

_NOTIFICATION = ("notification", 0)
_PERIOD = ("topology change", 0)


class TopologyChange:
    def __init__(self, tree: Procedures) -> None:
        self._tree = tree
        self.detected = False

    def detect(self, port: StpPort | None) -> None:
        tree = self._tree
        if tree.root_port is None:
            tree.short_ageing = True
            times = tree.config.times
            tree.timers.start(_PERIOD, tree.now + times.max_age + times.forward_delay)
        elif not self.detected:
            self._notify()
        self.detected = True
        tree.count_topology_change(port)

    def acknowledged(self) -> None:
        self.detected = False
        self._tree.timers.stop(_NOTIFICATION)

    def became_root(self) -> None:
        self._tree.timers.stop(_NOTIFICATION)
        self.detect(None)

    def ceased_to_be_root(self) -> None:
        self._tree.timers.stop(_PERIOD)
        if self.detected:
            self._notify()

    def timer_expired(self, timer: str) -> None:
        if timer == _NOTIFICATION[0]:
            self._notify()
        else:
            self.detected = self._tree.short_ageing = False

    def _notify(self) -> None:
        tree = self._tree
        assert tree.root_port is not None
        tree.transmit(tree.root_port, TcnBpdu())
        tree.timers.start(_NOTIFICATION, tree.now + tree.config.times.hello)
