"""The per-tree variables of 13.24, and the priority vectors and times of 13.10 and 13.11."""

from __future__ import annotations

from typing import Iterable, Protocol, cast

from ...wire.bpdu import CistVector, Vector
from ..causes import Cause, PriorityVectors, RootPath
from ..rstp import port_transmit
from ..rstp.bridge import RstpTree
from ..rstp.port import RstpPort
from ..tree import BridgeConfig, PortConfig, PortSnapshot, Role, TreePort
from .port import CistPort, MstiPort, Neighbour


class Runner(Protocol):
    def run(self, *ports: int) -> None:
        """Brings all trees to rest. Then it sends whatever is new, on these ports too."""


class MstTree(RstpTree):
    """An input to one tree can move the others, so their bridge runs them together."""

    protocol = "mst"

    def __init__(self, bridge: Runner, number: int, config: BridgeConfig, now: float) -> None:
        super().__init__(config, now)
        self.number = number
        self.remaining_hops = config.max_hops
        self._bridge = bridge

    @property
    def is_awake(self) -> bool:
        return self.reselect or bool(self._awake)

    def count_hops(self, root_port: RstpPort | None) -> None:
        hops = root_port.received_hops if root_port else None
        self.remaining_hops = self.config.max_hops if hops is None else hops - 1

    def _run(self, *ports: RstpPort) -> None:
        self.wake(*ports)
        self._bridge.run()

    def _transmit_on(self, ports: Iterable[RstpPort]) -> None:
        self._bridge.run(*(port.number for port in ports))


class Cist(MstTree):
    """Its `root_cost` is the external one."""

    def __init__(self, bridge: Runner, number: int, config: BridgeConfig, now: float) -> None:
        super().__init__(bridge, number, config, now)
        self.regional_root = config.bridge_id
        self.internal_cost = 0

    @property
    def whole_cost(self) -> int:
        return self.root_cost + self.internal_cost

    @property
    def way_out(self) -> tuple[int, int, int]:
        """What all bridges of a region have in common once they agree."""
        return self.root_id, self.root_cost, self.regional_root

    def port(self, number: int) -> CistPort:
        return cast(CistPort, self.ports[number])

    def offer(self, port: TreePort) -> Vector:
        """From outside a region looks like one bridge. An 802.1D neighbour is told who speaks."""
        sender = self.config.bridge_id if port.speaks_legacy else self.regional_root
        return Vector(self.root_id, self.root_cost, sender, port.config.port_id)

    def designated_vector(self, port: TreePort) -> CistVector:
        root, cost, regional_root, port_id = self.offer(port)
        internal_cost = 0 if port.speaks_legacy else self.internal_cost
        return CistVector(root, cost, regional_root, internal_cost, self.config.bridge_id, port_id)

    def root_path(self, port: TreePort) -> RootPath:
        assert isinstance(port.received, CistVector)
        root, cost, regional_root, internal_cost, *sender = port.received
        own = port.config
        if port.received_hops is None:
            return root, cost + own.cost, self.config.bridge_id, 0, *sender, own.port_id
        return root, cost, regional_root, internal_cost + own.cost, *sender, own.port_id

    def choose_root(self, port: RstpPort | None) -> None:
        super().choose_root(port)
        path = self.root_path(port)[2:4] if port else (self.config.bridge_id, 0)
        if path != (self.regional_root, self.internal_cost):
            self.root_cause = Cause(self.reason, self.trigger)
        self.regional_root, self.internal_cost = path

    def take_times(self, root_port: RstpPort | None) -> None:
        self.count_hops(root_port)
        if root_port is None or root_port.received_hops is None:
            super().take_times(root_port)
        else:
            self.times = root_port.received_times

    def neighbour_on(self, port: RstpPort) -> str:
        return self.port(port.number).neighbour.value

    def resume_port(self, port: RstpPort, snapshot: PortSnapshot) -> None:
        super().resume_port(port, snapshot)
        self.port(port.number).neighbour = Neighbour(snapshot.neighbour)

    def _make_port(self, number: int, config: PortConfig) -> CistPort:
        return CistPort(number, config, self.now, self.timers)

    def _hello_due(self, port: RstpPort) -> None:
        """TRANSMIT_PERIODIC"""
        for each in (port, *self.port(port.number).mstis):
            port_transmit.hello_due(self, each)


class Msti(MstTree):
    """Its `root_id` is its regional root, and its `root_cost` the internal one."""

    def __init__(
        self, bridge: Runner, cist: Cist, number: int, config: BridgeConfig, now: float
    ) -> None:
        super().__init__(bridge, number, config, now)
        self.cist = cist
        # The master port waits until the bridges around have taken up a new regional root.
        self.syncs_master = False

    def port(self, number: int) -> MstiPort:
        return cast(MstiPort, self.ports[number])

    def take_times(self, root_port: RstpPort | None) -> None:
        self.count_hops(root_port)
        self.times = self.cist.times._replace(message_age=0)

    def priority_vectors(self, port: RstpPort) -> PriorityVectors:
        outer = self.cist.port(port.number)
        if port.imposed_role is None or not outer.is_boundary:
            return super().priority_vectors(port)
        return self.cist.priority_vectors(outer)._replace(follows_cist=True)

    def resume_port(self, port: RstpPort, snapshot: PortSnapshot) -> None:
        super().resume_port(port, snapshot)
        port.imposed_role = self.role_to_follow(self.cist.port(port.number))

    def role_to_follow(self, outer: CistPort) -> Role | None:
        """updtRolesTree (13.27.31)"""
        if outer.runs_mstis:
            return None
        return Role.MASTER if outer.role is Role.ROOT else outer.role

    def _make_port(self, number: int, config: PortConfig) -> MstiPort:
        port = MstiPort(self.cist.port(number), config, self.now, self.timers)
        port.imposed_role = Role.DESIGNATED
        port.cist.mstis.append(port)
        return port
