"""Asks a switch what it holds, and collects its answers."""

from __future__ import annotations

import struct
from typing import Iterable, NamedTuple

from .. import decoding
from .. import messages as of
from ..decoding import Group, Rule
from . import layout

RULES, TABLES, GROUPS, METER_COUNTS, METERS = 1, 3, 7, 9, 10
RULE_FILTER = struct.Struct("!B3xII4xQQ")
# Length, table, priority, idle and hard timeouts, cookie, packets.
RULE_HEAD = struct.Struct("!HBx8xHHH6xQQ8x")
TABLE_ENTRY = struct.Struct("!B3xI16x")
BODY, MORE = 16, 1
_METER_BANDS, _BAND_SIZE = 40, 16


class Found(NamedTuple):
    """A rule as the switch packed it. Most are as we packed them, and need no decoding."""

    table: int
    priority: int
    fields: bytes
    instructions: bytes
    cookie: int
    idle: int
    hard: int
    packets: int

    @property
    def is_ours(self) -> bool:
        return self.cookie & layout.COOKIE_MASK == layout.COOKIE

    def decoded(self) -> Rule:
        meaning = decoding.read_match(self.fields), decoding.read_instructions(self.instructions)
        return Rule(self.table, self.priority, *meaning, self.cookie, self.idle, self.hard)


def ask(kind: int, body: bytes = b"") -> bytes:
    return of.message(of.READ, struct.pack("!HH4x", kind, 0) + body, of.READ_XID)


def ask_rules(table: int, cookie: int = 0, mask: int = 0) -> bytes:
    return ask(RULES, RULE_FILTER.pack(table, of.ANY, of.ANY, cookie, mask) + of.match(b""))


def ask_meters(kind: int) -> bytes:
    return ask(kind, struct.pack("!I4x", of.ANY))


def first_questions() -> list[bytes]:
    """For a switch that has just connected: all that is ours, but for its stations."""
    ours = ask_rules(of.ALL_TABLES, layout.COOKIE, layout.COOKIE_MASK | layout.STATION_COOKIE)
    return [ours, ask(GROUPS), ask_meters(METERS)]


def ends_an_answer(reply: bytes) -> bool:
    """An error is an answer too: a switch may lack groups or meters."""
    return reply[1] == of.ERROR or not reply[11] & MORE


class Reading:
    """`meters` has each one's flags and bands, and `drops` the frames that it has dropped."""

    def __init__(self, replies: Iterable[bytes] = ()) -> None:
        self.rules: list[Found] = []
        self.groups: dict[int, Group] = {}
        self.meters: dict[int, bytes] = {}
        self.drops: dict[int, int] = {}
        self.rule_counts: dict[int, int] = {}
        self.refused: set[int] = set()
        for reply in replies:
            self.take(reply)

    def take(self, reply: bytes) -> None:
        if reply[1] == of.ERROR:
            self.refused.add(int.from_bytes(reply[20:22], "big"))  # it quotes the request
            return
        kind, body = int.from_bytes(reply[8:10], "big"), reply[BODY:]
        if kind == RULES:
            self.rules += map(_read_rule, decoding.pieces(body, length_at=0))
        elif kind == GROUPS:
            self.groups.update(map(decoding.read_group, decoding.pieces(body, length_at=0)))
        elif kind == METERS:
            for meter in decoding.pieces(body, length_at=0):
                self.meters[int.from_bytes(meter[4:8], "big")] = meter[2:]
        elif kind == METER_COUNTS:
            for meter in decoding.pieces(body, length_at=4):
                first_band = meter[_METER_BANDS : _METER_BANDS + _BAND_SIZE // 2]
                self.drops[int.from_bytes(meter[:4], "big")] = int.from_bytes(first_band, "big")
        elif kind == TABLES:
            ours = body[: TABLE_ENTRY.size * len(layout.TABLES)]
            self.rule_counts.update(TABLE_ENTRY.iter_unpack(ours))


def _read_rule(data: bytes) -> Found:
    _, table, priority, idle, hard, cookie, packets = RULE_HEAD.unpack_from(data)
    fields, instructions = decoding.cut_match(data[RULE_HEAD.size :])
    return Found(table, priority, fields, instructions, cookie, idle, hard, packets)
