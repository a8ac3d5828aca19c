"""The phases of protection, each with what is kept only while it lasts.

Following -> Frozen -> HandingOver -> Following
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

from ...protocols.timers import NEVER
from ...switch.forwarding_policy import VlanPort
from .survey import Part


class Following:
    """The datapaths do what the protocol says."""


@dataclass
class Frozen:
    """The datapaths keep `ports` as they are, and so forward along `tree`."""

    tree: set[Part]
    ports: set[VlanPort]
    # Since when the protocol has wanted another tree.
    differs_since: float = NEVER


@dataclass
class HandingOver:
    """Ports are being closed, after which the others open. `released` are closing just now."""

    tree: set[Part]
    ports: set[VlanPort]
    released: set[VlanPort]
    has_new_tree: bool


Phase = Union[Following, Frozen, HandingOver]
