"""The Ryu application: OpenFlow events in, the driver's messages out."""

from __future__ import annotations

import logging
import time
from collections import deque
from functools import partial
from typing import Any

from .events import EventPortStateChange, EventTopologyChange
from .framework import App, app_manager, handler, hub, ofp_event, ofproto
from .openflow import layout
from .openflow import messages as of
from .openflow.driver import Driver, PortReport
from .options import Options, options_from_environment
from .service.requests import Requests
from .service.server import serve
from .switch.effects import Log, Notice, PortChanged
from .switch.ports import DEFAULT_SPEED, PortSpec
from .timers import NEVER
from .wire.ethernet import parse_mac

logger = logging.getLogger("stplab")

_CONNECTED, _GONE = handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER
_MOST_UNDELIVERED_EVENTS = 100_000
_HALF_DUPLEX = ofproto.OFPPF_10MB_HD | ofproto.OFPPF_100MB_HD | ofproto.OFPPF_1GB_HD


class SpanningTree(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofproto.OFP_VERSION,)

    _EVENTS = (EventPortStateChange, EventTopologyChange)

    options: Options | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._options = options = self.options or options_from_environment()
        self.driver = Driver(options.plan, options.speed, options.flow_cache)
        self.driver.listeners.append(self._publish)
        self._outgoing: deque[Any] = deque(maxlen=_MOST_UNDELIVERED_EVENTS)
        self._delivering = False
        self._alarm: Any = None
        self._alarm_at = NEVER

    def start(self) -> None:
        super().start()
        direct = handler.set_ev_handler(ofp_event.EventOFPPortStatus, _CONNECTED)
        connections = app_manager.lookup_service_brick("ofp_event")
        connections.register_handler(
            ofp_event.EventOFPPortStatus, direct(partial(self._on_port_status))
        )
        logging.getLogger("OFPHandler").addFilter(_explain_old_openflow)
        requests = Requests(self.driver, self._now, self._set_alarm)
        for path in self._options.sockets:
            serve(path, requests.answer)

    def _now(self) -> float:
        return time.monotonic() * self._options.speed

    def _set_alarm(self) -> None:
        deadline = self.driver.next_deadline
        if deadline < self._alarm_at:
            if self._alarm is not None:
                self._alarm.cancel()
            delay = max(0, deadline - self._now()) / self._options.speed
            self._alarm, self._alarm_at = hub.spawn_after(delay, self._on_alarm), deadline

    def _on_alarm(self) -> None:
        self._alarm, self._alarm_at = None, NEVER
        try:
            self.driver.expire_timers(self._now())
        finally:
            self._set_alarm()

    def _publish(self, switch: str, notice: Notice, now: float) -> None:
        if isinstance(notice, Log):
            logger.info("%s: %s", switch, notice)
        elif self.observers:
            dpid = self.driver.dpid_of(switch)
            if isinstance(notice, PortChanged):
                self._outgoing.append(EventPortStateChange(switch, dpid, notice))
            else:
                self._outgoing.append(EventTopologyChange(switch, dpid, notice))
            if not self._delivering:
                self._delivering = True
                hub.spawn(self._deliver)

    def _deliver(self) -> None:
        """On a thread of its own, since a slow application's full queue blocks the sender."""
        while self._outgoing:
            self.send_event_to_observers(self._outgoing.popleft())
        self._delivering = False

    @handler.set_ev_cls(ofp_event.EventOFPStateChange, [_CONNECTED, _GONE])
    def _on_state_change(self, event: Any) -> None:
        datapath = event.datapath
        if event.state == _GONE:
            self.driver.disconnected(datapath, self._now())
        else:
            local = datapath.ports.get(ofproto.OFPP_LOCAL)
            name = _port_name(local) if local else f"{datapath.id:016x}"
            ports = [_report(p) for n, p in sorted(datapath.ports.items()) if _is_physical(n)]
            self.driver.connected(
                datapath, _Sender(datapath), datapath.id, name, ports, self._now()
            )
        self._set_alarm()

    def _on_port_status(self, event: Any) -> None:
        """Called by the connection's own thread, ahead of the queue: a failover starts here."""
        datapath, port = event.msg.datapath, event.msg.desc
        if event.msg.reason == ofproto.OFPPR_DELETE:
            self.driver.port_removed(datapath, port.port_no, self._now())
        elif _is_physical(port.port_no):
            self.driver.port_changed(datapath, _report(port), self._now())
        self._set_alarm()
        hub.sleep(0)  # lets the answer out before the next message is parsed

    @handler.set_ev_cls(ofp_event.EventOFPPacketIn, _CONNECTED)
    def _on_packet_in(self, event: Any) -> None:
        message = event.msg
        if message.cookie != layout.COOKIE:
            return
        data = bytes(message.data)
        if message.table_id == layout.SOURCE:
            source = int.from_bytes(data[6:12], "big")
            metadata = message.match.get("metadata", 0)
            self.driver.station_seen(message.datapath, metadata, source, self._now())
        else:
            self.driver.frame_received(
                message.datapath, message.match["in_port"], data, self._now()
            )
        self._set_alarm()

    @handler.set_ev_cls(ofp_event.EventOFPFlowRemoved, _CONNECTED)
    def _on_flow_removed(self, event: Any) -> None:
        message = event.msg
        ours = message.cookie & layout.COOKIE_MASK == layout.COOKIE
        if ours and message.reason == ofproto.OFPRR_IDLE_TIMEOUT:
            source = parse_mac(message.match["eth_src"])
            self.driver.station_silent(message.datapath, message.cookie, source, self._now())
            self._set_alarm()

    @handler.set_ev_cls(ofp_event.EventOFPBarrierReply, _CONNECTED)
    def _on_barrier_reply(self, event: Any) -> None:
        self.driver.barrier_replied(event.msg.datapath, event.msg.xid, self._now())
        self._set_alarm()

    @handler.set_ev_cls(ofp_event.EventOFPErrorMsg, _CONNECTED)
    def _on_error(self, event: Any) -> None:
        error = event.msg
        if error.xid == of.REQUIRED_XID:
            code = getattr(error, "code", None)
            description = f"OpenFlow error type {error.type}, code {code}"
            self.driver.message_refused(error.datapath, description, self._now())
            self._set_alarm()


class _Sender:
    """Never blocks: a slow switch must not hold up the others, nor suspend the driver midway."""

    def __init__(self, datapath: Any) -> None:
        self._datapath = datapath
        self._backlog: deque[bytes] = deque()

    def __call__(self, data: bytes) -> None:
        queue = self._datapath.send_q
        if queue is None:
            return
        if not self._backlog and queue.qsize() < queue.maxsize // 2:
            self._datapath.send(data)
            return
        self._backlog.append(data)
        if len(self._backlog) == 1:
            hub.spawn(self._drain)

    def _drain(self) -> None:
        while self._backlog:
            batch = list(self._backlog)
            self._datapath.send(b"".join(batch))
            for _ in batch:
                self._backlog.popleft()


def _explain_old_openflow(record: logging.LogRecord) -> bool:
    if "version" in record.getMessage() and isinstance(record.args, tuple) and record.args:
        record.args = (record.args[-1],)
        record.msg = (
            "the switch at %s does not offer OpenFlow 1.3. Allow it:"
            " ovs-vsctl set bridge NAME protocols=OpenFlow13"
        )
    return True


def _is_physical(number: int) -> bool:
    return 0 < number < of.LAST_PHYSICAL_PORT


def _port_name(port: Any) -> str:
    return bytes(port.name).decode(errors="replace")


def _report(port: Any) -> PortReport:
    speed = port.curr_speed // 1000 or DEFAULT_SPEED
    shared = bool(port.curr & _HALF_DUPLEX)
    down = port.state & ofproto.OFPPS_LINK_DOWN or port.config & ofproto.OFPPC_PORT_DOWN
    spec = PortSpec(port.port_no, _port_name(port), parse_mac(port.hw_addr), speed, shared)
    return PortReport(spec, carrier=not down)
