"""The actions that send a frame out: by a plain port, a bundle, a port with a detour, or a gate."""

from __future__ import annotations

from typing import Collection, Iterable, NamedTuple

from ...switch.effects import PortState, Tagging
from ...switch.ports import FIRST_BUNDLE
from .. import messages as of
from . import layout


class PortRules(NamedTuple):
    """What one VLAN's rules allow on a port. With a `slot`, its gate may allow less."""

    vlan: int
    port: int
    port_state: PortState
    tagging: Tagging
    slot: int = 0


class Exits:
    def __init__(self) -> None:
        self.bundles: dict[int, tuple[int, ...]] = {}
        self.detoured: set[int] = set()

    def wires_of(self, port: int) -> tuple[int, ...]:
        """A bundle that is gone has none."""
        return self.bundles.get(port, ()) if port >= FIRST_BUNDLE else (port,)

    def as_it_is(self, ports: Iterable[int]) -> bytes:
        return b"".join(map(self._direct, ports))

    def in_vlan(self, vlan: int, ports: Collection[PortRules]) -> bytes:
        """For a frame without a tag. One push serves all the ports that need it."""
        plain = b"".join(self._gated(p) for p in ports if p.tagging is not Tagging.TAGGED)
        tagged = b"".join(self._gated(p) for p in ports if p.tagging is Tagging.TAGGED)
        return plain + (of.push_tag(vlan) + tagged if tagged else b"")

    def _direct(self, port: int) -> bytes:
        return (
            of.to_group(port) if port >= FIRST_BUNDLE or port in self.detoured else of.output(port)
        )

    def _gated(self, rules: PortRules) -> bytes:
        if rules.slot:
            return of.to_group(layout.gate_group(rules.port, rules.slot))
        return self._direct(rules.port)
