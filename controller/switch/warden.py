"""The one opening through which something outside a switch can keep its ports closed."""

from __future__ import annotations

from typing import NamedTuple


class Endpoint(NamedTuple):
    switch: str
    vlan: int
    port: int


class Objection(NamedTuple):
    """A `passing` one lasts a barrier or so, and is not worth a line in the log."""

    reason: str
    passing: bool = False


class Warden:
    """This one objects to nothing. A switch tells its warden of each closing before it asks."""

    def spoke(self, endpoint: Endpoint, frame: bytes, now: float) -> None:
        pass

    def heard(self, endpoint: Endpoint, frame: bytes, shared: bool) -> None:
        pass

    def closed(self, endpoint: Endpoint) -> None:
        pass

    def left(self, endpoint: Endpoint) -> None:
        pass

    def changed(self) -> None:
        """Some port's role or state has."""

    def pins(self, endpoint: Endpoint) -> bool:
        """Whether the datapath is to keep this port as it is, whatever the protocol does."""
        return False

    def objection(self, endpoint: Endpoint, now: float) -> Objection | None:
        """Why the port may not forward. Without one, it does so from now on."""
        return None
