"""Tables, priorities, metadata and cookies, all in one place.

DETOUR       a frame on one of protection's detours goes on, or comes off it
INGRESS      reserved addresses go up; an open port's frame gets its VLAN and loses its tag
DESTINATION  a known station's port is noted; any other frame will be flooded
EGRESS       the frame leaves by that port, or by all the forwarding ports of its VLAN
SOURCE       an unknown source sends a metered copy up. It comes last because a meter drops the
             frame itself, which by then has been forwarded
"""

from __future__ import annotations

DETOUR, INGRESS, DESTINATION, EGRESS, SOURCE = range(5)

# Above zero, where another application's table-miss rule would catch a blocked port's frames.
MISS, ENTRY, EXCEPTION, RESERVED, TO_CONTROLLER = 1000, 2000, 3000, 4000, 5000

_ARRIVAL_SHIFT, _EXIT_SHIFT, _PORT_BITS = 12, 32, 0xF_FFFF
VLAN_MASK = 0xFFF
ARRIVAL_MASK = _PORT_BITS << _ARRIVAL_SHIFT
EXIT_MASK = _PORT_BITS << _EXIT_SHIFT
LEARNING_ONLY = 1 << 52
FLOOD = 0

COOKIE = 0x5354 << 48
COOKIE_MASK = 0xFFFF << 48

LEARNING_METER = 0x5354
LEARNING_RATE, LEARNING_BURST = 2000, 200
HEADER_BYTES = 64


def arrival(vlan: int, port: int) -> int:
    return port << _ARRIVAL_SHIFT | vlan


def read_arrival(value: int) -> tuple[int, int]:
    """The VLAN and bridge port in a frame's metadata or a station's cookie."""
    return value & VLAN_MASK, (value & ARRIVAL_MASK) >> _ARRIVAL_SHIFT


def exit_by(port: int) -> int:
    return port << _EXIT_SHIFT


def station_cookie(vlan: int, port: int) -> int:
    return COOKIE | arrival(vlan, port)
