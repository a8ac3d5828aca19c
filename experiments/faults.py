"""Keeps the faults that are in force, and applies each change to the network."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..topologies.model import Event

if TYPE_CHECKING:
    from .network import Network


@dataclass(frozen=True)
class LinkChange:
    """`passes` says of each end whether what it sends arrives."""

    time: float
    link: int
    passes: tuple[bool, bool]


class Faults:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._links = network.lab.links
        self._unplugged = {index for index, link in enumerate(self._links) if not link.starts_up}
        self._down = set(self._unplugged)
        self._powerless: set[str] = set()
        self._lossy: set[tuple[int, int]] = set()
        self.changes: list[LinkChange] = []

    def apply(self, event: Event) -> None:
        if event.action == "controller":
            self._network.order_controller(event.target)
        elif event.link is None:
            mark = self._powerless.add if event.action == "power-off" else self._powerless.discard
            mark(event.target)
            for index, link in enumerate(self._links):
                for side in (side for side in (0, 1) if link.ends[side].node == event.target):
                    self._update_carrier(index, side)
        elif event.action in ("down", "up"):
            (self._unplugged.add if event.action == "down" else self._unplugged.discard)(event.link)
            self._update_carrier(event.link, event.side)
        else:
            for side in (event.side,) if event.action == "one-way" else (0, 1):
                self._set_loss(event.link, side, event.action != "mend")

    def failed_links(self) -> set[int]:
        return self._down | {link for link, _ in self._lossy}

    def _update_carrier(self, link: int, side: int) -> None:
        powerless = any(end.node in self._powerless for end in self._links[link].ends)
        down = powerless or link in self._unplugged
        if down != (link in self._down):
            (self._down.add if down else self._down.discard)(link)
            self._note(link)
            self._network.set_cable(link, side, not down)

    def _set_loss(self, link: int, side: int, lossy: bool) -> None:
        if lossy != ((link, side) in self._lossy):
            (self._lossy.add if lossy else self._lossy.discard)((link, side))
            self._note(link)
            self._network.set_loss(link, side, lossy)

    def _note(self, link: int) -> None:
        up = link not in self._down
        passes = up and (link, 0) not in self._lossy, up and (link, 1) not in self._lossy
        self.changes.append(LinkChange(self._network.now(), link, passes))
