"""How protection learns what the interlock learns, and has its say."""

from __future__ import annotations

from ...switch.forwarding_policy import PortBinding, PortSteering, SwitchPort, VlanPort


class Observer(PortSteering):
    """This one takes no notice."""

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
