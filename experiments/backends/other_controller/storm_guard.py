"""Finds frames that go round and round, and ends a storm before it takes the machine."""

from __future__ import annotations

import threading
import time
from collections import Counter
from pathlib import Path
from typing import Callable, Mapping

from ....topologies.model import Lab
from .sniffing import sniff

LONGEST_STORM = 2.0

_LOOK_EVERY = 0.25
# More than a controller's own hellos and discovery frames, in one look.
_SURPLUS_FRAMES = 20
# A host may repeat a frame, but not this often.
_PASSES_OF_A_LOOP = 5
_REMEMBERED_FOR = 3.0


class StormGuard:
    """The interfaces' counters raise the suspicion, and the same frame seen again proves it.

    `link_at` has the link of each interface of a switch or hub.
    """

    def __init__(
        self, lab: Lab, link_at: Mapping[str, int], on_storm: Callable[[str], None]
    ) -> None:
        self.loops = 0
        self._lab, self._link_at, self._on_storm = lab, link_at, on_storm
        self._to_hosts = {
            interface
            for interface, link in link_at.items()
            if any(end.node in lab.hosts for end in lab.links[link].ends)
        }
        self._stations = {host.mac.to_bytes(6, "big") for host in lab.hosts.values()}
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while True:
            before = self._counters()
            time.sleep(_LOOK_EVERY)
            if self._has_surplus(before):
                self._investigate()

    def _investigate(self) -> None:
        passes: Counter[tuple[str, bytes]] = Counter()
        started = time.monotonic()
        looping_since: float | None = None
        while looping_since is not None or time.monotonic() < started + _REMEMBERED_FOR:
            before, looping = self._counters(), None
            for seen in sniff(_LOOK_EVERY):
                if seen[1][6:12] in self._stations and seen[0] in self._link_at:
                    passes[seen] += 1
                    looping = seen[0] if passes[seen] >= _PASSES_OF_A_LOOP else looping
            if looping is None and (looping_since is not None or not self._has_surplus(before)):
                return
            if looping and looping_since is None:
                looping_since = time.monotonic()
                self.loops += 1
            if looping and looping_since and time.monotonic() >= looping_since + LONGEST_STORM:
                one, other = self._lab.links[self._link_at[looping]].ends
                rate = (self._counters()[looping][0] - before[looping][0]) / _LOOK_EVERY
                self._on_storm(
                    f"a storm: frames went round for {LONGEST_STORM:g} s, at {rate:,.0f} a second"
                    f" on {one} - {other}"
                )
                return

    def _has_surplus(self, before: Mapping[str, tuple[int, int]]) -> bool:
        """Whether a link, or the hosts together, got more than the hosts sent."""
        now = self._counters()
        received, sent = ({i: now[i][side] - before[i][side] for i in now} for side in (0, 1))
        from_hosts, to_hosts = (sum(way[i] for i in self._to_hosts) for way in (received, sent))
        return max([to_hosts, *received.values()]) > from_hosts + _SURPLUS_FRAMES

    def _counters(self) -> dict[str, tuple[int, int]]:
        """Frames received and sent."""
        lines = Path("/proc/thread-self/net/dev").read_text().splitlines()[2:]
        rows = (line.replace(":", " ").split() for line in lines)
        return {row[0]: (int(row[2]), int(row[10])) for row in rows if row[0] in self._link_at}
