"""Carries a frame over links, hubs and datapaths to everywhere it gets, in no time."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import Callable

from ...controller.wire.ethernet import GROUP_BIT, IEEE_BRIDGES, is_reserved, retag
from ...topologies.model import OUR_ENGINE, Lab
from .datapath import Datapath, Packet, Watch

# A real loop repeats a frame without end. Here it stops once it has plainly gone round.
_MOST_PASSES = 3


@dataclass
class Journey:
    copies: Counter[str] = field(default_factory=Counter)
    watched: list[Watch] = field(default_factory=list)
    strangers: list[tuple[str, int, int]] = field(default_factory=list)
    processors: list[tuple[str, int, int | None]] = field(default_factory=list)


class Cabling:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.datapaths = {n: Datapath(s.engine != OUR_ENGINE) for n, s in lab.switches.items()}
        self.carrier = [link.starts_up for link in lab.links]
        # Gets each frame that a switch made, on each link that it crosses. Probes have no bytes.
        self.tap: Callable[[int, bytes], None] | None = None
        # Links that the datapaths themselves know to be dead, by carrier or by BFD.
        self.known_dead: set[int] = set()
        self.lossy: set[tuple[int, int]] = set()
        self.sockets: dict[tuple[str, int], tuple[int, int]] = {}
        self._hub_ports: dict[str, list[int]] = {hub: [] for hub in lab.hubs}
        for index, link in enumerate(lab.links):
            for side, end in enumerate(link.ends):
                self.sockets[end.node, end.number] = index, side
                self._hub_ports.get(end.node, []).append(end.number)

    def carry(self, node: str, wire: int, packet: Packet, tag: int | None = None) -> Journey:
        journey = Journey()
        passes: dict[tuple[str, int, int | None], int] = {}
        leaving = deque([(node, wire, tag)])
        while leaving:
            step = leaving.popleft()
            passes[step] = passes.get(step, 0) + 1
            # What a controller sends goes by plain output, and takes no detour.
            far = self._cross(*step[:2]) if len(passes) == 1 else self._cross_or_detour(*step[:2])
            if far is None or passes[step] > _MOST_PASSES:
                continue
            if self.tap and packet.data:
                self.tap(self.sockets[step[:2]][0], retag(packet.data, step[2]))
            exits = self._arrive(*far, step[2], packet, journey)
            leaving.extend((far[0], port, new_tag) for port, new_tag in exits)
        return journey

    def _cross(self, node: str, wire: int) -> tuple[str, int] | None:
        socket = self.sockets.get((node, wire))
        if socket is None or not self.carrier[socket[0]] or socket in self.lossy:
            return None
        far = self._lab.links[socket[0]].ends[1 - socket[1]]
        return far.node, far.number

    def _cross_or_detour(self, node: str, wire: int) -> tuple[str, int] | None:
        failover = self.datapaths[node].failovers.get(wire) if node in self.datapaths else None
        if (
            failover is None
            or failover.first_hop is None
            or self.sockets[node, wire][0] not in self.known_dead
        ):
            return self._cross(node, wire)
        place = self._cross(node, failover.first_hop)
        while place and (
            hop := self.datapaths[place[0]].detour_hops.get((failover.label, place[1]))
        ):
            if hop.ends_here:
                return place[0], hop.onward
            place = self._cross(place[0], hop.onward)
        return None

    def _arrive(
        self, node: str, wire: int, tag: int | None, packet: Packet, journey: Journey
    ) -> list[tuple[int, int | None]]:
        datapath = self.datapaths.get(node)
        if datapath is None:
            if node in self._hub_ports:
                return [(port, tag) for port in self._hub_ports[node] if port != wire]
            addressed = packet.destination == self._lab.hosts[node].mac
            if tag is None and (addressed or packet.destination & GROUP_BIT):
                journey.copies[node] += 1
            return []
        is_ieee = packet.destination >> 4 == IEEE_BRIDGES >> 4
        if is_ieee if datapath.plain else is_reserved(packet.destination):
            journey.processors.append((node, wire, tag))
            return []
        entry = datapath.admit(wire, tag)
        if entry is None:
            return []
        watch = datapath.watches.get((entry.vlan, entry.port, packet.source))
        if watch is None:
            journey.strangers.append((node, entry.vlan, entry.port))
        else:
            journey.watched.append(watch)
        return datapath.exits(entry, packet, tag)
