"""The ports that forward or may still do so, and which of them face each other."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Iterator, Optional

from ...switch.effects import Tagging
from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort
from ...switch.settings import DEFAULT_VLAN
from .cycles import Bridge
from .link_map import LinkMap

Tag = Optional[int]


@dataclass(eq=False)
class Opening:
    """One that is closing has the number of its switch's barrier that will end it."""

    vlan_port: VlanPort
    binding: PortBinding
    ends_at_barrier: int | None = None

    @property
    def switch_ports(self) -> list[SwitchPort]:
        return [(self.vlan_port.switch, wire) for wire in self.binding.wires]

    @property
    def tags(self) -> tuple[Tag, ...]:
        """The tag that it sends, then any other that it takes in."""
        tagging, vlan = self.binding.tagging, self.vlan_port.vlan
        if tagging is Tagging.ACCESS:
            return (None,)
        return (None, vlan) if tagging is Tagging.NATIVE else (vlan,)

    @property
    def speaks_ieee(self) -> bool:
        return self.binding.tagging is Tagging.ACCESS or self.vlan_port.vlan == DEFAULT_VLAN


class OpenPorts:
    def __init__(self, links: LinkMap) -> None:
        self._links = links
        self.current: dict[VlanPort, Opening] = {}
        self.closing: dict[Opening, None] = {}
        self._of_bridge: defaultdict[Bridge, dict[Opening, None]] = defaultdict(dict)
        self._at: defaultdict[SwitchPort, dict[Tag, list[Opening]]] = defaultdict(dict)

    def add(self, opening: Opening) -> None:
        if opening.ends_at_barrier is None:
            self.drop(opening.vlan_port)
            self.current[opening.vlan_port] = opening
        else:
            self.closing[opening] = None
        self._of_bridge[opening.vlan_port[:2]][opening] = None
        for switch_port in opening.switch_ports:
            for tag in opening.tags:
                self._at[switch_port].setdefault(tag, []).append(opening)

    def drop(self, vlan_port: VlanPort) -> bool:
        """Tells whether it was open."""
        opening = self.current.get(vlan_port)
        if opening is not None:
            self.remove(opening)
        return opening is not None

    def remove(self, opening: Opening) -> None:
        if opening.ends_at_barrier is None:
            del self.current[opening.vlan_port]
        else:
            del self.closing[opening]
        del self._of_bridge[opening.vlan_port[:2]][opening]
        for switch_port in opening.switch_ports:
            for tag in opening.tags:
                self._at[switch_port][tag].remove(opening)

    def take_all_of(self, switch: str) -> list[Opening]:
        taken = [o for o in (*self.current.values(), *self.closing) if o.vlan_port.switch == switch]
        for opening in taken:
            self.remove(opening)
        return taken

    def of_bridge(self, bridge: Bridge) -> Iterator[Opening]:
        return iter(self._of_bridge[bridge])

    def at(self, switch_port: SwitchPort) -> list[Opening]:
        return list({o: None for openings in self._at[switch_port].values() for o in openings})

    def facing(self, near: Opening, switch_port: SwitchPort, now: float) -> Iterator[Opening]:
        """Those with which `near` can exchange frames through one of its physical ports."""
        segment = self._links.segment_of(switch_port)
        if segment is None or (near.speaks_ieee and not segment.carries_ieee):
            return
        for neighbour in self._links.reachable(switch_port, now):
            for tag in near.tags:
                yield from self._at[neighbour].get(tag, ())
