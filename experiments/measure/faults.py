"""The faults that are in force on a lab's links and switches."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Iterator, NamedTuple, Sequence

from ...topologies.model import Event, Link


@dataclass(frozen=True)
class LinkChange:
    """`passes` says of each end whether what it sends arrives."""

    time: float
    link: int
    passes: tuple[bool, bool]
    fault: str | None


class Move(NamedTuple):
    """One end of a link gains or loses its carrier, or else what it sends."""

    link: int
    side: int
    of_carrier: bool
    works: bool


class FaultState:
    def __init__(self, links: Sequence[Link]) -> None:
        self._links = links
        self._unplugged = {index for index, link in enumerate(links) if not link.starts_up}
        self._down = set(self._unplugged)
        self.lossy: set[tuple[int, int]] = set()
        self.powerless: set[str] = set()

    def moves(self, event: Event) -> Iterator[Move]:
        """Takes up an event on a link or a switch, a move at a time."""
        if event.link is None:
            if event.action == "power-off":
                self.powerless.add(event.target)
            else:
                self.powerless.discard(event.target)
            for index, link in enumerate(self._links):
                for side in (side for side in (0, 1) if link.ends[side].node == event.target):
                    yield from self._update_carrier(index, side)
        elif event.action in ("down", "up"):
            if event.action == "down":
                self._unplugged.add(event.link)
            else:
                self._unplugged.discard(event.link)
            yield from self._update_carrier(event.link, event.side)
        else:
            for side in (event.side,) if event.action == "one-way" else (0, 1):
                yield from self._set_loss(event.link, side, event.action != "mend")

    def repairs(self) -> list[Event]:
        """The events that would put everything back as the lab has it at the start."""
        events = [Event(0, "power-on", name) for name in sorted(self.powerless)]
        events += [Event(0, "mend", "", link) for link in sorted({k for k, _ in self.lossy})]
        return events + [
            Event(0, "up" if link.starts_up else "down", "", index)
            for index, link in enumerate(self._links)
            if link.starts_up == (index in self._unplugged)
        ]

    def failed_links(self) -> set[int]:
        return self._down | {link for link, _ in self.lossy}

    def passes(self, link: int) -> tuple[bool, bool]:
        up = link not in self._down
        return up and (link, 0) not in self.lossy, up and (link, 1) not in self.lossy

    def fault_on(self, link: int) -> str | None:
        """By the name of the event that would cause it."""
        if link in self._down:
            return "down"
        if all(self.passes(link)):
            return None
        return "one-way" if any(self.passes(link)) else "silence"

    def _update_carrier(self, link: int, side: int) -> Iterator[Move]:
        powerless = any(end.node in self.powerless for end in self._links[link].ends)
        down = powerless or link in self._unplugged
        if down != (link in self._down):
            if down:
                self._down.add(link)
            else:
                self._down.discard(link)
            yield Move(link, side, of_carrier=True, works=not down)

    def _set_loss(self, link: int, side: int, lossy: bool) -> Iterator[Move]:
        if lossy != ((link, side) in self.lossy):
            if lossy:
                self.lossy.add((link, side))
            else:
                self.lossy.discard((link, side))
            yield Move(link, side, of_carrier=False, works=not lossy)
