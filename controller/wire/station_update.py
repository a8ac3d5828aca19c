"""UplinkFast's dummy multicasts, which teach other bridges where a station now is."""

from __future__ import annotations

from .ethernet import CISCO_SNAP, build_frame

STATION_UPDATE = 0x0100_0CCD_CDCD

_PAYLOAD = (CISCO_SNAP + b"\x01\x15").ljust(46, b"\0")
# 802.3, AppleTalk, IPX and ARP: one for each group that a Catalyst can filter by protocol.
_ALL_PROTOCOLS = (None, 0x809B, 0x8137, 0x0806)


def station_updates(station: int, tag: int | None, all_protocols: bool) -> list[bytes]:
    ethertypes = _ALL_PROTOCOLS if all_protocols else _ALL_PROTOCOLS[:1]
    return [build_frame(STATION_UPDATE, station, _PAYLOAD, tag, kind) for kind in ethertypes]
