"""What a Linux or Open vSwitch bridge can take from a switch's config."""

from __future__ import annotations

from ...controller.switch.settings import (
    DEFAULT_VLAN,
    PortSettings,
    Settings,
    timers_are_consistent,
)
from ...controller.switch.switch import Switch
from ...controller.wire.region import Region
from .document import Document, Place

_LARGEST_SHORT_COST = 65535
_MOST_PORTS = {"linux": 1023, "ovs": 255}


def plain_settings(switch: Switch, engine: str, place: Place, document: Document) -> Settings:
    """The settings cut down to one tree without Cisco's features. Whatever goes is reported."""
    given, subject = switch.settings, f"{switch.name} is a {engine} bridge"
    mode = "stp" if engine == "linux" or given.mode == "stp" else "rstp"
    plain = Settings(mode=mode, long_costs=given.long_costs, hold_count=given.hold_count)
    plain.priorities = {DEFAULT_VLAN: given.priority_field(DEFAULT_VLAN)}
    plain.vlan_times = {DEFAULT_VLAN: given.times(DEFAULT_VLAN)}
    plain.vlan_ageing = {DEFAULT_VLAN: given.ageing(DEFAULT_VLAN)}
    ignored = {
        "MST": given.region != Region() or bool(given.mst_priorities),
        "UplinkFast": given.uplinkfast,
        "BackboneFast": given.backbonefast,
        "guards": given.bpdu_guard_default or given.bpdu_filter_default or given.loop_guard_default,
    }
    for port in switch.physical.values():
        own = given.port(port.key)
        kept = plain.ports[port.key] = _plain_port(switch, port.key, own, engine)
        ignored["PortFast"] = ignored.get("PortFast") or given.has_portfast(own) != kept.portfast
        ignored["VLANs"] = ignored.get("VLANs") or own.untagged_vlan != DEFAULT_VLAN
        ignored["guards"] = bool(
            ignored["guards"] or own.guard or own.bpdu_guard or own.bpdu_filter
        )
        ignored["bundles"] = ignored.get("bundles") or own.channel_group != kept.channel_group
        if mode == "stp" and (kept.cost or 0) > _LARGEST_SHORT_COST:
            document.report(place, f"{subject}, whose costs end at 65535: lower {port.spec.name}'s")
        if port.spec.number > _MOST_PORTS[engine]:
            document.report(place, f"{subject}, whose ports end at {_MOST_PORTS[engine]}: renumber")
    if any(ignored.values()):
        features = ", ".join(feature for feature, is_set in ignored.items() if is_set)
        document.warn(place, f"{subject}, and runs without {features}")
    if engine == "ovs" and not timers_are_consistent(given.times(DEFAULT_VLAN)):
        document.report(place, f"{subject}, which keeps to 802.1D's rule for timers: mend them")
    if engine == "ovs" and mode == "rstp":
        if given.priority(DEFAULT_VLAN) % 4096:
            document.report(place, f"{subject} under RSTP: make its priority a multiple of 4096")
        plain.priorities[DEFAULT_VLAN] = given.priority(DEFAULT_VLAN)
        plain.vlan_times[DEFAULT_VLAN] = given.times(DEFAULT_VLAN)._replace(hello=2)
    return plain


def _plain_port(switch: Switch, key: str, own: PortSettings, engine: str) -> PortSettings:
    bonds = engine == "ovs" and own.channel_mode in ("active", "passive")
    return PortSettings(
        enabled=own.enabled,
        cost=switch.settings.cost(own, DEFAULT_VLAN, switch.speed_of(key)),
        priority=own.vlan_priorities.get(DEFAULT_VLAN, own.priority),
        portfast=switch.settings.has_portfast(own) and engine == "ovs",
        auto_edge=own.auto_edge,
        point_to_point=own.point_to_point,
        half_duplex=own.half_duplex,
        channel_group=own.channel_group if bonds else None,
        channel_mode=own.channel_mode if bonds else "off",
    )
