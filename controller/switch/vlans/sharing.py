"""Lets the datapath treat the VLANs of one MST instance as one, so that a change costs less."""

from __future__ import annotations

from collections import defaultdict
from typing import Mapping

from ..chassis import Chassis
from ..effects import Effect, ForgetInstance, ForgetPort, SetSharing
from .vlan import Vlan


class Sharing:
    def __init__(self, switch: Chassis, vlans: Mapping[int, Vlan]) -> None:
        self._switch = switch
        self._vlans = vlans
        self._told: dict[int, SetSharing] = {}
        self._to_review: dict[int, None] = {}
        self._is_refused = False

    def review(self, port: int) -> None:
        """Not for a plain link that has died: what it had will do again when it is back."""
        if self._told or self._switch.settings.runs_mst:
            self._to_review[port] = None

    def give_up(self) -> None:
        """The datapath cannot do it."""
        self._is_refused = True
        self._to_review.update(dict.fromkeys(self._told))

    def collect_endings(self) -> None:
        """After the closings, and before a port's wires can go to a bundle."""
        for number in self._to_review:
            if number in self._told and not self._shares(number):
                del self._told[number]
                self._switch.outbox.closing.append(SetSharing(number, {}))

    def collect(self) -> None:
        """Once its wires have left any bundle."""
        switch = self._switch
        for number in filter(self._shares, self._to_review):
            port = switch.bridge_ports[number]
            carried = (vlan for vlan in self._vlans.values() if number in vlan.ports)
            vlans = {v.number: (port.tagging(v.number), v.stations.slot) for v in carried}
            if (sharing := SetSharing(number, vlans)) != self._told.get(number):
                self._told[number] = sharing
                switch.outbox.closing.append(sharing)
        self._to_review.clear()
        if switch.settings.runs_mst and switch.outbox.closing:
            self._merge_flushes()

    def _shares(self, number: int) -> bool:
        port, runs_mst = self._switch.bridge_ports.get(number), self._switch.settings.runs_mst
        return port is not None and port.settings.trunk and runs_mst and not self._is_refused

    def _merge_flushes(self) -> None:
        outbox = self._switch.outbox
        flushed: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for effect in outbox.closing:
            if isinstance(effect, ForgetPort) and effect.slot:
                flushed[effect.port, effect.slot].add(effect.vlan)
        whole = {key: vlans for key, vlans in flushed.items() if self._are_all(vlans, *key)}

        def stays(effect: Effect) -> bool:
            return not isinstance(effect, ForgetPort) or (effect.port, effect.slot) not in whole

        if whole:
            merged = [ForgetInstance(frozenset(vlans), *key) for key, vlans in whole.items()]
            outbox.closing[:] = [*filter(stays, outbox.closing), *merged]

    def _are_all(self, vlans: set[int], port: int, slot: int) -> bool:
        tables = self._switch.mac_tables.values()
        return len(vlans) > 1 and not any(t.slot == slot and t.has_any_on(port) for t in tables)
