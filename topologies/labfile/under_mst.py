"""What becomes of a config that was written for a tree per VLAN, when its switch runs MST."""

from __future__ import annotations

from typing import Iterator

from ...controller.switch.settings import (
    DEFAULT_PRIORITY,
    DEFAULT_TIMES,
    LARGEST_COST,
    PortSettings,
    Settings,
    long_cost,
)
from ...controller.switch.switch import Switch
from ...controller.switch.vlans.lists import format_vlans
from ...controller.wire.region import CIST


def carry_over(switch: Switch) -> None:
    """So that `--mode mst` keeps a lab's tree: each instance takes after its lowest VLAN."""
    settings = switch.settings
    for instance, mapped in settings.region.vlans.items():
        vlan = min(mapped.intersection(settings.vlans), default=None)
        if vlan is None:
            continue
        if (priority := settings.priority(vlan) & 0xF000) != DEFAULT_PRIORITY:
            settings.mst_priorities.setdefault(instance, priority)
        if instance == CIST and settings.mst_times == DEFAULT_TIMES:
            settings.mst_times = settings.times(vlan)
        for key, port in settings.ports.items():
            _carry_port(settings, port, vlan, instance, switch.speed_of(key))


def _carry_port(
    settings: Settings, port: PortSettings, vlan: int, instance: int, speed: int
) -> None:
    if vlan in port.vlan_priorities:
        port.mst_priorities.setdefault(instance, port.vlan_priorities[vlan] & 0xF0)
    if cost := port.vlan_costs.get(vlan) or port.cost:
        # MST has long costs. One that was set keeps its ratio to the default.
        scaled = cost * long_cost(speed) // settings.default_cost(speed)
        port.mst_costs.setdefault(instance, min(max(scaled, 1), LARGEST_COST))


def unused_settings(settings: Settings) -> Iterator[str]:
    """Warnings, for the VLANs whose own settings would have given them another tree."""
    if treeless := settings.vlans_without_tree.intersection(settings.vlans):
        yield f"MST cannot be turned off for VLAN {format_vlans(treeless)}, and runs there too"
    if differing := [vlan for vlan in settings.vlans if _differs_from_instance(settings, vlan)]:
        yield (
            f"it runs MST, which does not use the priorities, costs or timers of VLAN"
            f' {format_vlans(differing)}: set those of their instance with "spanning-tree mst"'
        )


def _differs_from_instance(settings: Settings, vlan: int) -> bool:
    instance = settings.region.instance_of(vlan)
    priority = settings.mst_priorities.get(instance, DEFAULT_PRIORITY)
    return (
        settings.priorities.get(vlan, priority) != priority
        or settings.vlan_times.get(vlan, settings.mst_times) != settings.mst_times
        or any(
            (vlan in port.vlan_costs and instance not in port.mst_costs)
            or (vlan in port.vlan_priorities and instance not in port.mst_priorities)
            for port in settings.ports.values()
        )
    )
