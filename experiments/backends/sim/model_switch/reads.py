"""Packs the model switch's answers when it is asked what it holds."""

from __future__ import annotations

import struct
from typing import Iterable

from .....controller.openflow import decoding
from .....controller.openflow import messages as of
from .....controller.openflow.tables import layout, reading
from .reactions import ReadReply
from .tables import FlowTables

_LONGEST_BODY = 0xFFFF - reading.BODY


def rules(tables: FlowTables, question: bytes) -> list[bytes]:
    table, _, _, cookie, mask = reading.RULE_FILTER.unpack_from(question, reading.BODY)
    fields, _ = decoding.cut_match(question[reading.BODY + reading.RULE_FILTER.size :])
    packed = []
    for entry in tables.select(table, decoding.read_match(fields), cookie, mask):
        rule, length = entry.rule, reading.RULE_HEAD.size + len(entry.packed)
        head = length, rule.table, rule.priority, rule.idle, rule.hard, rule.cookie, entry.packets
        packed.append(reading.RULE_HEAD.pack(*head) + entry.packed)
    return packed


def rule_counts(tables: FlowTables) -> list[bytes]:
    return [reading.TABLE_ENTRY.pack(table, tables.count(table)) for table in layout.TABLES]


def with_lengths(descriptions: Iterable[bytes]) -> list[bytes]:
    """A group or meter is described as it was set, with its length in place of the command."""
    return [struct.pack("!H", 2 + len(description)) + description for description in descriptions]


def replies(question: bytes, items: Iterable[bytes]) -> list[ReadReply]:
    bodies = [bytearray()]
    for item in items:
        if len(bodies[-1]) + len(item) > _LONGEST_BODY:
            bodies.append(bytearray())
        bodies[-1] += item
    answers = []
    for body in bodies:
        head = question[8:10] + struct.pack("!H4x", 0 if body is bodies[-1] else reading.MORE)
        answers.append(ReadReply(of.message(of.READ_REPLY, head + body, of.xid_of(question))))
    return answers
