"""How protection learns what the interlock learns, and has its say."""

from __future__ import annotations

from ...switch.forwarding_policy import PortBinding, SwitchPort, VlanPort


class Observer:
    """This one takes no notice, and steers no port. The questions are `ForwardingPolicy`'s."""

    is_frozen = False

    def order_for(self, vlan_port: VlanPort) -> bool | None:
        return None

    def may_shut_down(self, switch_port: SwitchPort) -> bool:
        return True

    def trusts_stations(self, switch: str) -> bool:
        return True

    def frame_heard(self, switch_port: SwitchPort, frame: bytes) -> None:
        pass

    def link_appeared(self, switch_port: SwitchPort) -> None:
        pass

    def carrier_lost(self, switch_port: SwitchPort) -> None:
        pass

    def port_joined(self, vlan_port: VlanPort, before: PortBinding | None) -> None:
        pass

    def port_adopted(self, vlan_port: VlanPort, binding: PortBinding) -> None:
        pass

    def port_left(self, vlan_port: VlanPort, stays_open: bool) -> None:
        pass

    def port_closed(self, vlan_port: VlanPort) -> None:
        pass

    def port_changed(self) -> None:
        pass

    def switch_lost(self, switch: str) -> None:
        pass

    def switch_reset(self, switch: str) -> None:
        pass
