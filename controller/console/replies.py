"""Phrases that many CatOS replies share."""

from __future__ import annotations

from typing import Sequence

from ..switch.vlans.lists import format_vlans


def name_vlans(vlans: Sequence[int]) -> str:
    noun = "VLANs" if len(vlans) > 1 else "VLAN"
    return f"{noun} {format_vlans(vlans)}"


def name_ports(ports: Sequence[str]) -> str:
    """`port 2/1`, or `ports 2/1-3,3/1`."""
    runs: list[tuple[str, int, int]] = []
    for port in ports:
        stem = port.rstrip("0123456789")
        number = int(port[len(stem) :] or -1)
        if runs and runs[-1][0] == stem and runs[-1][2] == number - 1:
            runs[-1] = (stem, runs[-1][1], number)
        else:
            runs.append((stem, number, number))
    spans = (
        stem + (str(low) if low >= 0 else "") + (f"-{high}" if high > low else "")
        for stem, low, high in runs
    )
    noun = "ports" if len(ports) > 1 else "port"
    return f"{noun} {','.join(spans)}"
