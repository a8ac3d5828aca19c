"""Decides how a tree that the detours no longer hold together is made whole."""

from __future__ import annotations

import gc
from contextlib import contextmanager
from functools import cached_property
from typing import Iterator, NamedTuple

from ...switch.forwarding_policy import VlanPort
from .links import Health, Islands, Link, ports_of
from .prediction.per_vlan import predict
from .prediction.regions import predict_regions
from .steering import Steering
from .survey import Survey


@contextmanager
def uninterrupted() -> Iterator[None]:
    """In a large network a full collection takes several times as long as the repair."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Mending(NamedTuple):
    """The change that joins the parts again, and the failed links that called for it."""

    closing: set[VlanPort]
    opening: set[VlanPort]
    failed: list[Link]


class Repair:
    def __init__(self, survey: Survey, steering: Steering) -> None:
        self._survey, self._steering, self._links = survey, steering, survey.links

    @cached_property
    def predicted(self) -> dict[VlanPort, bool]:
        switches = self._steering.switches
        if any(switch.settings.runs_mst for switch in switches.values()):
            return predict_regions(self._survey, switches)
        return predict(self._links, self._steering)

    @cached_property
    def predicted_links(self) -> list[Link]:
        forwards = self.predicted.get
        return [link for link in self._links if link.is_usable and all(map(forwards, link.ports))]

    @cached_property
    def links_of_the_absent(self) -> list[Link]:
        """Those by which a switch without a control connection can still be reached."""
        is_absent = self._survey.is_absent
        return [
            link
            for link in self._links
            if link.is_usable and is_absent(link.ports[0]) != is_absent(link.ports[-1])
        ]

    @cached_property
    def reaches_the_absent(self) -> bool:
        """Then the protocol's tree, which leaves such a switch out, is not the one to have."""
        is_absent = self._survey.is_absent
        return any(k.works and is_absent(k.ports[0]) != is_absent(k.ports[-1]) for k in self._links)

    def mending(self) -> Mending:
        """A suspect link is closed only for another to take its place, since it may work."""
        survey, orders = self._survey, self._steering.orders
        carrying = [link for link in self._links if link.carries]
        islands, added, replaced = Islands(carrying), [], []
        if any(
            link.is_usable and not link.is_open and not islands.joins(link) for link in self._links
        ):
            spare = (*self.predicted_links, *self.links_of_the_absent)
            added = islands.grow(link for link in spare if not survey.is_on_probation(link))
        if added and self.reaches_the_absent:
            # Their stations cannot be flushed, so no other switch's frames may pass through them.
            vlans = {link.ports[0].vlan for link in added}
            spare = (*self.predicted_links, *carrying, *self.links_of_the_absent)
            added = Islands().grow(link for link in spare if link.ports[0].vlan in vlans)
            replaced = [link for link in carrying if link.ports[0].vlan in vlans]
            carrying = [link for link in carrying if link.ports[0].vlan not in vlans]
        failed = [link for link in self._links if link.is_open and not link.works]
        suspect = [link for link in failed if link.health is Health.SUSPECT]
        mended = {link.ports[0].vlan for link in added}
        kept = [*islands.grow(suspect), *(k for k in suspect if k.ports[0].vlan not in mended)]
        dead = orders.keys() - self._steering.interlock.ports.keys()
        closing = (ports_of([*failed, *replaced]) | dead) - ports_of([*carrying, *added, *kept])
        opening = {port for port in ports_of(added) if orders.get(port) is False}
        return Mending({port for port in closing if orders.get(port)}, opening, failed)

    def tree(self) -> set[VlanPort]:
        """The ports to forward on: the predicted tree, with any link that only adds to it."""
        staying = [link for link in self._links if link.is_open and not link.is_leaving]
        working = [link for link in staying if link.works]
        ports = {port for port, forwards in self.predicted.items() if forwards}
        spare = (*self.predicted_links, *working, *self.links_of_the_absent, *staying)
        return ports | ports_of(Islands().grow(spare))

    def is_whole(self, ports: set[VlanPort]) -> bool:
        """Whether a tree joins, by links that work, all that the predicted one does."""
        islands = Islands(k for k in self._links if k.works and ports.issuperset(k.ports))
        return all(map(islands.joins, self.predicted_links))
