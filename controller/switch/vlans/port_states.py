"""What the datapath has been told of one VLAN's ports. Only differences are sent."""

from __future__ import annotations

from typing import Iterator, Mapping

from ..chassis import Chassis
from ..effects import PortState, PortSteered, SetOverlay, SetPortState, Tagging
from ..forwarding_policy import PortBinding, VlanPort
from ..stations.mac_table import Stations


class PortStates:
    def __init__(self, switch: Chassis, vlan: int, stations: Stations) -> None:
        self._switch = switch
        self._vlan = vlan
        self._stations = stations
        self._open: dict[int, tuple[PortState, PortBinding]] = {}
        self._overlay: Mapping[int, PortBinding] = {}

    def __getitem__(self, port: int) -> PortState:
        return self._open[port][0] if port in self._open else PortState.CLOSED

    def __iter__(self) -> Iterator[int]:
        """The ports that learn or forward."""
        return iter(list(self._open))

    def forwarding(self) -> Iterator[tuple[VlanPort, PortBinding]]:
        """By the plain tree, or by an overlay."""
        for port, binding in self._overlay.items():
            if not self.forwards(port):
                yield self._endpoint(port), binding
        for port, (port_state, binding) in self._open.items():
            if port_state is PortState.FORWARDING:
                yield self._endpoint(port), binding

    def forwards(self, port: int) -> bool:
        return self[port] is PortState.FORWARDING

    def binding_of(self, port: int) -> PortBinding:
        return self._open[port][1]

    def report_steered(self, port: int, name: str, binding: PortBinding) -> None:
        tagged = binding.tagging is Tagging.TAGGED
        steered = PortSteered(self._vlan, name, self.forwards(port), binding.wires, tagged)
        self._switch.outbox.notices.append(steered)

    def set_overlay(self, overlay: SetOverlay, bindings: Mapping[int, PortBinding]) -> None:
        """A barrier follows. `bindings` are those of its ports."""
        self._switch.outbox.closing.append(overlay)
        self._switch.outbox.needs_barrier = True
        for port, binding in self._overlay.items():
            if port not in bindings and not self.forwards(port):
                self._switch.policy.closing(self._endpoint(port), binding)
        self._overlay = bindings

    def remove_overlay(self) -> None:
        if self._overlay:
            self.set_overlay(SetOverlay(self._vlan), {})

    def adopt(self, port: int, port_state: PortState, binding: PortBinding) -> None:
        """The datapath has it so already. It is said again, ahead of any change."""
        self._open[port] = port_state, binding
        self._switch.outbox.closing.append(
            SetPortState(self._vlan, port, port_state, binding.tagging)
        )

    def set(self, port: int, port_state: PortState, binding: PortBinding) -> None:
        before, outbox = self[port], self._switch.outbox
        if port_state is PortState.CLOSED:
            self.close(port)
        elif port_state is not before:
            if before is PortState.FORWARDING:
                self._await_closing(port, self._open[port][1])
            self._open[port] = port_state, binding
            phase = outbox.opening if port_state > before else outbox.closing
            phase.append(SetPortState(self._vlan, port, port_state, binding.tagging))

    def close(self, port: int) -> None:
        if port in self._open:
            before, binding = self._open.pop(port)
            closing = SetPortState(self._vlan, port, PortState.CLOSED, binding.tagging)
            self._switch.outbox.closing.append(closing)
            if before is PortState.FORWARDING:
                self._await_closing(port, binding)
        # Also if it never opened: UplinkFast moves stations to a port before that.
        self._stations.flush(port)

    def reattach(self, port: int, binding: PortBinding) -> None:
        """An open port stays open as its bundle gains or loses members."""
        if port not in self._open:
            return
        port_state, before = self._open[port]
        self._open[port] = port_state, binding
        leaving = tuple(wire for wire in before.wires if wire not in binding.wires)
        if leaving and port_state is PortState.FORWARDING:
            self._await_closing(port, before._replace(wires=leaving))

    def _await_closing(self, port: int, binding: PortBinding) -> None:
        """A port without a link passes nothing already, so its successor need not wait."""
        switch = self._switch
        if switch.policy.needs_every_barrier or any(map(switch.passes_frames, binding.wires)):
            switch.outbox.needs_barrier = True
            switch.policy.closing(self._endpoint(port), binding)

    def _endpoint(self, port: int) -> VlanPort:
        return VlanPort(self._switch.name, self._vlan, port)
