"""Gives a driver what a model switch says, as the Ryu application does for a real switch."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Sequence

from ...controller.openflow import layout
from ...controller.openflow import messages as of
from ...controller.openflow.driver import Driver, PortReport
from .model_reactions import Answer, BarrierReply, FlowRemoved, PacketIn, Refusal
from .model_switch import ModelSwitch


@dataclass(frozen=True)
class ModelSession:
    """One connection. What the driver sends on it is for the caller to pass to `model.handle`."""

    driver: Driver
    number: int
    model: ModelSwitch

    def connect(self, dpid: int, bridge_name: str, ports: Sequence[PortReport], now: float) -> None:
        """The handshake, with its reading of the tables, in no time."""
        ingress = [rule for rule in self.model.rules() if rule.table == layout.INGRESS]
        marks = [rule.instructions.metadata for rule in ingress if rule.instructions.metadata_mask]
        self.driver.connected(
            self.number, dpid, bridge_name, ports, marks if ingress else None, now
        )

    def answer(self, answer: Answer, now: float) -> None:
        """For whatever `handle` and `expire` give that is not for the cables."""
        if isinstance(answer, BarrierReply):
            self.driver.barrier_replied(self.number, answer.xid, now)
        elif isinstance(answer, FlowRemoved):
            self.driver.station_silent(self.number, answer.cookie, answer.source, now)
        elif isinstance(answer, Refusal) and answer.xid == of.REQUIRED_XID:
            description = f"OpenFlow error type {answer.kind}, code {answer.code}"
            self.driver.message_refused(self.number, description, answer.message, now)

    def packet_in(self, packet: PacketIn, source: int, data: bytes, now: float) -> None:
        """`data` is the frame as it arrived. Only a protocol frame needs any."""
        if packet.table == layout.SOURCE:
            self.driver.station_seen(self.number, packet.metadata, source, now)
        else:
            self.driver.frame_received(self.number, packet.in_port, data, now)
