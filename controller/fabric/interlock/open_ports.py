"""The ports that forward or may still do so, and which of them face each other."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Iterator, Optional

from ...switch.effects import Tagging
from ...switch.forwarding_policy import Attachment, Endpoint, Socket
from ...switch.settings import DEFAULT_VLAN
from .cycles import Bridge
from .link_map import LinkMap

Tag = Optional[int]


@dataclass(eq=False)
class Opening:
    """One that is closing has the number of its switch's barrier that will end it."""

    endpoint: Endpoint
    attachment: Attachment
    ends_at_barrier: int | None = None

    @property
    def sockets(self) -> list[Socket]:
        return [(self.endpoint.switch, wire) for wire in self.attachment.wires]

    @property
    def tags(self) -> tuple[Tag, ...]:
        """The tag that it sends, then any other that it takes in."""
        tagging, vlan = self.attachment.tagging, self.endpoint.vlan
        if tagging is Tagging.ACCESS:
            return (None,)
        return (None, vlan) if tagging is Tagging.NATIVE else (vlan,)

    @property
    def speaks_ieee(self) -> bool:
        return self.attachment.tagging is Tagging.ACCESS or self.endpoint.vlan == DEFAULT_VLAN


class OpenPorts:
    def __init__(self, links: LinkMap) -> None:
        self._links = links
        self.current: dict[Endpoint, Opening] = {}
        self.closing: dict[Opening, None] = {}
        self._of_bridge: defaultdict[Bridge, dict[Opening, None]] = defaultdict(dict)
        self._at: defaultdict[Socket, dict[Tag, list[Opening]]] = defaultdict(dict)

    def add(self, opening: Opening) -> None:
        if opening.ends_at_barrier is None:
            self.drop(opening.endpoint)
            self.current[opening.endpoint] = opening
        else:
            self.closing[opening] = None
        self._of_bridge[opening.endpoint[:2]][opening] = None
        for socket in opening.sockets:
            for tag in opening.tags:
                self._at[socket].setdefault(tag, []).append(opening)

    def drop(self, endpoint: Endpoint) -> bool:
        """Tells whether it was open."""
        opening = self.current.get(endpoint)
        if opening is not None:
            self.remove(opening)
        return opening is not None

    def remove(self, opening: Opening) -> None:
        if opening.ends_at_barrier is None:
            del self.current[opening.endpoint]
        else:
            del self.closing[opening]
        del self._of_bridge[opening.endpoint[:2]][opening]
        for socket in opening.sockets:
            for tag in opening.tags:
                self._at[socket][tag].remove(opening)

    def take_all_of(self, switch: str) -> list[Opening]:
        taken = [o for o in (*self.current.values(), *self.closing) if o.endpoint.switch == switch]
        for opening in taken:
            self.remove(opening)
        return taken

    def of_bridge(self, bridge: Bridge) -> Iterator[Opening]:
        return iter(self._of_bridge[bridge])

    def at(self, socket: Socket) -> list[Opening]:
        return list({o: None for openings in self._at[socket].values() for o in openings})

    def facing(self, near: Opening, socket: Socket, now: float) -> Iterator[Opening]:
        """Those with which `near` can exchange frames through one of its physical ports."""
        segment = self._links.segment_of(socket)
        if segment is None or (near.speaks_ieee and not segment.carries_ieee):
            return
        for neighbour in self._links.reachable(socket, now):
            for tag in near.tags:
                yield from self._at[neighbour].get(tag, ())
