"""Binds connected OpenFlow switches to the fabric. It does no I/O of its own and reads no clock."""

from __future__ import annotations

import logging
import zlib
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, Iterable, Sequence

from ..console.errors import CommandError
from ..console.session import Session
from ..fabric.fabric import Work
from ..fabric.memory import Memory
from ..fabric.plan import Plan, SwitchPlan
from ..fabric.restart import OpenPort
from ..fabric.restart import PortReport as PortReport
from ..fabric.supervisor import Supervisor
from ..switch.effects import NOTICES, Notice
from ..switch.switch import Switch
from ..timers import Timers
from . import layout
from .channel import CACHE_SETTLE_TIME, Channel
from .identity import plan_for
from .pipeline import Pipeline

logger = logging.getLogger("stplab")

Listener = Callable[[str, Notice, float], None]


@dataclass
class Attachment:
    dpid: int
    bridge_name: str
    plan: SwitchPlan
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
        self.supervisor = Supervisor(plan, speed)
        self.fabric, self.problems = self.supervisor.fabric, self.supervisor.problems
        self.listeners: list[Listener] = []
        self.last_arrival = 0.0
        self.checksum = 0
        # Set to replay a recording of format 1, whose detours watched their first port.
        self.watch_detours = False
        self._send = send
        self._attached: dict[int, Attachment] = {}
        self._by_name: dict[str, Attachment] = {}
        self._settling: Timers[str] = Timers()

    @property
    def next_deadline(self) -> float:
        return min(self.supervisor.next_deadline, self._settling.next_deadline)

    def missing_switches(self) -> list[str]:
        return [plan.name for plan in self.plan.switches if plan.name not in self._by_name]

    def is_ready(self, now: float) -> bool:
        return not self._waiting_for() and self.supervisor.is_ready(now)

    def status(self, now: float) -> dict[str, Any]:
        status, own = self.supervisor.status(now), self._waiting_for()
        reasons = [*own, *status["waiting_for"]]
        return {**status, "ready": status["ready"] and not own, "waiting_for": reasons}

    def dpid_of(self, name: str) -> int | None:
        return self._by_name[name].dpid if name in self._by_name else None

    def state(self) -> Memory:
        return self.supervisor.state()

    def take_over(self, state: Memory, now: float) -> None:
        self.supervisor.take_over(state, now)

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
        settle = CACHE_SETTLE_TIME * self.speed if self.flow_cache else 0
        pipeline = Pipeline(self.speed, self.watch_detours)
        channel = Channel(partial(self._transmit, connection), pipeline, settle)
        self._attached[connection] = self._by_name[plan.name] = Attachment(
            dpid, bridge_name, plan, channel
        )
        self.last_arrival = now
        found = None
        if ingress_marks is not None:
            found = {
                OpenPort(*layout.read_arrival(m), not m & layout.LEARNING_ONLY)
                for m in ingress_marks
            }
        self._share_learning_budget()
        self._carry_out(self.supervisor.connect(plan, dpid, ports, found, now), now)

    def disconnected(self, connection: int, now: float) -> None:
        attachment = self._attached.pop(connection, None)
        if attachment is not None:
            name = attachment.plan.name
            del self._by_name[name]
            self._settling.stop(name)
            self._carry_out(self.supervisor.disconnect(name, now), now)

    def port_changed(self, connection: int, report: PortReport, now: float) -> None:
        if attachment := self._attached.get(connection):
            self._carry_out(self.supervisor.port_changed(attachment.plan.name, report, now), now)

    def port_removed(self, connection: int, number: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            self._carry_out(self.supervisor.port_removed(attachment.plan.name, number, now), now)

    def frame_received(self, connection: int, port: int, data: bytes, now: float) -> None:
        self._give(connection, lambda switch: switch.receive(port, data, now), now)

    def station_seen(self, connection: int, metadata: int, mac: int, now: float) -> None:
        vlan, port = layout.read_arrival(metadata)
        self._give(connection, lambda switch: switch.station_seen(vlan, port, mac, now), now)

    def station_silent(self, connection: int, cookie: int, mac: int, now: float) -> None:
        vlan, port = layout.read_arrival(cookie)
        self._give(connection, lambda switch: switch.station_silent(vlan, port, mac, now), now)

    def barrier_replied(self, connection: int, xid: int, now: float) -> None:
        if attachment := self._attached.get(connection):
            attachment.channel.barrier_replied(xid, now)
            self._pass_barrier(attachment, now)

    def message_refused(
        self, connection: int, description: str, message: bytes, now: float
    ) -> None:
        def refuse(switch: Switch) -> None:
            culprit = layout.port_behind(message)
            switch.counters["messages_refused"] += 1
            if culprit is not None or switch.counters["messages_refused"] % 1000 == 1:
                logger.error("%s refused a message: %s", switch.name, description)
            if culprit is not None:
                switch.keep_closed(*culprit, now)

        self._give(connection, refuse, now)

    def expire_timers(self, now: float) -> None:
        for name in self._settling.expired(now):
            self._pass_barrier(self._by_name[name], now)
        self._carry_out(self.supervisor.expire_timers(now), now)

    def stall_ended(self, now: float) -> None:
        self._carry_out(self.supervisor.stall_ended(now), now)

    def reload(self, plan: Plan, now: float) -> None:
        if (plan.interlock, plan.protection) != (self.plan.interlock, self.plan.protection):
            logger.warning("interlock and protection change only at a restart")
        self.plan = plan
        for new in plan.switches:
            if attachment := self._by_name.get(new.name):
                attachment.plan = new
                self._carry_out(self.supervisor.reload(new, now), now)

    def session(self, client: int, name: str) -> Session:
        return self.supervisor.session(client, name)

    def execute(self, client: int, name: str, line: str, now: float) -> str:
        reply, work = self.supervisor.execute(client, name, line, now)
        self._carry_out(work, now)
        if isinstance(reply, CommandError):
            raise reply
        return reply

    def _waiting_for(self) -> list[str]:
        if missing := self.missing_switches():
            return [f"{', '.join(missing[:10])} must connect"]
        if not self._by_name:
            return ["no switch has connected"]
        busy = [name for name, attachment in self._by_name.items() if not attachment.channel.idle]
        return [f"{busy[0]} has yet to confirm its last changes"] if busy else []

    def _give(self, connection: int, action: Callable[[Switch], None], now: float) -> None:
        if attachment := self._attached.get(connection):
            self._carry_out(self.supervisor.give(attachment.plan.name, action, now), now)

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
            self._carry_out(self.supervisor.barrier_passed(attachment.plan.name, now), now)
        self._settling.start(attachment.plan.name, attachment.channel.next_deadline)

    def _carry_out(self, work: Work, now: float) -> None:
        for name, effects in work.items():
            self._by_name[name].channel.submit(effects)
        for name, effects in work.items():
            for effect in effects:
                if isinstance(effect, NOTICES):
                    for listener in self.listeners:
                        listener(name, effect, now)
