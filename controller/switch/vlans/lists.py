"""VLANs as a switch lists them: 1,10-20."""

from __future__ import annotations

from typing import Iterable


def format_vlans(vlans: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for vlan in sorted(vlans):
        if runs and runs[-1][1] == vlan - 1:
            runs[-1][1] = vlan
        else:
            runs.append([vlan, vlan])
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)
