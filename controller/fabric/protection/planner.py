"""Chooses protection's next move: a repair, a shutdown that waits, or a hand-over."""

from __future__ import annotations

from typing import Collection

from ...switch.forwarding_policy import VlanPort
from .hand_over import HandOver, Overlays, with_joined_vlans
from .moves import Move, mend
from .repair import Repair
from .shutdowns import Shutdowns
from .steering import Steering
from .survey import Survey


class Planner:
    """After `next_move`, either flag may say why the protocol's tree was not taken."""

    def __init__(
        self, steering: Steering, overlays: Overlays, shutdowns: Shutdowns, drain: float
    ) -> None:
        self._steering, self._overlays, self._shutdowns = steering, overlays, shutdowns
        self._drain = drain
        # Whether the tree has been mended, and is not yet the one that the protocol will reach.
        self.is_makeshift = False
        self.awaits_protocol = self.knows_better = False

    def next_move(self, survey: Survey, is_urgent: bool) -> Move | None:
        """An urgent look is only for failures."""
        steering, repair = self._steering, Repair(survey, self._steering)
        self.awaits_protocol = self.knows_better = False
        mending = repair.mending()
        if mending.closing or mending.opening:
            self.is_makeshift |= bool(mending.opening)
            vlans = with_joined_vlans({port.vlan for port in mending.opening}, survey.links)
            return Move(mend(steering, mending, vlans))
        if is_urgent:
            return None
        if self._shutdowns.waiting():
            return self._towards_shutdown(survey, repair)
        wanted, is_makeshift, self.is_makeshift = (
            steering.protocols_ports(),
            self.is_makeshift,
            False,
        )
        if wanted == steering.ordered_open():
            return None
        self.awaits_protocol = not self._has_arrived(wanted, repair)
        if not self.awaits_protocol:
            # The protocol leaves an absent switch out, and may never notice what liveness has.
            self.knows_better = repair.reaches_the_absent or not repair.is_whole(wanted)
            if not self.knows_better:
                return self._hand_over(survey, wanted, "the protocol's tree")
        if is_makeshift and not repair.reaches_the_absent:
            return self._hand_over(survey, repair.tree(), "the tree that the protocol will reach")
        return None

    def _towards_shutdown(self, survey: Survey, repair: Repair) -> Move:
        if any(link.is_leaving and link.is_open for link in survey.links):
            tree_name = "a tree without the port that is shut down"
            if move := self._hand_over(survey, repair.tree(), tree_name):
                return move
        carrying = {link.ports for link in survey.links if link.carries}
        return Move(self._shutdowns.steps(self._shutdowns.waiting(), self._drain), carrying)

    def _has_arrived(self, wanted: Collection[VlanPort], repair: Repair) -> bool:
        """A tree other than the predicted one may be a halt on the way, until nothing is left to age."""
        trees, now = self._steering.trees(), self._steering.now
        if any(tree.in_transition() for tree in trees):
            return False
        if all((port in wanted) == forwards for port, forwards in repair.predicted.items()):
            return True
        return not any(tree.why_not_ready(now) for tree in trees)

    def _hand_over(self, survey: Survey, wanted: set[VlanPort], tree_name: str) -> Move | None:
        if wanted & self._steering.orders.keys() == self._steering.ordered_open():
            return None
        hand_over = HandOver(self._steering, survey, wanted, self._drain)
        return Move(hand_over.steps(self._overlays, tree_name), hand_over.relies_on)
