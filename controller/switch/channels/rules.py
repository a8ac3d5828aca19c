"""What the members of a bundle must share, and what the bundle inherits from them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Iterator

from ..chassis import Chassis
from ..settings import PortSettings, Settings

PROTOCOLS = {"on": "-", "desirable": "PAgP", "auto": "PAgP", "active": "LACP", "passive": "LACP"}
SWITCHPORT_FIELDS = ("routed", "switchport_mode", "access_vlan", "native_vlan", "allowed_vlans")

_DEFAULTS = PortSettings()


def bundling_parameters(switch: Chassis, key: str) -> dict[str, object]:
    own = switch.settings.port(key)
    return {
        "protocol": PROTOCOLS[own.channel_mode],
        "speed": switch.speed_of(key) if switch.find_port(key) else None,
        "trunking mode": own.trunk,
        "native VLAN" if own.trunk else "VLAN": own.untagged_vlan,
        "allowed VLANs": own.allowed_vlans if own.trunk else None,
    }


def members_by_group(settings: Settings) -> dict[int, list[str]]:
    groups: defaultdict[int, list[str]] = defaultdict(list)
    for key, port in settings.ports.items():
        if port.channel_group is not None and port.channel_mode != "off":
            groups[port.channel_group].append(key)
    return dict(sorted(groups.items()))


def mismatches(switch: Chassis) -> Iterator[tuple[str, str]]:
    """A port that does not fit its group, and why. Ports in `auto` may never meet, and are let be."""
    for group, keys in members_by_group(switch.settings).items():
        keys = [key for key in keys if switch.settings.ports[key].channel_mode != "auto"]
        keys.sort(key=lambda key: switch.find_port(key) is None)
        for key in keys[1:]:
            first, own = bundling_parameters(switch, keys[0]), bundling_parameters(switch, key)
            differing = [what for what in own if own[what] not in (None, first.get(what))]
            if differing:
                yield (
                    key,
                    (
                        f"{key} and {keys[0]} are both in channel group {group} but differ in"
                        f" {differing[0]}: make them alike, or set it on Port-channel{group}"
                    ),
                )
                break


def bundle_settings(settings: Settings, name: str, first_member: str) -> PortSettings:
    """The port-channel's own spanning-tree settings, over those of its first member."""
    inherited = replace(settings.port(first_member).copy(), cost=None, bandwidth=None)
    for field, value in vars(settings.ports.get(name, _DEFAULTS).copy()).items():
        if field not in SWITCHPORT_FIELDS and value != getattr(_DEFAULTS, field):
            setattr(inherited, field, value)
    return inherited
