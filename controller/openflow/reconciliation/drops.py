"""Says in the log which port's frames a switch drops, going by the switch's own counters."""

from __future__ import annotations

import logging
from collections import defaultdict

from ...switch.switch import MOST_STATIONS, Switch
from .. import decoding
from .. import messages as of
from ..tables import layout
from ..tables.reading import Reading

logger = logging.getLogger("stplab")

# In real seconds, for each port and limit.
_QUIET_TIME = 60.0
# One busy station also fills the learning meter, for the moment that it takes to learn it.
_FLOOD_OF_ADDRESSES = layout.LEARNING_BURST // 2


class Drops:
    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._quiet_time = _QUIET_TIME * speed
        self._sources: defaultdict[int, set[int]] = defaultdict(set)
        self._meter_drops: dict[int, int] | None = None
        self._stations_refused = 0
        self._tagged: dict[int, int] = {}
        self._told_of_tags: set[int] = set()
        self._quiet_until: dict[tuple[str, int], float] = {}

    def source_reported(self, port: int, mac: int) -> None:
        sources = self._sources[port]
        if len(sources) < MOST_STATIONS:
            sources.add(mac)

    def review(self, switch: Switch, reading: Reading, now: float) -> None:
        # Meters outlive a controller, so their first counts are not news.
        before = reading.drops if self._meter_drops is None else self._meter_drops
        self._meter_drops = reading.drops
        dropped = {meter: count - before.get(meter, 0) for meter, count in reading.drops.items()}
        for number, port in switch.physical.items():
            count = dropped.get(layout.control_meter(number), 0)
            if count > 0 and self._may_speak("protocol", number, now):
                limit = layout.control_limit(port.is_trunk, self._speed)
                logger.warning(
                    "%s: port %s reached its limit of %d protocol frames a second, and %d were"
                    " dropped. Stop what sends them, or give the port BPDU guard",
                    *(switch.name, port.spec.name, limit.rate, count),
                )
        self._review_learning(switch, dropped.get(layout.LEARNING_METER, 0), now)
        self._review_tags(switch, reading)

    def _review_learning(self, switch: Switch, dropped: int, now: float) -> None:
        counts = {port: len(macs) for port, macs in self._sources.items()}
        self._sources.clear()
        refused = switch.counters["stations_refused"] - self._stations_refused
        self._stations_refused += refused
        busiest = max(counts, key=counts.__getitem__, default=0)
        if busiest not in switch.bridge_ports:
            return
        name = switch.bridge_ports[busiest].name
        is_flood = dropped > 0 and counts[busiest] >= _FLOOD_OF_ADDRESSES
        if is_flood and self._may_speak("learning", busiest, now):
            logger.warning(
                "%s: port %s reached the switch's limit on reports of new source addresses, and %d"
                " were dropped. Frames still pass, but stations are learned late. Look for a host"
                " behind it that makes up addresses",
                *(switch.name, name, dropped),
            )
        if refused > 0 and self._may_speak("stations", busiest, now):
            logger.warning(
                "%s: port %s brings new stations, and the table is full at %d. Frames for them are"
                ' flooded. Stop the host that makes them up, then "clear mac address-table dynamic"',
                *(switch.name, name, MOST_STATIONS),
            )

    def _review_tags(self, switch: Switch, reading: Reading) -> None:
        for found in reading.rules:
            if not found.packets or found[:2] != (layout.INGRESS, layout.STRAY_TAG):
                continue
            number = of.our_port(found.decoded().field(decoding.IN_PORT) or 0)
            has_risen = found.packets > self._tagged.get(number, 0)
            self._tagged[number] = found.packets
            port = switch.bridge_port_of(number)
            # A detour's label is a tag too.
            if port is None or port.settings.trunk or number in switch.detoured:
                self._told_of_tags.discard(number)
            elif has_risen and number not in self._told_of_tags:
                self._told_of_tags.add(number)
                logger.warning(
                    "%s: port %s drops tagged frames, since it is an access port. To carry them,"
                    ' create their VLAN and make it a trunk: "set vlan N", then "set trunk %s on"',
                    *(switch.name, port.name, port.name),
                )

    def _may_speak(self, limit: str, port: int, now: float) -> bool:
        if now < self._quiet_until.get((limit, port), now):
            return False
        self._quiet_until[limit, port] = now + self._quiet_time
        return True
