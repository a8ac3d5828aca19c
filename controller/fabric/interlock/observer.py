"""How protection learns what the interlock learns."""

from __future__ import annotations

from ...switch.forwarding_policy import SwitchPort, VlanPort


class Observer:
    """This one takes no notice, and freezes no port."""

    def is_frozen(self, vlan_port: VlanPort) -> bool:
        return False

    def has_detour_open(self, switch_port: SwitchPort) -> bool:
        """Whether a port without carrier still passes frames."""
        return False

    def frame_heard(self, switch_port: SwitchPort, frame: bytes) -> None:
        pass

    def link_appeared(self) -> None:
        pass

    def carrier_lost(self, switch_port: SwitchPort) -> None:
        pass

    def port_joined(self, vlan_port: VlanPort) -> None:
        pass

    def port_left(self) -> None:
        pass

    def port_changed(self) -> None:
        pass

    def barrier_passed(self) -> None:
        pass

    def switch_lost(self) -> None:
        pass

    def switch_reset(self, switch: str) -> None:
        pass
