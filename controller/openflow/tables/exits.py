"""The actions that send a frame out: by a plain port, a bundle, or a port that has a detour."""

from __future__ import annotations

from typing import Collection, Iterable

from ...switch.effects import SetPortState, Tagging
from ...switch.ports import FIRST_BUNDLE
from .. import messages as of


class Exits:
    def __init__(self) -> None:
        self.bundles: dict[int, tuple[int, ...]] = {}
        self.detoured: set[int] = set()

    def wires_of(self, port: int) -> tuple[int, ...]:
        """A bundle that is gone has none."""
        return self.bundles.get(port, ()) if port >= FIRST_BUNDLE else (port,)

    def as_it_is(self, ports: Iterable[int]) -> bytes:
        return b"".join(
            of.to_group(port) if port >= FIRST_BUNDLE or port in self.detoured else of.output(port)
            for port in ports
        )

    def in_vlan(self, vlan: int, port_states: Collection[SetPortState]) -> bytes:
        """For a frame without a tag. One push serves all the ports that need it."""
        plain = self.as_it_is(p.port for p in port_states if p.tagging is not Tagging.TAGGED)
        tagged = self.as_it_is(p.port for p in port_states if p.tagging is Tagging.TAGGED)
        return plain + (of.push_tag(vlan) + tagged if tagged else b"")
