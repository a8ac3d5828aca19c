"""Binds connected OpenFlow switches to the fabric. It does no I/O of its own and reads no clock."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace
from typing import Callable, Hashable, Iterable

from ..fabric.fabric import Fabric, Work
from ..fabric.plan import Plan, SwitchPlan
from ..switch.effects import Log, Notice, PortChanged, TopologyChange
from ..switch.ports import PortSpec
from ..switch.switch import Switch
from ..timers import Timers
from ..wire.ethernet import BROADCAST
from . import layout
from .channel import CACHE_SETTLE_TIME, Channel
from .pipeline import Pipeline

logger = logging.getLogger("stplab")

Listener = Callable[[str, Notice, float], None]


@dataclass(frozen=True)
class PortReport:
    spec: PortSpec
    carrier: bool


@dataclass
class Attachment:
    dpid: int
    bridge_name: str
    plan: SwitchPlan
    switch: Switch
    channel: Channel
    port_macs: dict[int, int]


class Driver:
    """Times are protocol seconds. A connection is any hashable thing that stands for one."""

    def __init__(self, plan: Plan, speed: float = 1, flow_cache: bool = True) -> None:
        self.plan = plan
        self.speed = speed
        self.fabric = Fabric(plan)
        self.last_arrival = 0.0
        self.listeners: list[Listener] = []
        self._settle = CACHE_SETTLE_TIME * speed if flow_cache else 0
        self._attached: dict[Hashable, Attachment] = {}
        self._by_name: dict[str, Attachment] = {}
        self._remembered: dict[int, SwitchPlan] = {}
        self._settling: Timers[str] = Timers()

    @property
    def next_deadline(self) -> float:
        return min(self.fabric.next_deadline, self._settling.next_deadline)

    def missing_switches(self) -> list[str]:
        return [plan.name for plan in self.plan.switches if plan.name not in self._by_name]

    def is_ready(self, now: float) -> bool:
        present = bool(self._by_name) and not self.missing_switches()
        applied = all(attachment.channel.idle for attachment in self._by_name.values())
        return present and applied and self.fabric.is_ready(now)

    def dpid_of(self, name: str) -> int | None:
        return self._by_name[name].dpid if name in self._by_name else None

    def connected(
        self,
        connection: Hashable,
        send: Callable[[bytes], None],
        dpid: int,
        bridge_name: str,
        ports: Iterable[PortReport],
        now: float,
    ) -> None:
        for other, rival in list(self._attached.items()):
            if rival.dpid == dpid and rival.bridge_name != bridge_name:
                logger.error(
                    "%s and %s both have datapath ID %016x, so %s is left out. Give each its own:"
                    " ovs-vsctl set bridge %s other-config:datapath-id=<16 hex digits>",
                    *(rival.bridge_name, bridge_name, dpid, bridge_name, bridge_name),
                )
                return
            if rival.dpid == dpid:
                self.disconnected(other, now)
        plan = self._plan_for(dpid, bridge_name)
        macs: dict[int, int] = {}
        channel = Channel(send, Pipeline(macs, self.speed), self._settle)
        attachment = Attachment(dpid, bridge_name, plan, plan.build(), channel, macs)
        self._attached[connection] = self._by_name[plan.name] = attachment
        logger.info("%s connected (datapath ID %016x)", plan.name, dpid)
        self.last_arrival = now
        channel.start()
        self.fabric.add(attachment.switch, now)
        for report in ports:
            self._update_port(attachment, report, now)
        self.finish(attachment.switch, now)

    def disconnected(self, connection: Hashable, now: float) -> None:
        attachment = self._attached.pop(connection, None)
        if attachment is not None:
            name = attachment.plan.name
            logger.info("%s disconnected", name)
            del self._by_name[name]
            self._settling.stop(name)
            settings = attachment.switch.settings
            self._remembered[attachment.dpid] = replace(attachment.plan, settings=settings)
            self._carry_out(self.fabric.remove(name, now), now)

    def port_changed(self, connection: Hashable, report: PortReport, now: float) -> None:
        if attachment := self._attached.get(connection):
            self._update_port(attachment, report, now)
            self.finish(attachment.switch, now)

    def port_removed(self, connection: Hashable, number: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.port_macs.pop(number, None)
            attachment.switch.remove_port(number, now)
            self.finish(attachment.switch, now)

    def frame_received(self, connection: Hashable, port: int, data: bytes, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.receive(port, data, now)
            self.finish(attachment.switch, now)

    def station_seen(self, connection: Hashable, metadata: int, mac: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.station_seen(*layout.read_arrival(metadata), mac, now)
            self.finish(attachment.switch, now)

    def station_silent(self, connection: Hashable, cookie: int, mac: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.station_silent(*layout.read_arrival(cookie), mac, now)
            self.finish(attachment.switch, now)

    def barrier_replied(self, connection: Hashable, xid: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.channel.barrier_replied(xid, now)
            self._pass_barrier(attachment, now)

    def message_refused(self, connection: Hashable, description: str, now: float) -> None:
        if attachment := self._attached.get(connection):
            logger.error("%s refused a message: %s", attachment.plan.name, description)

    def expire_timers(self, now: float) -> None:
        for name in self._settling.expired(now):
            self._pass_barrier(self._by_name[name], now)
        self._carry_out(self.fabric.expire_timers(now), now)

    def finish(self, switch: Switch, now: float) -> None:
        """Carry out whatever the inputs given to this switch have led to."""
        self._carry_out(self.fabric.finish(switch, now), now)

    def _pass_barrier(self, attachment: Attachment, now: float) -> None:
        if attachment.channel.pass_barrier(now):
            self._carry_out(self.fabric.barrier_passed(attachment.plan.name, now), now)
        self._settling.start(attachment.plan.name, attachment.channel.next_deadline)

    def _carry_out(self, work: Work, now: float) -> None:
        for name, effects in work.items():
            self._by_name[name].channel.submit(effects)
        for name, effects in work.items():
            for effect in effects:
                if isinstance(effect, (PortChanged, TopologyChange, Log)):
                    for listener in self.listeners:
                        listener(name, effect, now)

    def _update_port(self, attachment: Attachment, report: PortReport, now: float) -> None:
        switch, spec = attachment.switch, report.spec
        if attachment.port_macs.get(spec.number) != spec.mac:
            attachment.port_macs[spec.number] = spec.mac
            planned = next((p for p in attachment.plan.ports if p.number == spec.number), spec)
            switch.add_port(replace(planned, mac=spec.mac), now)
        switch.set_link(spec.number, report.carrier, now)

    def _plan_for(self, dpid: int, bridge_name: str) -> SwitchPlan:
        remembered = self._remembered.pop(dpid, None)
        if remembered is not None and remembered.name not in self._by_name:
            return remembered
        free = [plan for plan in self.plan.switches if plan.name not in self._by_name]
        matches = [plan for plan in free if plan.dpid == dpid]
        matches += [plan for plan in free if plan.dpid is None and plan.name == bridge_name]
        matches += [plan for plan in free if plan.dpid is None and plan.mac == dpid]
        if matches:
            return matches[0]
        plans = [*self.plan.switches, *(attachment.plan for attachment in self._by_name.values())]
        if self.plan.switches:
            logger.warning("%s is not in the lab, and gets default settings", bridge_name)
        if any(plan.name == bridge_name for plan in plans):
            bridge_name = f"{bridge_name}-{dpid:x}"
        mac = _bridge_mac(dpid, {plan.mac for plan in plans})
        return SwitchPlan(bridge_name, mac, self.plan.unplanned)


def _bridge_mac(dpid: int, taken: set[int]) -> int:
    """The datapath ID, with its top 16 bits folded in, as they too tell switches apart."""
    mac = dpid & BROADCAST ^ dpid >> 48 << 24
    while mac in taken:
        mac = mac + (1 << 16) & BROADCAST
    return mac
