"""What a switch asks of one spanning tree, whichever protocol runs it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass
from enum import Enum
from typing import Generic, Mapping, Tuple, TypeVar, Union

from ..wire.bpdu import AnyVector, Times, Vector
from ..wire.tree_frames import TreeMessage
from .causes import Cause, Expired, PriorityVectors, RootPath, Trigger
from .timers import NEVER, Timers

# A relayed BPDU may wait one hold time at each of the last bridges before it is late.
LATE_AFTER_HELLO = 2.0


class Role(str, Enum):
    ROOT = "root"
    DESIGNATED = "designated"
    ALTERNATE = "alternate"
    BACKUP = "backup"
    # In an MSTI, the port by which its region reaches a root outside.
    MASTER = "master"
    DISABLED = "disabled"


class State(str, Enum):
    DISABLED = "disabled"
    BLOCKING = "blocking"
    DISCARDING = "discarding"
    LISTENING = "listening"
    LEARNING = "learning"
    FORWARDING = "forwarding"


class Inconsistency(str, Enum):
    """Why a port is kept blocked whatever the protocol would do with it."""

    ROOT = "root"
    LOOP = "loop"
    PVID = "pvid"
    TYPE = "type"
    PVST = "pvst"


INCONSISTENCIES = {
    Inconsistency.ROOT: "root guard heard a superior BPDU on it",
    Inconsistency.LOOP: "loop guard found that its BPDUs have stopped",
    Inconsistency.PVID: "the two ends of its trunk have different native VLANs",
    Inconsistency.TYPE: "it is an access port, and faces a trunk",
    Inconsistency.PVST: "PVST simulation cannot give its neighbour one tree for all VLANs",
}


@dataclass(frozen=True)
class BridgeConfig:
    bridge_id: int
    times: Times
    uplinkfast: bool = False
    backbonefast: bool = False
    hold_count: int = 6
    max_hops: int = 20


@dataclass(frozen=True)
class PortConfig:
    name: str
    port_id: int
    cost: int
    portfast: bool = False
    auto_edge: bool = False
    point_to_point: bool = True
    loop_guard: bool = False

    @property
    def label(self) -> str:
        """The name as a sentence needs it."""
        return f"port {self.name}" if self.name.isdecimal() else self.name


@dataclass(frozen=True)
class Transmit:
    port: int
    message: TreeMessage


@dataclass(frozen=True)
class Flush:
    port: int


@dataclass(frozen=True)
class UplinkSwitched:
    old_port: int
    new_port: int
    uplinks: frozenset[int]


@dataclass(frozen=True)
class TopologyChanged:
    pass


@dataclass(frozen=True)
class LoopGuardBlocked:
    port: int


TreeEvent = Union[Transmit, Flush, UplinkSwitched, TopologyChanged, LoopGuardBlocked]


@dataclass(frozen=True)
class PortSnapshot:
    role: Role
    forwarding: bool
    edge: bool
    speaks_legacy: bool
    received: AnyVector | None
    times: Times
    inconsistency: Inconsistency | None = None
    # In UplinkFast's hold-down.
    held_down: bool = False
    remaining_hops: int | None = None
    neighbour: str = ""


class TreePort:
    """A port whose link is up. A port that loses its link leaves the tree."""

    def __init__(self, number: int, config: PortConfig, state: State, now: float) -> None:
        self.number = number
        self.config = config
        self.role = Role.DESIGNATED
        self.state = state
        self.edge = config.portfast
        self.inconsistency: Inconsistency | None = None
        # The designated bridge's word for this segment; None while that bridge is ourselves.
        self.received: AnyVector | None = None
        self.received_times = Times()
        # None unless it came from within the bridge's MST region.
        self.received_hops: int | None = None
        self.received_at = now
        # When any BPDU last arrived, also one that was not recorded.
        self.heard_at = -NEVER
        # The bridge that sent `received` has since said worse, which 802.1D does not believe.
        self.is_outdated = False
        self.quiet_until = now
        self.up_at = now
        self.speaks_legacy = False
        self.bpdus_sent = 0
        self.bpdus_received = 0
        # The two as they were when a user cleared them. The protocol still needs the whole counts.
        self.counted_from = 0, 0
        self.forward_transitions = 0

    @property
    def has_own_state(self) -> bool:
        """Not an MSTI's port that follows the CIST, whose guards are then the ones that count."""
        return True

    @property
    def peer_is_legacy(self) -> bool:
        return self.speaks_legacy

    def reconfigure(self, config: PortConfig) -> None:
        if (config.portfast, config.auto_edge) != (self.config.portfast, self.config.auto_edge):
            self.edge = config.portfast and not self.bpdus_received and not self.inconsistency
        self.config = config


Port = TypeVar("Port", bound=TreePort)


class Tree(ABC, Generic[Port]):
    """The switch sets `now` and `trigger`, calls one input, then collects `events` and `changed`."""

    protocol: str
    closed_state = State.BLOCKING

    def __init__(self, config: BridgeConfig, now: float) -> None:
        self.config = config
        self.now = now
        self.ports: dict[int, Port] = {}
        self.root_id = config.bridge_id
        self.root_cost = 0
        self.root_port: Port | None = None
        self.times = config.times
        self.timers: Timers[Tuple[str, int]] = Timers()
        self.events: list[TreeEvent] = []
        self.changed: dict[int, Cause] = {}
        self.reason = ""
        self.trigger: Trigger = None
        self.root_cause = Cause("it has heard of no better bridge yet")
        self.counters: Counter[str] = Counter()
        self.short_ageing = False
        self.last_change_at = now
        self.last_change_port = ""

    @abstractmethod
    def configure(self, config: BridgeConfig, ports: Mapping[int, PortConfig]) -> None:
        """Take up all changes at once: one by one, they could move the root port and back."""

    @abstractmethod
    def add_port(self, number: int, config: PortConfig) -> None: ...

    @abstractmethod
    def remove_port(self, number: int, has_link: bool) -> None: ...

    @abstractmethod
    def receive(self, number: int, message: TreeMessage) -> None: ...

    @abstractmethod
    def set_inconsistency(self, number: int, inconsistency: Inconsistency | None) -> None: ...

    @abstractmethod
    def expire_timers(self) -> None: ...

    @property
    @abstractmethod
    def changing(self) -> bool:
        """Whether a topology-change period is running."""

    @abstractmethod
    def in_transition(self) -> bool:
        """Whether some port is on its way to another state."""

    @property
    def whole_cost(self) -> int:
        """To the root, whose own is the only one that is 0."""
        return self.root_cost

    @property
    def detected_change(self) -> bool:
        """Whether this bridge has itself reported a change that is not yet over."""
        return False

    def resume(self, snapshots: Mapping[int, PortSnapshot]) -> None:
        """Put ports that have just been added back as a former controller left them."""
        self.events.clear()
        self.reason = "the controller took up the switch's tables"
        for number in snapshots.keys() & self.ports.keys():
            port, snapshot = self.ports[number], snapshots[number]
            port.edge, port.speaks_legacy = snapshot.edge, snapshot.speaks_legacy
            port.received, port.received_times = snapshot.received, snapshot.times
            port.received_hops = snapshot.remaining_hops
            self.resume_port(port, snapshot)
            self.changed[number] = Cause(self.reason)
        self.configure(self.config, {})

    def resume_port(self, port: Port, snapshot: PortSnapshot) -> None:
        """Whatever timers and flags the protocol needs for that."""

    def holds_down(self, port: Port) -> bool:
        return False

    def neighbour_on(self, port: Port) -> str:
        """What kind of bridge it has heard there, if the protocol tells kinds apart."""
        return ""

    def restart_migration(self, number: int) -> None:
        """Only a protocol that can fall back to an older one has anything to do."""

    def why_not_ready(self, now: float) -> str | None:
        """What keeps it from being ready."""
        if self.in_transition():
            return "a port is on its way to another state"
        if self.changing:
            return "a topology change is being flagged"
        for port in self.ports.values():
            is_late = now - port.received_at >= port.received_times.hello + LATE_AFTER_HELLO
            if port.received and (is_late or port.is_outdated):
                return f"the BPDU stored on {port.config.label} is ageing"
        return None

    def offer(self, port: TreePort) -> Vector:
        """What this bridge would say on the port as its designated bridge."""
        return Vector(self.root_id, self.root_cost, self.config.bridge_id, port.config.port_id)

    def designated_vector(self, port: TreePort) -> AnyVector:
        """What is weighed against the port's `received`."""
        return self.offer(port)

    def root_path(self, port: TreePort) -> RootPath:
        return path_through(port)

    def priority_vectors(self, port: Port) -> PriorityVectors:
        uplink, own_path = self.root_port, self.root_path(port) if port.received else None
        best = (uplink.config.name, self.root_path(uplink)) if uplink else ("", None)
        return PriorityVectors(self.designated_vector(port), port.received, own_path, *best)

    def choose_root(self, port: Port | None) -> None:
        """Reach the root through this port, or be the root."""
        root, cost = self.root_path(port)[:2] if port else (self.config.bridge_id, 0)
        if root != self.root_id or cost != self.root_cost:
            self.root_cause = Cause(self.reason, self.trigger)
        self.root_port, self.root_id, self.root_cost = port, root, cost

    def note_departure(self, port: TreePort, has_link: bool) -> None:
        subject = (
            f"its root port {port.config.name}" if port is self.root_port else port.config.label
        )
        self.reason = f"{subject} {'left the tree' if has_link else 'lost carrier'}"

    def note_settings(self, config: BridgeConfig, ports: Mapping[int, PortConfig]) -> None:
        one_port = next(iter(ports.values())) if len(ports) == 1 and config == self.config else None
        subject = f"the cost or settings of {one_port.label}" if one_port else "the settings"
        self.config, self.reason = config, f"{subject} changed"

    def note_expiry(self, port: TreePort, timer: str, reason: str) -> None:
        self.reason, self.trigger = reason, Expired(port.config.name, timer)

    def note_inconsistency(self, inconsistency: Inconsistency | None) -> None:
        self.reason = INCONSISTENCIES[inconsistency] if inconsistency else "it is consistent again"

    def guard_remark(self, port: TreePort) -> str:
        """Loop guard acts in the midst of another input, whose reason does not mention it."""
        guarded = port.inconsistency is Inconsistency.LOOP
        return ", and loop guard keeps it closed" if guarded else ""

    def move(self, port: TreePort, role: Role, state: State, because: str = "") -> None:
        """`because` continues the input's reason, with what it means for this port."""
        if (role, state) != (port.role, port.state):
            port.forward_transitions += state is State.FORWARDING and port.state is not state
            port.role, port.state = role, state
            self.changed[port.number] = Cause(self.reason + because, self.trigger)

    def transmit(self, port: TreePort, message: TreeMessage) -> None:
        port.bpdus_sent += 1
        self.events.append(Transmit(port.number, message))

    def count_topology_change(self, port: TreePort | None) -> None:
        self.counters["topology_changes"] += 1
        self.last_change_at = self.now
        self.last_change_port = port.config.name if port else ""
        self.events.append(TopologyChanged())

    def guard_against_loop(self, port: TreePort) -> None:
        """To be called when a port's information has aged out."""
        has_stopped = self.now - port.heard_at > port.received_times.hello + LATE_AFTER_HELLO
        if port.config.loop_guard and has_stopped and port.inconsistency is None:
            port.inconsistency, port.quiet_until = Inconsistency.LOOP, self.now
            self.events.append(LoopGuardBlocked(port.number))


def path_through(port: TreePort) -> RootPath:
    """The root path priority vector of a port that holds received information."""
    heard = port.received
    assert heard is not None
    return heard.root, heard.cost + port.config.cost, heard.bridge, heard.port, port.config.port_id


def sane_times(times: Times) -> Times:
    """Keep a peer's timers within the standard's ranges: zero would make ours spin."""
    age, max_age, hello, forward_delay = times
    if 6 <= max_age <= 40 and 1 <= hello <= 10 and 2 <= forward_delay <= 30:
        return times
    return Times(
        age, min(max(max_age, 6), 40), min(max(hello, 1), 10), min(max(forward_delay, 2), 30)
    )
