"""What a tree notes down about each change, so that the change can be explained later."""

from __future__ import annotations

from typing import NamedTuple, Tuple, Union

from ..wire.bpdu import Vector
from ..wire.tree_frames import TreeMessage

# A root path priority vector: root, cost, next bridge, that bridge's port, and our own port.
RootPath = Tuple[int, int, int, int, int]


class Heard(NamedTuple):
    port: str
    message: TreeMessage


class Expired(NamedTuple):
    port: str
    timer: str


Trigger = Union[Heard, Expired, None]


class Cause(NamedTuple):
    """A link change or a command has no `trigger`: its `reason` says it all."""

    reason: str
    trigger: Trigger = None


class PriorityVectors(NamedTuple):
    """The vectors that decided a port's role. Put into words only when someone asks."""

    offer: Vector
    heard: Vector | None
    cost: int
    root_port: str
    root_path: RootPath | None
