"""How something outside a switch can hold its ports closed, or steer them."""

from __future__ import annotations

from typing import NamedTuple, Tuple

from .effects import Tagging

# A physical port, by its switch and number.
SwitchPort = Tuple[str, int]


class VlanPort(NamedTuple):
    """A bridge port in one VLAN."""

    switch: str
    vlan: int
    port: int


class PortBinding(NamedTuple):
    """How a port's frames in one VLAN get onto cables."""

    wires: tuple[int, ...]
    tagging: Tagging
    has_tree: bool = True


class Hold(NamedTuple):
    """A brief one lasts a barrier or so, and is not worth a line in the log."""

    reason: str
    is_brief: bool = False


class PortSteering:
    """What a switch asks of protection. This one leaves every port to the protocol."""

    @property
    def is_frozen(self) -> bool:
        """Whether the datapaths keep a tree of their own, which needs no port closed for a sync."""
        return False

    def order_for(self, vlan_port: VlanPort) -> bool | None:
        """Whether the port is to forward whatever the protocol says. None leaves that to it."""
        return None

    def may_shut_down(self, switch_port: SwitchPort) -> bool:
        """If not, the switch is told to look at the port again once its traffic has been moved."""
        return True

    def trusts_stations(self, switch: str) -> bool:
        """Not while its reports may be of frames that came by a former tree."""
        return True


class ForwardingPolicy(PortSteering):
    """This one holds no port. A switch tells its policy of each closing before it asks."""

    @property
    def needs_every_barrier(self) -> bool:
        """Whether even a port that has lost its link must be seen to close: it may come back."""
        return False

    def plugged(self, switch_port: SwitchPort, mac: int) -> None:
        pass

    def unplugged(self, switch_port: SwitchPort) -> None:
        pass

    def spoke(self, switch_port: SwitchPort, mac: int, now: float) -> None:
        """A BPDU or a channel protocol's frame has left this port."""

    def heard(self, switch_port: SwitchPort, frame: bytes, shared: bool, now: float) -> None:
        pass

    def joined(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        """The port is in this VLAN, or is attached in another way than before."""

    def left(self, vlan_port: VlanPort, stays_open: bool = False) -> None:
        """One that `stays_open` has lost its link, and a detour may carry its frames."""

    def adopted(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        """The datapath was found to forward on this port."""

    def closed(self, vlan_port: VlanPort) -> None:
        """The port is not to forward."""

    def closing(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        """The datapath is told to stop forwarding here, and has at its next barrier."""

    def changed(self) -> None:
        """Some port's role or state has."""

    def hold(self, vlan_port: VlanPort, now: float) -> Hold | None:
        """Why the port may not forward. Without one, it does so from now on."""
        return None
