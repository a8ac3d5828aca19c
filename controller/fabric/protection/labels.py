"""The labels of detours and overlays: a tag's VLAN ID, and one of six priorities."""

from __future__ import annotations

from typing import Collection

VLAN_IDS = 4094
MOST_LABELS = 6 * VLAN_IDS


class Labels:
    """They are given out in pairs, and in turn, so that one which is freed rests for long.

    None has the ID of a VLAN. A frame whose next hop has no rule for its label is then dropped,
    and not taken into that VLAN.
    """

    def __init__(self) -> None:
        self.in_use: set[int] = set()
        self.latest = 0

    def take(self, vlans: Collection[int]) -> int | None:
        for _ in range(MOST_LABELS // 2):
            label = self.latest = (self.latest - 2) % MOST_LABELS
            if label not in self.in_use and not is_a_vlan(label, vlans):
                self.in_use.add(label)
                return label
        return None


def is_a_vlan(label: int, vlans: Collection[int]) -> bool:
    """Either this label, or the next, which is for a detour's way back."""
    return label % VLAN_IDS + 1 in vlans or label % VLAN_IDS + 2 in vlans
