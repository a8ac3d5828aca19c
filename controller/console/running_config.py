"""A switch's settings as the commands that make them."""

from __future__ import annotations

from collections import defaultdict
from typing import Iterator, Mapping

from ..switch.port_names import bundle_group, full_name, natural_key
from ..switch.settings import ALL_VLANS, DEFAULT_TIMES, DEFAULT_VLAN, PortSettings, Settings
from .arguments import format_vlans

_DEFAULT, _DEFAULT_PORT = Settings(), PortSettings()
_TIMERS = {"hello": "hello-time", "forward_delay": "forward-time", "max_age": "max-age"}
_STATES = {True: "enable", False: "disable"}
_VLANS_A_LINE = 200


def running_config(settings: Settings, ports: list[str] | None = None) -> list[str]:
    """In IOS's words, with CatOS's for the few things that IOS cannot say."""
    keys = sorted(
        settings.ports if ports is None else ports,
        key=lambda key: (bundle_group(key) is None, natural_key(key)),
    )
    lines = [*_bridge_lines(settings), "!", *_vlan_lines(settings)]
    for key in keys:
        lines += ["!", *interface_config(settings, key)]
    idle = {settings.ports[key].access_vlan for key in keys}.difference(settings.vlans)
    lines += [f"no vlan {format_vlans(idle)}"] if idle else []
    for key in keys:
        port = settings.ports[key]
        if port.channel_group and port.channel_mode == "off":
            lines.append(f"set port channel {key} {port.channel_group}")
    return lines


def interface_config(settings: Settings, key: str) -> list[str]:
    port = settings.ports[key]
    commands = (*_switchport_lines(port), *_port_tree_lines(port))
    return [f"interface {full_name(key)}", *(f" {command}" for command in commands)]


def _lists(vlans: list[int] | set[int] | frozenset[int]) -> Iterator[str]:
    runs = format_vlans(vlans).split(",") if vlans else []
    for start in range(0, len(runs), _VLANS_A_LINE):
        yield ",".join(runs[start : start + _VLANS_A_LINE])


def _per_vlan(template: str, values: Mapping[int, float]) -> Iterator[str]:
    grouped: defaultdict[float, list[int]] = defaultdict(list)
    for vlan, value in sorted(values.items()):
        grouped[value].append(vlan)
    for value, vlans in grouped.items():
        yield from (template.format(vlans=listed, value=int(value)) for listed in _lists(vlans))


def _chosen(lines: Mapping[str, object]) -> Iterator[str]:
    return (line for line, wanted in lines.items() if wanted)


def _bridge_lines(settings: Settings) -> Iterator[str]:
    s = settings
    # The extended system ID refuses a priority that it would cut short, unless that came first.
    extends_late = any(priority % 4096 for priority in s.priorities.values())
    rate = f" max-update-rate {s.update_rate}" * (s.update_rate != _DEFAULT.update_rate)
    yield f"spanning-tree mode {'rapid-pvst' if s.mode == 'rstp' else 'pvst'}"
    yield from _chosen(
        {
            "spanning-tree extend system-id": s.extended_system_id and not extends_late,
            "spanning-tree pathcost method long": s.long_costs,
            "spanning-tree loopguard default": s.loop_guard_default,
            "spanning-tree portfast default": s.portfast_default,
            "spanning-tree portfast bpduguard default": s.bpdu_guard_default,
            "spanning-tree portfast bpdufilter default": s.bpdu_filter_default,
            f"spanning-tree transmit hold-count {s.hold_count}": s.hold_count
            != _DEFAULT.hold_count,
            "set spantree uplinkfast enable all-protocols on": s.update_all_protocols,
            f"spanning-tree uplinkfast{rate}": s.uplinkfast,
            "spanning-tree backbonefast": s.backbonefast,
            "errdisable recovery cause bpduguard": s.errdisable_recovery,
            f"errdisable recovery interval {s.errdisable_interval}": s.errdisable_interval
            != _DEFAULT.errdisable_interval,
            f"logging console {s.log_level}": s.log_level != _DEFAULT.log_level,
        }
    )
    yield from (f"no spanning-tree vlan {vlans}" for vlans in _lists(s.vlans_without_tree))
    yield from _per_vlan("spanning-tree vlan {vlans} priority {value}", s.priorities)
    yield from _chosen({"spanning-tree extend system-id": s.extended_system_id and extends_late})
    for timer, word in _TIMERS.items():
        values = {vlan: getattr(times, timer) for vlan, times in s.vlan_times.items()}
        changed = {
            v: value for v, value in values.items() if value != getattr(DEFAULT_TIMES, timer)
        }
        yield from _per_vlan(f"spanning-tree vlan {{vlans}} {word} {{value}}", changed)
    yield from _per_vlan("mac address-table aging-time {value} vlan {vlans}", s.vlan_ageing)


def _vlan_lines(settings: Settings) -> Iterator[str]:
    unnamed = [vlan for vlan, name in settings.vlans.items() if not name and vlan != DEFAULT_VLAN]
    yield from (f"vlan {vlans}" for vlans in _lists(unnamed))
    for vlan, name in sorted(settings.vlans.items()):
        yield from (f"vlan {vlan}", f" name {name}") if name else ()


def _switchport_lines(port: PortSettings) -> Iterator[str]:
    mode = port.switchport_mode
    yield from _chosen(
        {
            "no switchport": port.routed,
            f"switchport access vlan {port.access_vlan}": port.access_vlan != DEFAULT_VLAN,
            f"switchport trunk native vlan {port.native_vlan}": port.native_vlan != DEFAULT_VLAN,
            "switchport trunk allowed vlan none": not port.allowed_vlans,
        }
    )
    for index, vlans in enumerate(
        _lists(port.allowed_vlans) if port.allowed_vlans != ALL_VLANS else ()
    ):
        yield f"switchport trunk allowed vlan {'add ' * bool(index)}{vlans}"
    yield from _chosen(
        {
            f"switchport mode {'dynamic ' * (mode in ('auto', 'desirable'))}{mode}": mode,
            "switchport nonegotiate": not port.negotiates,
            "shutdown": not port.enabled,
            f"speed {port.speed}": port.speed,
            "duplex half": port.half_duplex,
            f"channel-group {port.channel_group} mode {port.channel_mode}{' non-silent' * (not port.channel_silent)}": port.channel_mode
            != "off",
        }
    )


def _port_tree_lines(port: PortSettings) -> Iterator[str]:
    link_type = "point-to-point" if port.point_to_point else "shared"
    yield from _chosen(
        {
            f"spanning-tree portfast{' trunk' * port.portfast_on_trunk}": port.portfast,
            "spanning-tree portfast disable": port.portfast is False,
            "no spanning-tree auto-edge": not port.auto_edge,
            f"spanning-tree link-type {link_type}": port.point_to_point is not None,
            f"spanning-tree bpdufilter {_STATES[bool(port.bpdu_filter)]}": port.bpdu_filter
            is not None,
            f"spanning-tree bpduguard {_STATES[bool(port.bpdu_guard)]}": port.bpdu_guard
            is not None,
            f"spanning-tree guard {port.guard}": port.guard,
            f"spanning-tree cost {port.cost}": port.cost,
            f"spanning-tree port-priority {port.priority}": port.priority != _DEFAULT_PORT.priority,
        }
    )
    yield from _per_vlan("spanning-tree vlan {vlans} cost {value}", port.vlan_costs)
    yield from _per_vlan("spanning-tree vlan {vlans} port-priority {value}", port.vlan_priorities)
