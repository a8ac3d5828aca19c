"""Takes a new OpenFlow connection through its role and a reading of its tables, and sends on it."""

from __future__ import annotations

import itertools
from collections import deque
from typing import Any, Callable

from .framework import hub, ofproto
from .openflow import layout
from .openflow import messages as of
from .openflow.driver import PortReport
from .switch.ports import DEFAULT_SPEED, PortSpec
from .wire.ethernet import parse_mac

HANDSHAKE_XID = of.REQUIRED_XID - 1

_HALF_DUPLEX = ofproto.OFPPF_10MB_HD | ofproto.OFPPF_100MB_HD | ofproto.OFPPF_1GB_HD
_numbers = itertools.count(1)


class Connection:
    """A standby is the switch's slave, and the switch itself then refuses whatever it sends."""

    def __init__(self, datapath: Any, on_tables_read: Callable[[Connection], None]) -> None:
        self.datapath = datapath
        self.number = next(_numbers)
        self.ingress_marks: list[int] | None = None
        self._on_tables_read = on_tables_read
        self._role = ofproto.OFPCR_ROLE_SLAVE
        self._backlog: deque[bytes] = deque()

    @property
    def bridge_name(self) -> str:
        local = self.datapath.ports.get(ofproto.OFPP_LOCAL)
        return _name(local) if local else f"{self.datapath.id:016x}"

    def ports(self) -> list[PortReport]:
        return [report(port) for n, port in sorted(self.datapath.ports.items()) if is_physical(n)]

    def claim(self, active: bool) -> None:
        """The generation is asked for first, since a clock cannot be trusted to give a higher one."""
        self._role = ofproto.OFPCR_ROLE_MASTER if active else ofproto.OFPCR_ROLE_SLAVE
        self._ask_role(ofproto.OFPCR_ROLE_NOCHANGE, 0)

    def role_replied(self, reply: Any) -> None:
        if reply.role != self._role:
            self._ask_role(self._role, reply.generation_id + 1 & of.EVERY_BIT)
        elif reply.role == ofproto.OFPCR_ROLE_MASTER:
            self._read_tables()

    def handshake_refused(self, error: Any) -> None:
        if (error.type, error.code) == (ofproto.OFPET_ROLE_REQUEST_FAILED, ofproto.OFPRRFC_STALE):
            self._ask_role(ofproto.OFPCR_ROLE_NOCHANGE, 0)
        elif self._role == ofproto.OFPCR_ROLE_MASTER:  # a switch without roles starts cold
            self._on_tables_read(self)

    def rules_replied(self, reply: Any) -> None:
        for rule in reply.body:
            self.ingress_marks = self.ingress_marks or []
            self.ingress_marks += [i.metadata for i in rule.instructions if hasattr(i, "metadata")]
        if not reply.flags & ofproto.OFPMPF_REPLY_MORE:
            self._on_tables_read(self)

    def send(self, data: bytes) -> None:
        """Never blocks: a slow switch must not hold up the others, nor suspend the driver midway."""
        queue = self.datapath.send_q
        if queue is None:
            return
        if not self._backlog and queue.qsize() < queue.maxsize // 2:
            self.datapath.send(data)
            return
        self._backlog.append(data)
        if len(self._backlog) == 1:
            hub.spawn(self._drain)

    def _drain(self) -> None:
        while self._backlog:
            batch = list(self._backlog)
            self.datapath.send(b"".join(batch))
            for _ in batch:
                self._backlog.popleft()

    def _ask_role(self, role: int, generation: int) -> None:
        self._request(self.datapath.ofproto_parser.OFPRoleRequest(self.datapath, role, generation))

    def _read_tables(self) -> None:
        ours = {"cookie": layout.COOKIE, "cookie_mask": layout.COOKIE_MASK}
        parser = self.datapath.ofproto_parser
        self._request(parser.OFPFlowStatsRequest(self.datapath, table_id=layout.INGRESS, **ours))

    def _request(self, message: Any) -> None:
        message.set_xid(HANDSHAKE_XID)
        message.serialize()
        self.send(bytes(message.buf))


def is_physical(number: int) -> bool:
    return 0 < number < of.LAST_PHYSICAL_PORT


def report(port: Any) -> PortReport:
    speed = port.curr_speed // 1000 or DEFAULT_SPEED
    shared = bool(port.curr & _HALF_DUPLEX)
    down = port.state & ofproto.OFPPS_LINK_DOWN or port.config & ofproto.OFPPC_PORT_DOWN
    spec = PortSpec(port.port_no, _name(port), parse_mac(port.hw_addr), speed, shared)
    return PortReport(spec, carrier=not down)


def _name(port: Any) -> str:
    return bytes(port.name).decode(errors="replace")
