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

    def collect(self) -> None:
        """After the closings."""
        switch = self._switch
        for number in self._to_review:
            port, vlans = switch.bridge_ports.get(number), {}
            if port and port.settings.trunk and switch.settings.runs_mst and not self._is_refused:
                carried = (vlan for vlan in self._vlans.values() if number in vlan.ports)
                vlans = {v.number: (port.tagging(v.number), v.stations.slot) for v in carried}
            sharing = SetSharing(number, vlans)
            if sharing != self._told.pop(number, SetSharing(number, {})):
                switch.outbox.closing.append(sharing)
            if vlans:
                self._told[number] = sharing
        self._to_review.clear()
        if switch.settings.runs_mst and switch.outbox.closing:
            self._merge_flushes()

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
        tables = (vlan.stations for vlan in self._vlans.values())
        return len(vlans) > 1 and not any(t.slot == slot and t.has_any_on(port) for t in tables)
