"""Looks for a loop in the simulated datapaths each time that one could have formed.

It leaves out what the interlock cannot know: a link that no protocol frame has crossed since it
came up, a hub whose cables have just changed, and a cycle on which no switch runs a tree.
"""

from __future__ import annotations

from collections import deque
from itertools import takewhile
from typing import Callable, Iterator, NamedTuple

from ....controller.switch.settings import DEFAULT_VLAN
from ....controller.wire.ethernet import BROADCAST, CISCO_PVST, parse_frame
from ...backends.sim.cabling import Hop, Packet, Tags
from ...backends.sim.network import SAVING_PERIOD, SimNetwork

# Time for the controller to act on what it has read, however late its barriers are.
REACTION = 0.5
# No station has these. They differ so that a bundle sends them by each of its members.
_SOURCES = (0x0200_00FF_0000, 0x0200_00FF_0001, 0x0200_00FF_0002)


class _Step(NamedTuple):
    """A frame that leaves a port, with the switches and VLANs that it has passed."""

    node: str
    wire: int
    tags: Tags
    trail: tuple[tuple[str, int], ...]


class LoopFinder:
    def __init__(self, network: SimNetwork, has_tree: Callable[[str, int], bool]) -> None:
        self.loop: str | None = None
        self._network, self._cabling, self._lab = network, network.cabling, network.lab
        self._has_tree = has_tree
        self._owners = {
            p.mac: (name, p.number) for name, s in self._lab.switches.items() for p in s.ports
        }
        ports = (p for s in self._lab.switches.values() for p in s.settings.ports.values())
        self._sources = _SOURCES if any(port.channel_group for port in ports) else _SOURCES[:1]
        self._vlans = sorted(
            {v for switch in self._lab.switches.values() for v in switch.settings.vlans}
        )
        # By link, and by whether it is known to carry the IEEE tree, when it was first seen to work.
        self._known_since: dict[tuple[int, bool], float] = {}
        self._changed_at = dict.fromkeys(range(len(self._lab.links)), -REACTION)
        self._known_at_last_look = 0
        network.after_opening, network.on_frame_read = self.look, self._frame_read
        network.on_carrier = self.forget

    def forget(self, link: int) -> None:
        hubs = [end.node for end in self._lab.links[link].ends if end.node in self._lab.hubs]
        cables = [
            self._cabling.switch_ports[hub, p][0]
            for hub in hubs
            for p in self._cabling.hub_ports[hub]
        ]
        for index in (link, *cables):
            self._changed_at[index] = self._network.now()
            for ieee in (False, True):
                self._known_since.pop((index, ieee), None)

    def controller_stops(self) -> None:
        """It may not have saved, or acted on, what it learned last."""
        recent = self._network.now() - REACTION - SAVING_PERIOD
        self._known_since = {key: at for key, at in self._known_since.items() if at < recent}

    def controller_resumes(self) -> None:
        """What it reads now may be from before a link last came up."""
        self._changed_at = dict.fromkeys(self._changed_at, self._network.now())

    def look_again(self) -> None:
        """A loop that was excused must be gone once its links are known."""
        if self._count_known() != self._known_at_last_look:
            self.look()

    def look(self) -> None:
        self._known_at_last_look = self._count_known()
        for source in self._sources if self.loop is None else ():
            packet = Packet(source, BROADCAST)
            reached: set[tuple[str, int]] = set()
            for name, vlan in ((name, vlan) for name in self._lab.switches for vlan in self._vlans):
                if (name, vlan) not in reached:
                    reached |= self._flood(name, vlan, packet)

    def _count_known(self) -> int:
        return sum(at <= self._network.now() - REACTION for at in self._known_since.values())

    def _frame_read(self, name: str, wire: int, data: bytes) -> None:
        frame, now = parse_frame(data), self._network.now()
        for switch_port in filter(None, [(name, wire), self._owners.get(frame.source)]):
            link = self._cabling.switch_ports[switch_port][0]
            if now >= self._changed_at[link] + REACTION:
                for ieee in {False, frame.destination != CISCO_PVST}:
                    self._known_since.setdefault((link, ieee), now)

    def _is_known(self, step: _Step) -> bool:
        link, now = self._cabling.switch_ports[step.node, step.wire][0], self._network.now()
        ieee = not step.tags or step.tags[-1][0] == DEFAULT_VLAN
        return self._known_since.get((link, ieee), now) <= now - REACTION

    def _first_steps(self, name: str, vlan: int, packet: Packet) -> Iterator[_Step]:
        for port in self._lab.switches[name].ports:
            for tags in ((), ((vlan, 0),)):
                hop = self._cabling.datapaths[name].forward(port.number, tags, packet, None)
                if hop.vlan == vlan and hop.exits:
                    yield from (_Step(name, *leaving, ((name, vlan),)) for leaving in hop.exits)
                    return

    def _flood(self, name: str, vlan: int, packet: Packet) -> set[tuple[str, int]]:
        """A switch that a broadcast passes twice in one VLAN lies on a cycle."""
        trails: dict[tuple[str, int], tuple[tuple[str, int], ...]] = {(name, vlan): ((name, vlan),)}
        steps, taken = deque(self._first_steps(name, vlan, packet)), set()
        while steps:
            step = steps.popleft()
            far = self._cabling.cross(step.node, step.wire)
            if (
                far is None
                or far[0] in self._lab.hosts
                or step[:3] in taken
                or not self._is_known(step)
            ):
                continue
            taken.add(step[:3])
            node, trail = far[0], step.trail
            hop = self._forward(*far, step.tags, packet)
            if hop.vlan is not None and hop.exits:
                trail = (*trail, (node, hop.vlan))
                if trail[-1] in trails:
                    self._judge(trails[trail[-1]], trail)
                    continue
                trails[trail[-1]] = trail
            steps.extend(_Step(node, *leaving, trail) for leaving in hop.exits)
        return set(trails)

    def _forward(self, node: str, wire: int, tags: Tags, packet: Packet) -> Hop:
        """On a hub a frame's tag stands for its VLAN."""
        if node in self._lab.switches:
            return self._cabling.datapaths[node].forward(wire, tags, packet, None)
        exits = [(port, tags) for port in self._cabling.hub_ports[node] if port != wire]
        return Hop(exits, tags[0][0] if tags else 0)

    def _judge(self, one: tuple[tuple[str, int], ...], other: tuple[tuple[str, int], ...]) -> None:
        shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(one, other[:-1])))
        cycle = dict.fromkeys([*one[max(shared - 1, 0) :], *other[max(shared - 1, 0) :]])
        bridges = [(name, vlan) for name, vlan in cycle if name in self._lab.switches]
        if self.loop is None and any(self._has_tree(*bridge) for bridge in bridges):
            self.loop = "a loop by " + ", ".join(f"{name} (VLAN {vlan})" for name, vlan in bridges)
