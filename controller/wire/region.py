"""What names an MST region: the MST Configuration Identifier of 802.1Q-2011 13.8."""

from __future__ import annotations

import hmac
import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Iterable, NamedTuple

# The Common and Internal Spanning Tree. It has every VLAN that no other instance has.
CIST = 0
MOST_INSTANCES = 64
NAME_BYTES = 32

_DIGEST_KEY = bytes.fromhex("13AC06A62E47FD51F95D2BA243CD0346")
_VLAN_IDS = 4096


class RegionId(NamedTuple):
    """As a BPDU carries it. Two bridges are in one region if all of it is the same."""

    selector: int
    name: bytes
    revision: int
    digest: bytes

    @property
    def readable_name(self) -> str:
        return self.name.rstrip(b"\0").decode(errors="replace")


@dataclass(frozen=True)
class Region:
    """`instances` has each instance but the CIST with its VLANs, in order, and none is empty."""

    name: str = ""
    revision: int = 0
    instances: tuple[tuple[int, frozenset[int]], ...] = ()

    @cached_property
    def identifier(self) -> RegionId:
        table = struct.pack(f"!{_VLAN_IDS}H", *map(self.instance_of, range(_VLAN_IDS)))
        name = self.name.encode().ljust(NAME_BYTES, b"\0")
        return RegionId(0, name, self.revision, hmac.digest(_DIGEST_KEY, table, "md5"))

    @cached_property
    def vlans(self) -> dict[int, frozenset[int]]:
        """By instance, the CIST first."""
        rest = frozenset(range(1, _VLAN_IDS - 1)).difference(self._instance_of)
        return {CIST: rest, **dict(self.instances)}

    def instance_of(self, vlan: int) -> int:
        return self._instance_of.get(vlan, CIST)

    def with_vlans_in(self, instance: int, vlans: Iterable[int]) -> Region:
        """They leave the instances that they were in."""
        moved = frozenset(vlans)
        mapped = {number: own - moved for number, own in self.instances}
        if instance != CIST:
            mapped[instance] = mapped.get(instance, frozenset()) | moved
        kept = tuple((number, mapped[number]) for number in sorted(mapped) if mapped[number])
        return Region(self.name, self.revision, kept)

    @cached_property
    def _instance_of(self) -> dict[int, int]:
        return {vlan: number for number, vlans in self.instances for vlan in vlans}
