"""What the simulator asks of a controller, and of the datapaths that it programs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Mapping

from ....controller.fabric.restart.snapshot import Snapshot
from ....controller.fabric.restart.start import PortReport
from ....controller.fabric.supervisor import Supervisor
from ....controller.status_types import Status
from .cabling import Packet, Tables


class Control(ABC):
    """Inputs take their time from `network.controller_time`."""

    supervisor: Supervisor
    datapaths: Mapping[str, Tables]
    # From a station's first frame until every switch has it in its tables.
    learning_time = 0.001

    @property
    @abstractmethod
    def next_deadline(self) -> float:
        """The controller's, on its own clock."""

    @property
    @abstractmethod
    def next_idle_timeout(self) -> float:
        """The datapaths', which run on without it."""

    @abstractmethod
    def start(self, state: Snapshot) -> None: ...

    @abstractmethod
    def kill(self) -> None: ...

    @abstractmethod
    def end_stall(self) -> None: ...

    @abstractmethod
    def expire_timers(self) -> None: ...

    @abstractmethod
    def expire_idle_rules(self) -> None: ...

    @abstractmethod
    def carrier_changed(self, name: str, report: PortReport) -> None:
        """The datapath has noticed it."""

    @abstractmethod
    def report(self, name: str, report: Any, packet: Packet) -> None:
        """The datapath has something to say of a frame."""

    @abstractmethod
    def execute(self, name: str, line: str) -> str: ...

    @abstractmethod
    def is_ready(self) -> bool: ...

    @abstractmethod
    def status(self) -> Status: ...
