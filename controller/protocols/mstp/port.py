"""The per-port variables that 13.25 adds to RSTP's: once for the CIST, and once for each MSTI."""

from __future__ import annotations

from enum import Enum

from ..rstp.port import RstpPort
from ..timers import NEVER, Timers
from ..tree import PortConfig


class Neighbour(str, Enum):
    UNKNOWN = ""
    INTERNAL = "internal"
    # A bridge of another region, or one that runs RSTP or 802.1D.
    EXTERNAL = "external"
    PVST = "pvst"


class CistPort(RstpPort):
    """It also does what a port does once for all trees: receiving, migrating and transmitting."""

    def __init__(
        self, number: int, config: PortConfig, now: float, timers: Timers[tuple[str, int]]
    ) -> None:
        super().__init__(number, config, now, timers)
        self.neighbour = Neighbour.UNKNOWN
        self.heard_mst_at = -NEVER
        self.heard_way_out: tuple[int, ...] = ()
        self.mstis: list[MstiPort] = []

    @property
    def is_boundary(self) -> bool:
        """Whether it leads out of the region, where no MSTI's message is read."""
        holds_external = self.received is not None and self.received_hops is None
        return holds_external or self.neighbour in (Neighbour.EXTERNAL, Neighbour.PVST)

    @property
    def runs_mstis(self) -> bool:
        """Elsewhere every MSTI follows the CIST.

        Ours: also where a guard blocks the CIST. The two ends may then have different regional
        roots, and an MSTI that joined them would loop by both their master ports.
        """
        is_internal = self.neighbour is Neighbour.INTERNAL and not self.is_boundary
        return is_internal and self.inconsistency is None


class MstiPort(RstpPort):
    def __init__(
        self, cist: CistPort, config: PortConfig, now: float, timers: Timers[tuple[str, int]]
    ) -> None:
        super().__init__(cist.number, config, now, timers)
        self.cist = cist
        self.mastered = False
        # The region's way out has changed, and the CIST's port has not been synced since.
        self.awaits_cist = False
        # It has changed, and the neighbour has not told of the new one since.
        self.awaits_neighbour = False

    @property
    def has_own_state(self) -> bool:
        return self.imposed_role is None

    @property
    def peer_is_legacy(self) -> bool:
        return self.cist.speaks_legacy

    @property
    def next_hello(self) -> float:
        return self.cist.next_hello
