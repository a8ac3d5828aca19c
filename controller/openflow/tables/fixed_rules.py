"""The rules and meters that stay the same whatever spanning tree decides."""

from __future__ import annotations

from ...wire import ethernet
from .. import messages as of
from . import layout
from .layout import COOKIE, DESTINATION, EGRESS, INGRESS, MISS, RESERVED, SOURCE
from .shadow import Key, ShadowTables

_SEND_UP = of.apply(of.output(of.CONTROLLER))
_COPY_UP = of.apply(of.output(of.CONTROLLER, layout.HEADER_BYTES))
_ANY_TAG = of.vlan_vid(of.TAG_PRESENT, of.TAG_PRESENT)
_PROTOCOL_ADDRESSES = (
    ethernet.IEEE_BRIDGES,
    ethernet.SLOW_PROTOCOLS,
    ethernet.CISCO_NEIGHBOURS,
    ethernet.CISCO_PVST,
)


def add_common_rules(shadow: ShadowTables) -> bytes:
    reserved = of.eth_dst(ethernet.IEEE_BRIDGES, ethernet.IEEE_RESERVED_MASK)
    learning_only = of.metadata(layout.LEARNING_ONLY, layout.LEARNING_ONLY)
    rules = [
        (layout.DETOUR, MISS, b"", of.goto(INGRESS)),
        (INGRESS, MISS, b"", b""),
        (INGRESS, layout.PRIORITY_TAG, of.vlan_vid(of.TAG_PRESENT), b""),
        *[
            (INGRESS, layout.TO_CONTROLLER, of.eth_dst(mac), _SEND_UP)
            for mac in _PROTOCOL_ADDRESSES
        ],
        (INGRESS, RESERVED, reserved, b""),
        (INGRESS, RESERVED, of.eth_src(ethernet.GROUP_BIT, ethernet.GROUP_BIT), b""),
        # A second tag could carry a frame into another VLAN. Open vSwitch shows it as the
        # EtherType or, with vlan-limit above 1, as a tag that is left after the first is gone.
        (INGRESS, RESERVED, of.eth_type(ethernet.TAG_TYPE), b""),
        (INGRESS, RESERVED, of.eth_type(ethernet.SERVICE_TAG_TYPE), b""),
        (DESTINATION, RESERVED, _ANY_TAG, b""),
        (DESTINATION, layout.EXCEPTION, learning_only, of.goto(SOURCE)),
        (DESTINATION, MISS, b"", of.goto(EGRESS)),
        (EGRESS, MISS, b"", of.goto(SOURCE)),
        (SOURCE, MISS, b"", _COPY_UP),
    ]
    return b"".join(shadow.add(*rule, COOKIE) for rule in rules)


def limit_learning(shadow: ShadowTables, rate: int) -> bytes:
    """A meter instruction drops the frame, which behind a patch port may have further to go.

    So it is only for a switch that lacks Open vSwitch's way to meter the copy alone.
    """
    meter, is_new = layout.LEARNING_METER, layout.LEARNING_METER not in shadow.meters
    messages = shadow.set_meter(of.set_meter(meter, rate, layout.LEARNING_BURST))
    forms = of.metered(meter) + _COPY_UP, of.apply(of.metered_copy_up(meter, layout.HEADER_BYTES))
    for steps in forms if is_new else ():
        messages += shadow.add_metered(SOURCE, MISS, b"", steps, COOKIE)
    return messages


def add_port(shadow: ShadowTables, port: int) -> bytes:
    """The meter makes one port's flood of BPDUs leave room for the other ports'."""
    meter = layout.control_meter(port)
    messages = limit_port(shadow, port, layout.TRUNK_LIMIT)
    for key in _protocol_rules(port):
        messages += shadow.add_metered(*key, of.metered(meter) + _SEND_UP, COOKIE)
    return messages + shadow.add(*_stray_tags(port), b"", COOKIE)


def limit_port(shadow: ShadowTables, port: int, limit: layout.Limit) -> bytes:
    return shadow.set_meter(of.set_meter(layout.control_meter(port), *limit))


def remove_port(shadow: ShadowTables, port: int) -> bytes:
    rules = [shadow.delete(*key) for key in (*_protocol_rules(port), _stray_tags(port))]
    return b"".join(rules) + shadow.delete_meter(layout.control_meter(port))


def _protocol_rules(port: int) -> list[Key]:
    return [
        (INGRESS, layout.METERED, of.in_port(port) + of.eth_dst(mac)) for mac in _PROTOCOL_ADDRESSES
    ]


def _stray_tags(port: int) -> Key:
    return INGRESS, layout.STRAY_TAG, of.in_port(port) + _ANY_TAG
