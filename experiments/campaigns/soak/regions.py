"""Draws MST's part of a random network: its regions, and commands that change them."""

from __future__ import annotations

import random
from typing import Sequence

# Sparse, as they can be, so that an instance's number is not its place.
_INSTANCES = (0, 1, 2, 4000)
_PRIORITIES = (0, 4096, 8192, 32768, 61440)


def draw_regions(rng: random.Random, vlans: Sequence[int], count: int) -> list[list[str]]:
    """The commands of each. One may differ from the last in its name, revision or a single VLAN."""
    name, revision, mapping = "R", 1, {vlan: rng.choice(_INSTANCES) for vlan in (*vlans, 9)}
    regions = []
    for _ in range(count):
        instances = (f"instance {instance} vlan {vlan}" for vlan, instance in mapping.items())
        identity = f"name {name}", f"revision {revision}"
        regions.append(["spanning-tree mst configuration", *identity, *instances, "exit"])
        difference = rng.choice(["name", "revision", "mapping"])
        name, revision = name + "x" * (difference == "name"), revision + (difference == "revision")
        if difference == "mapping":
            vlan = rng.choice(list(mapping))
            mapping[vlan] = rng.choice([other for other in _INSTANCES if other != mapping[vlan]])
    return regions


def draw_priority(rng: random.Random) -> str:
    return f"spanning-tree mst {rng.choice(_INSTANCES)} priority {rng.choice(_PRIORITIES)}"


def draw_port_value(rng: random.Random) -> str:
    values = [
        f"cost {rng.choice([1, 20_000, 3_000_000])}",
        f"port-priority {rng.choice([16, 240])}",
    ]
    return f"spanning-tree mst {rng.choice(_INSTANCES)} {rng.choice(values)}"
