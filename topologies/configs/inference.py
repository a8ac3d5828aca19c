"""What DTP and VTP would have decided. Neither runs in a lab, so it is worked out beforehand."""

from __future__ import annotations

from typing import Iterator, Mapping, Sequence

from ...controller.switch.port_names import canonical_name
from ...controller.switch.settings import PortSettings, Settings
from ...controller.switch.vlans.lists import format_vlans
from ..model import End, Link
from .platforms import Platform
from .saved_config import SavedConfig

_DYNAMIC = ("auto", "desirable")
# A longer list allows VLANs in general, and does not say that they exist.
_LONGEST_TELLING_LIST = 256


def infer_trunks(
    settings: Mapping[str, Settings],
    platforms: Mapping[str, Platform],
    links: Sequence[Link],
) -> Iterator[tuple[str, str]]:
    """Sets the trunks that would form, and yields a note for each switch concerned."""

    def port(end: End) -> PortSettings:
        return settings[end.node].port(canonical_name(end.port))

    def mode(end: End) -> str:
        # A saved config leaves out a Catalyst's default, which is "dynamic auto".
        default = "auto" if end.node in platforms else "access"
        if end.node in platforms and not platforms[end.node].negotiates:
            return "off"
        return (
            (port(end).switchport_mode or default)
            if port(end).negotiates and not port(end).routed
            else "off"
        )

    cables = [link.ends for link in links if all(end.node in settings for end in link.ends)]
    forming = [
        end
        for ends in cables
        for end, far in (ends, ends[::-1])
        if mode(end) in _DYNAMIC
        and mode(far) in (*_DYNAMIC, "trunk")
        and (mode(end), mode(far)) != ("auto", "auto")
    ]
    formed: dict[str, list[str]] = {}
    for end in forming:
        group = port(end).channel_group if port(end).channel_mode != "off" else None
        members = [
            p for p in settings[end.node].ports.values() if group and p.channel_group == group
        ]
        for member in (port(end), *members):
            member.switchport_mode = "trunk"
        formed.setdefault(end.node, []).append(end.port)
    for name, ports in formed.items():
        yield name, f"DTP would make a trunk of {', '.join(ports)}, and so it is one here"


def infer_vlans(
    settings: Mapping[str, Settings], saved: Mapping[str, SavedConfig]
) -> Iterator[tuple[str, str]]:
    """A VTP server or client keeps its VLANs outside its config, and shares them in its domain."""
    sharing = {n: c for n, c in saved.items() if c.vtp.get("mode") not in ("transparent", "off")}
    by_domain: dict[str | None, set[int]] = {}
    for name, config in sharing.items():
        known = by_domain.setdefault(config.vtp.get("domain"), set())
        known.update(_mentioned(settings[name]), config.routed_vlans)
    for name, config in sharing.items():
        domain = config.vtp.get("domain")
        heard = [
            vlans
            for other, vlans in by_domain.items()
            if None in (domain, other) or other == domain
        ]
        added = set().union(*heard).difference(settings[name].vlans)
        settings[name].vlans.update(dict.fromkeys(sorted(added), ""))
        if added:
            yield name, f"VTP would supply VLAN {format_vlans(added)}, and so they exist here"


def _mentioned(settings: Settings) -> Iterator[int]:
    yield from settings.vlans
    trunks = [port for port in settings.ports.values() if port.trunk]
    mapped = (vlans for _, vlans in settings.region.instances if settings.runs_mst)
    for listed in (settings.priorities, *mapped, *(port.allowed_vlans for port in trunks)):
        if len(listed) <= _LONGEST_TELLING_LIST:
            yield from (vlan for vlan in listed if not 1002 <= vlan <= 1005)
    yield from (port.native_vlan for port in trunks)
