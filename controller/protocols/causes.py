"""What a tree notes down about each change, so that the change can be explained later."""

from __future__ import annotations

from typing import NamedTuple, Tuple, Union

from ..wire.bpdu import AnyVector
from ..wire.tree_frames import TreeMessage

# A root path priority vector: root, cost, next bridge, that bridge's port, and our own port.
# The CIST's has the regional root and the internal cost after the cost.
RootPath = Tuple[int, ...]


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

    offer: AnyVector
    heard: AnyVector | None
    own_path: RootPath | None
    root_port: str
    root_path: RootPath | None
    # The port of an MSTI has the CIST's role, and these are the CIST's vectors.
    follows_cist: bool = False
