"""Takes a new OpenFlow connection through its role and a reading of its tables, and sends on it."""

from __future__ import annotations

import itertools
import socket
from collections import deque
from contextlib import suppress
from typing import Any, Callable

from ..openflow import messages as of
from ..openflow.driver import PortReport
from ..openflow.tables import reading
from ..switch.ports import DEFAULT_SPEED, PortSpec
from ..wire.ethernet import parse_mac
from .framework import hub, ofproto

_HALF_DUPLEX = ofproto.OFPPF_10MB_HD | ofproto.OFPPF_100MB_HD | ofproto.OFPPF_1GB_HD
_numbers = itertools.count(1)


class Connection:
    """A standby is the switch's slave, and the switch itself then refuses whatever it sends."""

    def __init__(self, datapath: Any, on_tables_read: Callable[[Connection, bytes], None]) -> None:
        self.datapath = datapath
        self.number = next(_numbers)
        # How many of the first questions are still to be answered.
        self.unanswered = 0
        self._answers: list[bytes] = []
        self._on_tables_read = on_tables_read
        self._role = ofproto.OFPCR_ROLE_SLAVE
        self._backlog: deque[bytes] = deque()

    @property
    def bridge_name(self) -> str:
        local = self.datapath.ports.get(ofproto.OFPP_LOCAL)
        return _name(local) if local else f"{self.datapath.id:016x}"

    def ports(self) -> list[PortReport]:
        return [report(port) for n, port in sorted(self.datapath.ports.items()) if is_usable(n)]

    def claim(self, active: bool) -> None:
        """The generation is asked for first, since a clock cannot be trusted to give a higher one."""
        self._role = ofproto.OFPCR_ROLE_MASTER if active else ofproto.OFPCR_ROLE_SLAVE
        self._ask_role(ofproto.OFPCR_ROLE_NOCHANGE, 0)

    def role_replied(self, reply: Any) -> None:
        if reply.role != self._role:
            self._ask_role(self._role, reply.generation_id + 1 & of.EVERY_BIT)
        elif reply.role == ofproto.OFPCR_ROLE_MASTER:
            self._read_tables()

    def role_refused(self, error: Any) -> None:
        if (error.type, error.code) == (ofproto.OFPET_ROLE_REQUEST_FAILED, ofproto.OFPRRFC_STALE):
            self._ask_role(ofproto.OFPCR_ROLE_NOCHANGE, 0)
        elif self._role == ofproto.OFPCR_ROLE_MASTER:  # a switch without roles has one master
            self._read_tables()

    def read_replied(self, reply: bytes) -> None:
        self._answers.append(reply)
        self.unanswered -= reading.ends_an_answer(reply)
        if not self.unanswered:
            answers, self._answers = self._answers, []
            self._on_tables_read(self, b"".join(answers))

    def hang_up(self) -> None:
        """The switch goes on forwarding, and connects again."""
        with suppress(OSError):
            self.datapath.socket.shutdown(socket.SHUT_RDWR)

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
        message = self.datapath.ofproto_parser.OFPRoleRequest(self.datapath, role, generation)
        message.set_xid(of.ROLE_XID)
        message.serialize()
        self.send(bytes(message.buf))

    def _read_tables(self) -> None:
        questions = reading.first_questions()
        self.unanswered = len(questions)
        self.send(b"".join(questions))


def is_usable(number: int) -> bool:
    return 0 < number < of.LAST_PHYSICAL_PORT or number == of.LOCAL


def report(port: Any) -> PortReport:
    speed = port.curr_speed // 1000 or DEFAULT_SPEED
    shared = bool(port.curr & _HALF_DUPLEX)
    down = port.state & ofproto.OFPPS_LINK_DOWN or port.config & ofproto.OFPPC_PORT_DOWN
    spec = PortSpec(of.our_port(port.port_no), _name(port), parse_mac(port.hw_addr), speed, shared)
    return PortReport(spec, carrier=not down, live=bool(down or port.state & ofproto.OFPPS_LIVE))


def _name(port: Any) -> str:
    return bytes(port.name).decode(errors="replace")
