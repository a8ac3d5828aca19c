"""One VLAN's MAC table.

The datapath reports a station once it has been silent for one forward delay, and the rest of its
ageing is counted here. So a topology change shortens ageing at once, with no rule rewritten.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Collection, Iterator

from ...protocols.timers import NEVER
from ..effects import Effect, ForgetPort, ForgetStation, LearnStation, Outbox


class Stations:
    """It lists itself among its switch's tables `in_use` when it learns, as most never do."""

    def __init__(self, vlan: int, outbox: Outbox, in_use: dict[int, Stations]) -> None:
        self._in_use = in_use
        self._vlan = vlan
        self._outbox = outbox
        # That of the VLAN's MST instance, by which a whole instance can be flushed at once.
        self.slot = 0
        self._ports: dict[int, int] = {}
        self._by_port: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self._silent_since: dict[int, float] = {}
        self._ageing = NEVER
        self._idle_timeout = NEVER

    def __len__(self) -> int:
        return len(self._ports)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        """Each station's address and port."""
        return iter(self._ports.items())

    def port_of(self, mac: int) -> int | None:
        return self._ports.get(mac)

    def has_any_on(self, port: int) -> bool:
        return bool(self._by_port.get(port))

    @property
    def silent(self) -> Collection[int]:
        """Those that the datapath no longer watches."""
        return self._silent_since.keys()

    @property
    def next_deadline(self) -> float:
        return next(iter(self._silent_since.values()), NEVER) + self._ageing

    def set_periods(self, ageing: float, idle_timeout: float) -> None:
        self._ageing = ageing
        if idle_timeout != self._idle_timeout:
            self._idle_timeout = idle_timeout
            for mac, port in self._ports.items():
                if mac not in self._silent_since:
                    self._program(mac, port)

    def seen(self, mac: int, port: int) -> None:
        previous = self._ports.get(mac)
        was_silent = self._silent_since.pop(mac, None) is not None
        if previous == port and not was_silent:
            return
        if previous is not None:
            del self._by_port[previous][mac]
        self._ports[mac], self._in_use[self._vlan] = port, self
        self._by_port[port][mac] = None
        self._program(mac, port, moved_from=None if was_silent else previous)

    def fell_silent(self, mac: int, port: int, now: float) -> None:
        if self._ports.get(mac) == port:
            self._silent_since.setdefault(mac, now - self._idle_timeout)

    def expire(self, now: float) -> None:
        while self.next_deadline <= now:
            mac = next(iter(self._silent_since))
            del self._silent_since[mac]
            del self._by_port[self._ports.pop(mac)][mac]
            self._outbox.stations.append(ForgetStation(self._vlan, mac))

    def flush(self, port: int) -> None:
        for mac in self._take(port):
            del self._ports[mac]
            self._silent_since.pop(mac, None)

    def flush_all(self) -> None:
        for port in list(self._by_port):
            self.flush(port)

    def change_slot(self, slot: int) -> None:
        if slot != self.slot:
            self.flush_all()
            self.slot = slot

    def move(self, old_port: int, new_port: int) -> None:
        # One deletion makes their frames flood to the new port; the entries follow at leisure.
        for mac in self._take(old_port):
            self._ports[mac] = new_port
            self._by_port[new_port][mac] = None
            self._program(mac, new_port)

    def _take(self, port: int) -> dict[int, None]:
        macs = self._by_port.pop(port, {})
        if macs:
            forget = ForgetPort(self._vlan, port, self.slot)
            self._outbox.closing.append(forget)
            if any(self._is_learned_on(port, effect) for effect in self._outbox.stations):
                self._outbox.stations.append(forget)  # those go out after the closings
        return macs

    def _is_learned_on(self, port: int, effect: Effect) -> bool:
        return isinstance(effect, LearnStation) and (effect.vlan, effect.port) == (self._vlan, port)

    def _program(self, mac: int, port: int, moved_from: int | None = None) -> None:
        idle_timeout = None if mac in self._silent_since else self._idle_timeout
        self._outbox.stations.append(
            LearnStation(self._vlan, mac, port, idle_timeout, moved_from, self.slot)
        )
