"""Carries a frame over links, hubs and datapaths to everywhere it gets, in no time."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import Any, Callable, Mapping, NamedTuple, Protocol, Sequence, Tuple

from ....controller.wire.ethernet import GROUP_BIT, retag
from ....topologies.model import Lab

# Each tag's VLAN and priority, the outermost first.
Tags = Tuple[Tuple[int, int], ...]

# A real loop repeats a frame without end. Here it stops once it has plainly gone round.
_MOST_PASSES = 3


class Packet(NamedTuple):
    """`data` is there when a switch sent it, and may be for another switch to read."""

    source: int
    destination: int
    data: bytes | None = None


@dataclass
class IdleTimer:
    """A rule that reports its station after `period` of silence."""

    period: float
    last_seen: float


class Hop(NamedTuple):
    """What a datapath does with a frame. It names the `vlan` at least if the source is unknown."""

    exits: Sequence[tuple[int, Tags]] = ()
    vlan: int | None = None
    reports: Sequence[Any] = ()
    idle_timer: IdleTimer | None = None


class Tables(Protocol):
    def forward(self, wire: int, tags: Tags, packet: Packet, now: float | None) -> Hop:
        """Without `now` the frame is only a question, and leaves no trace."""


@dataclass
class Trace:
    copies: Counter[str] = field(default_factory=Counter)
    refreshed: list[IdleTimer] = field(default_factory=list)
    # What each switch has to tell the controller of the frame.
    reports: list[tuple[str, Any]] = field(default_factory=list)


class Cabling:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.datapaths: Mapping[str, Tables] = {}
        self.carrier = [link.starts_up for link in lab.links]
        # Gets each frame that a switch made, on each link that it crosses. Probes have no bytes.
        self.tap: Callable[[int, bytes], None] | None = None
        # Links that the datapaths themselves know to be dead, by carrier or by liveness.
        self.known_dead: set[int] = set()
        self.lossy: set[tuple[int, int]] = set()
        self.switch_ports: dict[tuple[str, int], tuple[int, int]] = {}
        self.hub_ports: dict[str, list[int]] = {hub: [] for hub in lab.hubs}
        for index, link in enumerate(lab.links):
            for side, end in enumerate(link.ends):
                self.switch_ports[end.node, end.number] = index, side
                self.hub_ports.get(end.node, []).append(end.number)

    def is_live(self, node: str, wire: int) -> bool:
        return self.switch_ports[node, wire][0] not in self.known_dead

    def carry(
        self, node: str, wire: int, packet: Packet, tags: Tags = (), now: float | None = None
    ) -> Trace:
        trace = Trace()
        passes: dict[tuple[str, int, Tags], int] = {}
        leaving = deque([(node, wire, tags)])
        while leaving:
            node, wire, tags = step = leaving.popleft()
            passes[step] = passes.get(step, 0) + 1
            far = self.cross(node, wire)
            if far is None or passes[step] > _MOST_PASSES:
                continue
            if self.tap and packet.data and len(tags) < 2:
                data = retag(packet.data, tags[0][0] if tags else None)
                self.tap(self.switch_ports[node, wire][0], data)
            for port, onward in self._arrive(*far, tags, packet, trace, now):
                leaving.append((far[0], port, onward))
        return trace

    def cross(self, node: str, wire: int) -> tuple[str, int] | None:
        """Where a frame that leaves by this port arrives, if it does."""
        switch_port = self.switch_ports.get((node, wire))
        if switch_port is None or not self.carrier[switch_port[0]] or switch_port in self.lossy:
            return None
        far = self._lab.links[switch_port[0]].ends[1 - switch_port[1]]
        return far.node, far.number

    def _arrive(
        self, node: str, wire: int, tags: Tags, packet: Packet, trace: Trace, now: float | None
    ) -> Sequence[tuple[int, Tags]]:
        datapath = self.datapaths.get(node)
        if datapath is not None:
            hop = datapath.forward(wire, tags, packet, now)
            for report in hop.reports:
                trace.reports.append((node, report))
            if hop.idle_timer is not None:
                trace.refreshed.append(hop.idle_timer)
            return hop.exits
        if node in self.hub_ports:
            return [(port, tags) for port in self.hub_ports[node] if port != wire]
        addressed = packet.destination == self._lab.hosts[node].mac
        if not tags and (addressed or packet.destination & GROUP_BIT):
            trace.copies[node] += 1
        return ()
