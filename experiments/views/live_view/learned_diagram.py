"""A diagram from a controller's link map. A link that goes down leaves that map, and stays here."""

from __future__ import annotations

from ....controller.json_types import Json
from ....controller.switch.forwarding_policy import SwitchPort
from ....topologies.model import End
from ..story.diagram import Diagram


class LearnedDiagram:
    def __init__(self) -> None:
        self._switches: dict[str, Json] = {}
        self._joined: dict[SwitchPort, set[SwitchPort]] = {}
        self._numbers: dict[tuple[End, End], int] = {}

    def update(self, wiring: Json) -> Diagram:
        self._switches.update(wiring["switches"])
        for segment in wiring["segments"]:
            # BPDUs cross one member of a bundle, so the rest are paired off in order.
            for group in zip(*([(switch, wire) for wire in wires] for switch, wires in segment)):
                self._join(set(group))
        return self._diagram()

    def _join(self, group: set[SwitchPort]) -> None:
        if not group <= self._joined.get(min(group), set()):
            for socket in group:
                self._joined.get(socket, set()).discard(socket)
                self._joined[socket] = group

    def _diagram(self) -> Diagram:
        ends = {
            (name, number): End(name, number, port)
            for name, switch in sorted(self._switches.items())
            for number, port in switch["ports"]
        }
        kinds, links = dict.fromkeys(sorted(self._switches), "switch"), {}
        for socket, end in ends.items():
            group = sorted(other for other in self._joined.get(socket, {socket}) if other in ends)
            if len(group) != 2:
                far = End(f"beyond {ends[group[0]]}", group.index(socket) + 1)
                kinds[far.node] = "hub" if group[1:] else "stub"
            elif socket == group[0]:
                far = ends[group[1]]
            else:
                continue
            links[self._numbers.setdefault((end, far), len(self._numbers))] = end, far
        return Diagram(
            kinds, links, {switch["mac"]: name for name, switch in self._switches.items()}
        )
