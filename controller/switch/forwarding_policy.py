"""The one opening through which something outside a switch can keep its ports closed."""

from __future__ import annotations

from typing import NamedTuple, Tuple

from .effects import Tagging

# A physical port, by its switch and number.
Socket = Tuple[str, int]


class Endpoint(NamedTuple):
    """A bridge port in one VLAN."""

    switch: str
    vlan: int
    port: int


class Attachment(NamedTuple):
    """How an endpoint's frames get onto cables."""

    wires: tuple[int, ...]
    tagging: Tagging
    has_tree: bool = True


class Objection(NamedTuple):
    """A `passing` one lasts a barrier or so, and is not worth a line in the log."""

    reason: str
    passing: bool = False


class Warden:
    """This one objects to nothing. A switch tells its warden of each closing before it asks."""

    @property
    def is_wary(self) -> bool:
        """Whether even a port that has lost its link must be seen to close: it may come back."""
        return False

    def plugged(self, socket: Socket, mac: int) -> None:
        pass

    def unplugged(self, socket: Socket) -> None:
        pass

    def spoke(self, socket: Socket, mac: int, now: float) -> None:
        """A BPDU or a channel protocol's frame has left this port."""

    def heard(self, socket: Socket, frame: bytes, shared: bool, now: float) -> None:
        pass

    def joined(self, endpoint: Endpoint, attachment: Attachment) -> None:
        """The port is in this VLAN, or is attached in another way than before."""

    def left(self, endpoint: Endpoint) -> None:
        pass

    def adopted(self, endpoint: Endpoint) -> None:
        """The datapath was found to forward on this port."""

    def closed(self, endpoint: Endpoint) -> None:
        """The protocol does not want this port to forward."""

    def closing(self, endpoint: Endpoint, attachment: Attachment) -> None:
        """The datapath is told to stop forwarding here, and has at its next barrier."""

    def changed(self) -> None:
        """Some port's role or state has."""

    def pins(self, endpoint: Endpoint) -> bool:
        """Whether the datapath is to keep this port as it is, whatever the protocol does."""
        return False

    def objection(self, endpoint: Endpoint, now: float) -> Objection | None:
        """Why the port may not forward. Without one, it does so from now on."""
        return None
