"""Reads back what was sent to a switch, with Ryu's own parser."""

from types import SimpleNamespace

from stplab.controller.process.framework import _load, ofproto, ofproto_parser

PARSER = _load("ofproto.ofproto_v1_3_parser")
DATAPATH = SimpleNamespace(ofproto=ofproto, ofproto_parser=PARSER)
KINDS = {
    13: "packet-out",
    14: "flow",
    15: "group",
    16: "port",
    18: "multipart",
    20: "barrier",
    24: "role",
    29: "meter",
}


def split(data):
    """(kind, xid, bytes) of each message."""
    messages = []
    while data:
        _, kind, length, xid = ofproto_parser.header(data)
        messages.append((KINDS[kind], xid, data[:length]))
        data = data[length:]
    return messages


def flow_mods(data):
    return [
        PARSER.OFPFlowMod.parser(DATAPATH, 4, 14, len(raw), xid, raw)
        for kind, xid, raw in split(data)
        if kind == "flow"
    ]


def serialised(message, xid):
    message.set_xid(xid)
    message.serialize()
    return bytes(message.buf)
