"""A lab file's `links`: checks their ends, and numbers the ports."""

from __future__ import annotations

import itertools
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Mapping

from ...controller.switch.port_names import bundle_group, canonical_name, natural_key
from ...controller.switch.ports import DEFAULT_SPEED, LARGEST_PORT_NUMBER
from .. import limits
from ..configs.platforms import IOS, Platform
from ..impairment import Impairment
from ..model import End, Link
from ..names import find_name
from .document import Document, Place
from .schema import LinkEntry, read_entry


@dataclass(eq=False)
class _Plug:
    node: str
    port: str
    place: Place
    number: int = 0


class Wiring:
    """`kinds` says of each node whether it is a switch, a host or a hub."""

    def __init__(
        self, document: Document, kinds: dict[str, str], platforms: Mapping[str, Platform]
    ) -> None:
        self._platforms = platforms
        self._document = document
        self._kinds = kinds
        self._plugs: defaultdict[str, list[_Plug]] = defaultdict(list)
        self._used: dict[tuple[str, str], _Plug] = {}
        self._joined_hubs = {name: {name} for name, kind in kinds.items() if kind == "hub"}

    def read(self, entries: list[Any]) -> tuple[Link, ...]:
        cables = []
        for index, value in enumerate(entries):
            place = ("links", index)
            fields = {"ends": value} if isinstance(value, (list, str)) else value
            entry = read_entry(LinkEntry, fields, place, self._document)
            if entry is not None:
                plugs = [self._plug(text, place) for text in entry.ends]
                # A sound end keeps its port, or every later mention of it would be an error too.
                cables.append((entry, [plug or _Plug("", "", place) for plug in plugs]))
        for node, sockets in self._plugs.items():
            self._number(node, sockets)
        return tuple(self._link(entry, *ends) for entry, ends in cables)

    def _plug(self, text: str, place: Place) -> _Plug | None:
        typed, colon, port = text.partition(":")
        try:
            node = find_name("switch" if colon else "switch, host or hub", typed, self._kinds)
            plug = _Plug(node, port.strip(), place)
            self._claim(plug)
        except ValueError as error:
            self._document.report(place, str(error))
            return None
        self._plugs[node].append(plug)
        return plug

    def _claim(self, plug: _Plug) -> None:
        kind, key = self._kinds[plug.node], canonical_name(plug.port)
        if plug.port and kind != "switch":
            raise ValueError(f'a {kind} has no named ports: write just "{plug.node}"')
        if bundle_group(plug.port) is not None:
            raise ValueError(f"{plug.port} is a bundle, and takes no cable: link its members")
        if not plug.port.isprintable() or len(plug.port) > limits.NAME_LENGTH:
            raise ValueError(f"a port's name is at most {limits.NAME_LENGTH} printable characters")
        if key.isdecimal() and not 1 <= int(key) <= LARGEST_PORT_NUMBER:
            raise ValueError(f"port {plug.port} is out of range: give 1 to {LARGEST_PORT_NUMBER}")
        if kind == "host" and len(self._plugs[plug.node]) == 1:
            self._document.warn(
                plug.place,
                f"{plug.node} has its address on its first link, and uses no other, as in Mininet."
                " For a host that fails over, put a switch between it and the two links",
            )
        if plug.port:
            first = self._used.setdefault((plug.node, key), plug)
            if first is not plug:
                line = self._document.line(first.place)
                where = f"on line {line}" if line else "already"
                subject = f'port "{plug.node}:{plug.port}"'
                raise ValueError(f"{subject} is used twice (first {where}): use another, or a hub")

    def _number(self, node: str, plugs: list[_Plug]) -> None:
        for plug in plugs:
            key = canonical_name(plug.port)
            plug.number = int(key) if key.isdecimal() else 0
        taken = {plug.number for plug in plugs}
        free = (number for number in itertools.count(1) if number not in taken)
        for plug in sorted(plugs, key=lambda plug: (not plug.port, natural_key(plug.port))):
            plug.number = plug.number or next(free)
            if self._kinds[node] == "switch":
                plug.port = plug.port or str(plug.number)
        if len(plugs) > LARGEST_PORT_NUMBER:
            self._document.report(plugs[-1].place, f"{node} has over {LARGEST_PORT_NUMBER} links")

    def _link(self, entry: LinkEntry, one: _Plug, other: _Plug) -> Link:
        if one.node in self._joined_hubs and other.node in self._joined_hubs:
            joined = self._joined_hubs[one.node]
            if other.node in joined:
                message = "this link closes a loop of hubs, which nothing can block: remove it"
                self._document.report(one.place, message)
            joined |= self._joined_hubs[other.node]
            self._joined_hubs.update(dict.fromkeys(joined, joined))
        speed = entry.speed or self._implied_speed(one, other)
        ends = End(one.node, one.number, one.port), End(other.node, other.number, other.port)
        impairment = Impairment(entry.delay, entry.jitter, entry.loss, entry.rate)
        return Link(ends, speed, entry.state == "up", impairment)

    def _implied_speed(self, *plugs: _Plug) -> int:
        """The slower end's. A guess counts only if neither name says its speed."""
        ends = (self._platforms.get(plug.node, IOS).port_speed(plug.port) for plug in plugs)
        known = [(is_guess, speed) for speed, is_guess in ends if speed]
        return min(known)[1] if known else DEFAULT_SPEED
