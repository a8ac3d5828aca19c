"""Turns notices and events into steps. A step has lines to read, and sets part of the picture.

The picture is a flat mapping, so a page moves either way by setting and unsetting keys:

    port:VLAN:WIRE:SWITCH   name, role, state, and the time and text of its last change
    frozen:VLAN:WIRE:SWITCH open or closed, while protection keeps it unlike its state
    root:VLAN:SWITCH        its cost to the root, which is 0 if it takes itself for it
    region:SWITCH           the name and colour of its MST region
    fault:LINK              down, silence or one-way
    detour:LINK             the links of its detour
    diverted                the links whose detours are in use
    path:PROBE              the links that a probe crosses, or null
    loop                    true while the forwarding ports make a cycle
    off:SWITCH, controller  true while powered off; pause or kill
"""

from __future__ import annotations

import itertools
import math
import re
from typing import Any, Iterable, Iterator, Sequence

from ....controller.json_types import Json
from ....topologies.model import Event, Lab, Probe
from ...measure.faults import FaultState
from ...measure.traffic import Traffic, forwards
from . import sentences
from .diagram import Diagram, diagram_of
from .palette import region_colour
from .regions import RegionNames
from .steps import Line, Picture, Step

# Other lines say what these do, and say why.
_SAID_ELSEWHERE = re.compile(r"%(SPANTREE-.-PORT(BLK|LISTEN|LEARN|FWD|DEL)|INTERLOCK|PROTECT)")


class Story:
    """Entries come in order, shaped as in a result. `base` is the picture before the first step."""

    def __init__(self, lab: Lab | None = None, probes: Sequence[Probe] = ()) -> None:
        self.diagram = diagram_of(lab) if lab else Diagram()
        self.vlans: set[int] = set()
        self.base: Picture = {}
        self.steps: list[Step] = []
        self.folded = 0
        self.probes_start = -math.inf
        self.shows_loops = False
        self._probes = probes
        self._faults = FaultState(lab.links if lab else ())
        self._traffic = Traffic(lab)
        self._picture: Picture = {}
        self._regions = RegionNames()
        self._wires: dict[tuple[int, str, str], list[int]] = {}
        self._sets = self.base
        for link in self._faults.failed_links():
            self._show_fault(link)

    def tell(self, entries: Iterable[Json]) -> None:
        """What one switch does at one moment is one step."""
        for (at, switch), group in itertools.groupby(
            entries, lambda e: (e["at_s"], e.get("switch"))
        ):
            self._sets = {}
            lines = [line for entry in group for line in self._take(entry)]
            if self._traffic.moved and at >= self.probes_start:
                lines += self._show_traffic()
            if lines or self._sets:
                self.steps.append({"at": at, "switch": switch, "lines": lines, "set": self._sets})

    def fold(self, count: int) -> None:
        """Forget the first steps, and keep the picture that they led to."""
        for step in self.steps[:count]:
            self.base.update(step["set"])
        self.folded += len(self.steps[:count])
        del self.steps[:count]

    def _set(self, key: str, value: Any) -> None:
        if self._picture.get(key) != value:
            self._picture[key] = self._sets[key] = value

    def _take(self, entry: Json) -> Iterator[Line]:
        self._traffic.take(entry, self.diagram)
        if "state" in entry:
            yield self._take_port(entry)
        elif "root_cost" in entry:
            self._set(f"root:{entry['vlan']}:{entry['switch']}", entry["root_cost"])
            yield from self._take_region(entry["switch"], entry.get("region"))
            yield sentences.root_line(entry, self.diagram)
        elif "action" in entry:
            self._take_event(entry)
            yield sentences.event_line(entry, self.diagram)
        elif "protects" in entry:
            self._take_detour(entry)
        elif "pinned" in entry:
            yield sentences.freeze_line(entry)
        elif "step" in entry:
            yield sentences.move_line(entry)
        elif "forwards" in entry:
            self._show_frozen(entry, entry["forwards"])
            yield sentences.steered_line(entry)
        elif "gone" in entry:
            for key in [key for key in self._picture if _is_of_switch(key, entry["switch"])]:
                self._set(key, None)
            yield {"text": f"{entry['switch']} has lost its controller", "kind": "event"}
        elif "text" in entry:
            yield {"text": entry["text"], "kind": entry["kind"]}
        elif not _SAID_ELSEWHERE.match(entry["log"]):
            yield _log_line(entry)

    def _take_region(self, switch: str, region: Json | None) -> Iterator[Line]:
        names = self._regions
        shown = region and {
            "name": names.of(region),
            "colour": region_colour(names.number_of(region)),
        }
        if shown != self._picture.get(f"region:{switch}"):
            self._set(f"region:{switch}", shown)
            deed = f"runs MST in region {shown['name']}" if shown else "no longer runs MST"
            yield {"text": f"{switch} {deed}"}

    def _take_port(self, change: Json) -> Line:
        vlan, switch, name = change["vlan"], change["switch"], change["port"]
        self.vlans.add(vlan)
        keys = {wire: f"port:{vlan}:{wire}:{switch}" for wire in change["wires"]}
        before = next((self._picture.get(key) for key in keys.values()), None) or {}
        line = sentences.port_line(change, before.get("state"), self.diagram)
        shown = {"name": name, "at": change["at_s"], "text": line["text"]}
        for wire in self._wires.get((vlan, switch, name), []):  # it may have left a bundle
            key = f"port:{vlan}:{wire}:{switch}"
            if wire not in keys and (self._picture.get(key) or {}).get("name") == name:
                self._set(key, {**shown, "role": "disabled", "state": "disabled"})
        self._wires[vlan, switch, name] = change["wires"]
        for key in keys.values():
            self._set(key, {**shown, "role": change["role"], "state": change["state"]})
        self._show_frozen(change, forwards(change))
        return line

    def _show_frozen(self, change: Json, is_open: bool) -> None:
        for wire in change["wires"]:
            place = f"{change['vlan']}:{wire}:{change['switch']}"
            in_protocol = (self._picture.get(f"port:{place}") or {}).get("state") == "forwarding"
            kept = "open" if is_open else "closed"
            self._set(f"frozen:{place}", kept if is_open != in_protocol else None)

    def _take_event(self, entry: Json) -> None:
        action, target, link = entry["action"], entry["target"], entry.get("link")
        if action == "controller":
            self._set("controller", target if target in ("pause", "kill") else None)
            if target == "start":
                self._traffic.take({"pinned": False}, self.diagram)
        elif link is not None or action.startswith("power"):
            for move in self._faults.moves(Event(0, action, target, link, entry.get("side", 0))):
                self._show_fault(move.link)
            if link is None:
                self._set(f"off:{target}", action == "power-off" or None)

    def _show_fault(self, link: int) -> None:
        fault = self._faults.fault_on(link)
        self._set(f"fault:{link}", fault)
        self._traffic.set_fault(link, fault, self._faults.passes(link))

    def _take_detour(self, entry: Json) -> None:
        link = self.diagram.link_at.get((entry["protects"][0], entry["protects"][1]))
        if link is not None:
            self._set(f"detour:{link}", self._traffic.detours.get(link))

    def _show_traffic(self) -> Iterator[Line]:
        self._traffic.moved = False
        before, diverted = self._picture.get("diverted") or [], self._traffic.diverted(self.diagram)
        self._set("diverted", diverted or None)
        for link in (link for link in diverted if link not in before):
            yield sentences.detour_line(link, self._traffic.detours[link], self.diagram)
        for index, path in enumerate(self._traffic.paths(self._probes)):
            self._set(f"path:{index}", path)
        if self.shows_loops and self._traffic.has_loop() != bool(self._picture.get("loop")):
            self._set("loop", not self._picture.get("loop"))
            deed = "close a loop" if self._picture["loop"] else "no longer make a loop"
            yield {"text": f"The forwarding ports {deed}", "kind": "event"}


def _is_of_switch(key: str, switch: str) -> bool:
    return bool(re.fullmatch(rf"((port:\d+|frozen:\d+|root):\d+|region):{re.escape(switch)}", key))


def _log_line(entry: Json) -> Line:
    line: Line = {"text": f"{entry['switch']}: {entry['log']}", "kind": "log"}
    if vlan := re.search(r"\bin vlan ([0-9]{1,4})\b", entry["log"]):
        line["vlan"] = int(vlan[1])
    return line
