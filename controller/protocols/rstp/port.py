"""The per-port variables and timers of 17.17 and 17.19, under the standard's names."""

from __future__ import annotations

from ...wire.bpdu import AnyVector, ConfigBpdu, RstBpdu, Times
from ..timers import Timers
from ..tree import PortConfig, Role, State, TreePort

MIGRATE_TIME = 3.0

EDGE_DELAY_WHILE = "edge delay"
FD_WHILE = "forward delay"
HELLO_WHEN = "hello"
MDELAY_WHILE = "migration delay"
RB_WHILE = "recent backup"
RCVD_INFO_WHILE = "received information"
RR_WHILE = "recent root"
TC_WHILE = "topology change"
TX_TICK = "transmit count"
DISPUTE_WHILE = "dispute"

_TIMERS = (
    EDGE_DELAY_WHILE,
    FD_WHILE,
    HELLO_WHEN,
    MDELAY_WHILE,
    RB_WHILE,
    RCVD_INFO_WHILE,
    RR_WHILE,
    TC_WHILE,
    TX_TICK,
    DISPUTE_WHILE,
)


class RstpPort(TreePort):
    """Timers are deadlines. One that the standard holds up in a state starts on leaving it."""

    def __init__(
        self, number: int, config: PortConfig, now: float, timers: Timers[tuple[str, int]]
    ) -> None:
        super().__init__(number, config, State.DISABLED, now)
        self._timers = timers
        # What the port advertises while infoIs is Mine. With `received` also None, it is Aged.
        self.mine: tuple[AnyVector, Times, int | None] | None = None
        # A BPDU that is yet to be recorded, with its priority vector and remaining hops.
        self.message: tuple[ConfigBpdu | RstBpdu, AnyVector, int | None] | None = None
        # The role of an MSTI's port for as long as it follows the CIST.
        self.imposed_role: Role | None = None
        self.agree = self.agreed = self.proposed = self.proposing = False
        self.sync = self.synced = self.re_root = self.disputed = False
        self.new_info = self.tc_ack = self.tc_prop = self.tc_active = False
        self.rcvd_tc = self.rcvd_tcn = self.rcvd_tc_ack = False
        # Ours: the next BPDU flags a change, even if the hold count delays it past tcWhile.
        self.tc_owed = False
        self.disputed_since = now
        # A dispute also arises in passing. This one has outlasted our next hello.
        self.is_unheard = False
        # The bridge and port whose dispute alone keeps this port from forwarding.
        self.closed_by: tuple[int, ...] | None = None
        self.tx_count = 0

    @property
    def learning(self) -> bool:
        return self.state is State.LEARNING or self.state is State.FORWARDING

    @property
    def forwarding(self) -> bool:
        return self.state is State.FORWARDING

    @property
    def stays_disputed(self) -> bool:
        return self.is_unheard and not self.learning and self.running(DISPUTE_WHILE)

    @property
    def next_hello(self) -> float:
        return self.deadline(HELLO_WHEN)

    def running(self, timer: str) -> bool:
        return (timer, self.number) in self._timers

    def deadline(self, timer: str) -> float:
        return self._timers.deadline((timer, self.number))

    def start(self, timer: str, deadline: float) -> None:
        self._timers.start((timer, self.number), deadline)

    def stop(self, timer: str) -> None:
        self._timers.stop((timer, self.number))

    def stop_timers(self) -> None:
        for timer in _TIMERS:
            self.stop(timer)
