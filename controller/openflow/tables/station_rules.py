"""A station's two rules: one sends frames to it, and one watches for its silence."""

from __future__ import annotations

from typing import Iterator

from ...switch.effects import LearnStation
from ...switch.switch import Switch
from .. import messages as of
from . import layout
from .layout import DESTINATION, ENTRY, SOURCE
from .shadow import Body, Key


def learn(station: LearnStation, speed: float) -> bytes:
    vlan, mac, port = station.vlan, station.mac, station.port
    cookie = layout.station_cookie(vlan, port, station.slot)
    messages = of.add_flow(DESTINATION, ENTRY, _destination(vlan, mac), _towards(port), cookie)
    if station.moved_from is not None:
        messages += of.delete_flow(SOURCE, ENTRY, _source(vlan, station.moved_from, mac))
    if station.idle_timeout is not None:
        idle = max(1, int(station.idle_timeout / speed))
        messages += of.add_flow(SOURCE, ENTRY, _source(vlan, port, mac), b"", cookie, idle)
    return messages


def forget(vlan: int, mac: int) -> bytes:
    return of.delete_flow(DESTINATION, ENTRY, _destination(vlan, mac))


def forget_instance(port: int, slot: int) -> bytes:
    return of.delete_flows(layout.station_cookie(0, port, slot), of.EVERY_BIT ^ layout.VLAN_MASK)


def forget_all() -> bytes:
    return of.delete_flows(layout.STATION_COOKIE, layout.STATION_COOKIE | layout.COOKIE_MASK)


def count(switch: Switch, table: int) -> int:
    silent = sum(len(stations.silent) for stations in switch.mac_tables.values())
    return switch.station_count - silent if table == SOURCE else switch.station_count


def rules_of(switch: Switch, table: int) -> Iterator[tuple[Key, Body]]:
    for number, stations in switch.mac_tables.items():
        for mac, port in stations:
            cookie = layout.station_cookie(number, port, stations.slot)
            if table == DESTINATION:
                yield (table, ENTRY, _destination(number, mac)), (_towards(port), cookie)
            elif mac not in stations.silent:
                yield (table, ENTRY, _source(number, port, mac)), (b"", cookie)


def _towards(port: int) -> bytes:
    return of.write_metadata(layout.exit_by(port), layout.EXIT_MASK) + of.goto(layout.EGRESS)


# The fields are in the order in which Open vSwitch gives them back, which spares decoding them.
def _destination(vlan: int, mac: int) -> bytes:
    return of.eth_dst(mac) + of.metadata(vlan, layout.VLAN_MASK)


def _source(vlan: int, port: int, mac: int) -> bytes:
    arrival = of.metadata(layout.arrival(vlan, port), layout.VLAN_MASK | layout.ARRIVAL_MASK)
    return of.eth_src(mac) + arrival
