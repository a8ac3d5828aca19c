"""What the datapath has been told of one VLAN's ports. Only differences are sent."""

from __future__ import annotations

from typing import Iterator

from .chassis import Chassis
from .effects import Gate, SetGate
from .forwarding_policy import Attachment, Endpoint
from .stations.mac_table import Stations


class Gates:
    def __init__(self, switch: Chassis, vlan: int, stations: Stations) -> None:
        self._switch = switch
        self._vlan = vlan
        self._stations = stations
        self._open: dict[int, tuple[Gate, Attachment]] = {}

    def __getitem__(self, port: int) -> Gate:
        return self._open[port][0] if port in self._open else Gate.CLOSED

    def __iter__(self) -> Iterator[int]:
        """The ports that learn or forward."""
        return iter(list(self._open))

    def forwarding(self) -> Iterator[tuple[Endpoint, Attachment]]:
        for port, (gate, attachment) in self._open.items():
            if gate is Gate.FORWARDING:
                yield self._endpoint(port), attachment

    def adopt(self, port: int, gate: Gate, attachment: Attachment) -> None:
        """The datapath has it so already. It is said again, ahead of any change."""
        self._open[port] = gate, attachment
        self._switch.outbox.closing.append(SetGate(self._vlan, port, gate, attachment.tagging))

    def set(self, port: int, gate: Gate, attachment: Attachment) -> None:
        before, outbox = self[port], self._switch.outbox
        if gate is Gate.CLOSED:
            self.close(port)
        elif gate is not before:
            if before is Gate.FORWARDING:
                self._await_closing(port, self._open[port][1])
            self._open[port] = gate, attachment
            phase = outbox.opening if gate > before else outbox.closing
            phase.append(SetGate(self._vlan, port, gate, attachment.tagging))

    def close(self, port: int) -> None:
        if port in self._open:
            before, attachment = self._open.pop(port)
            closing = SetGate(self._vlan, port, Gate.CLOSED, attachment.tagging)
            self._switch.outbox.closing.append(closing)
            if before is Gate.FORWARDING:
                self._await_closing(port, attachment)
        # Also if it never opened: UplinkFast moves stations to a port before that.
        self._stations.flush(port)

    def reattach(self, port: int, attachment: Attachment) -> None:
        """An open port stays open as its bundle gains or loses members, but not for a new tag."""
        if port not in self._open:
            return
        gate, before = self._open[port]
        if before.tagging is not attachment.tagging:
            self.close(port)
            return
        self._open[port] = gate, attachment
        leaving = tuple(wire for wire in before.wires if wire not in attachment.wires)
        if leaving and gate is Gate.FORWARDING:
            self._await_closing(port, before._replace(wires=leaving))

    def _await_closing(self, port: int, attachment: Attachment) -> None:
        """A port without a link passes nothing already, so its successor need not wait."""
        switch = self._switch
        if switch.warden.is_wary or any(map(switch.passes_frames, attachment.wires)):
            switch.outbox.needs_barrier = True
            switch.warden.closing(self._endpoint(port), attachment)

    def _endpoint(self, port: int) -> Endpoint:
        return Endpoint(self._switch.name, self._vlan, port)
