"""Binds connected OpenFlow switches to the fabric. It does no I/O of its own and reads no clock."""

from __future__ import annotations

import logging
import zlib
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable, Iterable, Sequence

from ..console.running_config import running_config
from ..console.session import Session
from ..fabric.fabric import Fabric, Work
from ..fabric.memory import Memory, forwarding_ports, recall, remember, settings_from
from ..fabric.plan import Plan, SwitchPlan
from ..problems import Problems
from ..switch.effects import NOTICES, Notice
from ..switch.ports import PortSpec
from ..switch.switch import Switch
from ..timers import Timers
from . import layout
from .channel import CACHE_SETTLE_TIME, Channel
from .identity import plan_for
from .pipeline import Pipeline

logger = logging.getLogger("stplab")

Listener = Callable[[str, Notice, float], None]

_MOST_SESSIONS = 256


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


class Driver:
    """Times are protocol seconds. Each connection has a number, which is never used again."""

    def __init__(
        self,
        plan: Plan,
        send: Callable[[int, bytes], None],
        speed: float = 1,
        flow_cache: bool = True,
    ) -> None:
        self.plan, self.speed, self.flow_cache = plan, speed, flow_cache
        self.fabric = Fabric(plan)
        self.problems = Problems()
        self.listeners: list[Listener] = []
        self.last_arrival = 0.0
        self.checksum = 0
        # Set to replay a recording of format 1, whose detours watched their first port.
        self.watch_detours = False
        self._send = send
        self._attached: dict[int, Attachment] = {}
        self._by_name: dict[str, Attachment] = {}
        self._absent: dict[str, Memory] = {}
        self._sessions: dict[tuple[int, str], Session] = {}
        self._settling: Timers[str] = Timers()

    @property
    def next_deadline(self) -> float:
        return min(self.fabric.next_deadline, self._settling.next_deadline)

    def missing_switches(self) -> list[str]:
        return [plan.name for plan in self.plan.switches if plan.name not in self._by_name]

    def is_ready(self, now: float) -> bool:
        present = bool(self._by_name) and not self.missing_switches()
        applied = all(attachment.channel.idle for attachment in self._by_name.values())
        return present and applied and not self.problems and self.fabric.is_ready(now)

    def status(self, now: float) -> dict[str, Any]:
        facts = {"ready": self.is_ready(now), "problems": self.problems.as_data()}
        return {**self.fabric.status(now), **facts}

    def dpid_of(self, name: str) -> int | None:
        return self._by_name[name].dpid if name in self._by_name else None

    def state(self) -> Memory:
        """What `take_over` needs."""
        present = {f"{a.dpid:x}": _remember(a) for a in self._by_name.values()}
        links = self.fabric.interlock.links.as_data()
        return {"switches": {**self._absent, **present}, "links": links}

    def take_over(self, state: Memory, now: float) -> None:
        """Until they connect, the switches are taken to forward as they last did."""
        self._absent = {dpid: {**m, "ours": False} for dpid, m in state.get("switches", {}).items()}
        forwarding = {memory["name"]: forwarding_ports(memory) for memory in self._absent.values()}
        self.fabric.interlock.adopt(forwarding, state.get("links", []))

    def connected(
        self,
        connection: int,
        dpid: int,
        bridge_name: str,
        ports: Sequence[PortReport],
        ingress_marks: Iterable[int] | None,
        now: float,
    ) -> None:
        """`ingress_marks` is the metadata that our ingress rules write; None if it has no rule of ours."""
        if not self._make_room(dpid, bridge_name, now):
            return
        plan = plan_for(self.plan, dpid, bridge_name, [a.plan for a in self._by_name.values()])
        memory = self._absent.pop(f"{dpid:x}", None)
        if memory is not None and memory["name"] != plan.name:
            self.fabric.interlock.forget_switch(memory["name"], rewired=True)
            memory = None
        warm = memory is not None and _tables_match(memory, ingress_marks, ports)
        same_plan = memory is not None and memory["planned"] == _fingerprint(plan)
        switch = plan.build()
        if memory is not None and (
            warm or (same_plan and (ingress_marks is not None or memory.get("ours")))
        ):
            switch.settings = settings_from(memory["settings"])
        settle = CACHE_SETTLE_TIME * self.speed if self.flow_cache else 0
        pipeline = Pipeline(self.speed, self.watch_detours)
        channel = Channel(partial(self._transmit, connection), pipeline, settle)
        attachment = Attachment(dpid, bridge_name, plan, switch, channel)
        self._attached[connection] = self._by_name[plan.name] = attachment
        self.last_arrival = now
        logger.info(
            "%s connected (datapath ID %016x); %s",
            plan.name,
            dpid,
            "its tables are taken up" if warm else "starting cold",
        )
        channel.write(channel.pipeline.start(warm))
        self._share_learning_budget()
        if ingress_marks is None:  # it was made anew, perhaps in another network
            self.fabric.interlock.forget_switch(plan.name, rewired=True)
        self.fabric.add(switch, now, warm=warm)
        for report in ports:
            self._register_port(attachment, report.spec, now)
        if memory is not None and warm:
            recall(switch, memory, now)
            self.finish(switch, now)
            if not same_plan:
                switch.settings = plan.settings.copy()
                switch.reconfigure(now)
        for report in ports:
            switch.set_link(report.spec.number, report.carrier, now)
        self.finish(switch, now)

    def disconnected(self, connection: int, now: float) -> None:
        attachment = self._attached.pop(connection, None)
        if attachment is not None:
            name = attachment.plan.name
            logger.warning("%s disconnected; it is taken to forward as it last did", name)
            del self._by_name[name]
            self._settling.stop(name)
            self._absent[f"{attachment.dpid:x}"] = {**_remember(attachment), "ours": True}
            self._carry_out(self.fabric.remove(name, now), now)

    def port_changed(self, connection: int, report: PortReport, now: float) -> None:
        if attachment := self._attached.get(connection):
            self._register_port(attachment, report.spec, now)
            attachment.switch.set_link(report.spec.number, report.carrier, now)
            self.finish(attachment.switch, now)

    def port_removed(self, connection: int, number: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.channel.write(attachment.channel.pipeline.remove_port(number))
            attachment.switch.remove_port(number, now)
            self.finish(attachment.switch, now)

    def frame_received(self, connection: int, port: int, data: bytes, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.receive(port, data, now)
            self.finish(attachment.switch, now)

    def station_seen(self, connection: int, metadata: int, mac: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.station_seen(*layout.read_arrival(metadata), mac, now)
            self.finish(attachment.switch, now)

    def station_silent(self, connection: int, cookie: int, mac: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.switch.station_silent(*layout.read_arrival(cookie), mac, now)
            self.finish(attachment.switch, now)

    def barrier_replied(self, connection: int, xid: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.channel.barrier_replied(xid, now)
            self._pass_barrier(attachment, now)

    def message_refused(
        self, connection: int, description: str, message: bytes, now: float
    ) -> None:
        if attachment := self._attached.get(connection):
            switch, culprit = attachment.switch, layout.port_behind(message)
            switch.counters["messages_refused"] += 1
            if culprit is not None or switch.counters["messages_refused"] % 1000 == 1:
                logger.error("%s refused a message: %s", switch.name, description)
            if culprit is not None:
                switch.keep_closed(*culprit, now)
                self.finish(switch, now)

    def expire_timers(self, now: float) -> None:
        for name in self._settling.expired(now):
            self._pass_barrier(self._by_name[name], now)
        self._carry_out(self.fabric.expire_timers(now), now)

    def stall_ended(self, now: float) -> None:
        """Reports of stations that moved meanwhile may have been dropped, so all are learned anew."""
        for switch in list(self.fabric.switches.values()):
            for vlan in switch.vlans:
                switch.flush_stations(vlan, now)
            self.finish(switch, now)

    def reload(self, plan: Plan, now: float) -> None:
        """A switch whose part of the plan is the same keeps what was set at its console."""
        if (plan.interlock, plan.protection) != (self.plan.interlock, self.plan.protection):
            logger.warning("interlock and protection change only at a restart")
        self.plan = plan
        for new in plan.switches:
            attachment = self._by_name.get(new.name)
            if attachment is None:
                continue
            old, attachment.plan, switch = attachment.plan, new, attachment.switch
            if new.settings != old.settings:
                switch.settings = new.settings.copy()
                switch.reconfigure(now)
            for number, port in list(switch.physical.items()):
                carrier = port.carrier
                self._register_port(attachment, port.spec, now)
                switch.set_link(number, carrier, now)
            self.finish(switch, now)

    def session(self, client: int, name: str) -> Session:
        switch = self.fabric.switches[name]
        known = self._sessions.get((client, name))
        if known is None or known.switch is not switch:
            self._sessions[client, name] = Session(switch)
            if len(self._sessions) > _MOST_SESSIONS:
                del self._sessions[next(iter(self._sessions))]
        return self._sessions[client, name]

    def execute(self, client: int, name: str, line: str, now: float) -> str:
        session = self.session(client, name)
        output = session.execute(line, now)
        self.finish(session.switch, now)
        return output

    def finish(self, switch: Switch, now: float) -> None:
        """Carry out whatever the inputs given to this switch have led to."""
        self._carry_out(self.fabric.finish(switch, now), now)

    def _transmit(self, connection: int, data: bytes) -> None:
        self._send(connection, data)
        self.checksum = zlib.crc32(data, self.checksum ^ connection)

    def _make_room(self, dpid: int, bridge_name: str, now: float) -> bool:
        """A new connection stands, unless it is another switch with the same datapath ID."""
        for other, rival in list(self._attached.items()):
            if rival.dpid == dpid and rival.bridge_name != bridge_name:
                logger.error(
                    "%s and %s both have datapath ID %016x, so %s is left out. Give each its own:"
                    " ovs-vsctl set bridge %s other-config:datapath-id=<16 hex digits>",
                    *(rival.bridge_name, bridge_name, dpid, bridge_name, bridge_name),
                )
                return False
            if rival.dpid == dpid:
                self.disconnected(other, now)
        return True

    def _share_learning_budget(self) -> None:
        """One host's flood of new addresses reaches every switch, and all report to us."""
        rate = layout.learning_rate(len(self._by_name))
        for attachment in self._by_name.values():
            attachment.channel.write(attachment.channel.pipeline.limit_learning(rate))

    def _pass_barrier(self, attachment: Attachment, now: float) -> None:
        if attachment.channel.pass_barrier(now):
            self._carry_out(self.fabric.barrier_passed(attachment.plan.name, now), now)
        self._settling.start(attachment.plan.name, attachment.channel.next_deadline)

    def _carry_out(self, work: Work, now: float) -> None:
        for name, effects in work.items():
            self._by_name[name].channel.submit(effects)
        for name, effects in work.items():
            for effect in effects:
                if isinstance(effect, NOTICES):
                    for listener in self.listeners:
                        listener(name, effect, now)

    def _register_port(self, attachment: Attachment, reported: PortSpec, now: float) -> None:
        switch, pipeline = attachment.switch, attachment.channel.pipeline
        planned = next((p for p in attachment.plan.ports if p.number == reported.number), None)
        known = switch.physical.get(reported.number)
        is_new = pipeline.port_macs.get(reported.number) != reported.mac
        spec = replace(planned, mac=reported.mac) if planned else reported
        if is_new:
            attachment.channel.write(pipeline.add_port(spec.number, spec.mac))
        if is_new or known is None or (planned and known.spec != spec):
            switch.add_port(spec, now)


def _fingerprint(plan: SwitchPlan) -> int:
    return zlib.crc32("\n".join(running_config(plan.settings)).encode())


def _remember(attachment: Attachment) -> Memory:
    return {
        "name": attachment.plan.name,
        "planned": _fingerprint(attachment.plan),
        **remember(attachment.switch),
    }


def _tables_match(memory: Memory, marks: Iterable[int] | None, ports: Sequence[PortReport]) -> bool:
    if marks is None or not set(memory["links_up"]) <= {report.spec.number for report in ports}:
        return False
    marks = list(marks)
    settled = not any(mark & layout.LEARNING_ONLY for mark in marks)
    return settled and set(map(layout.read_arrival, marks)) == forwarding_ports(memory)
