"""Picks the OpenFlow framework: Ryu when it is the one running us, otherwise os-ken."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
import warnings
from typing import Any, Callable

PACKAGE = "ryu" if "ryu" in sys.modules or not importlib.util.find_spec("os_ken") else "os_ken"

os.environ.setdefault("OSKEN_HUB_TYPE", "eventlet")


def _load(name: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # eventlet announces its own deprecation on import
        return importlib.import_module(f"{PACKAGE}.{name}")


hub = _load("lib.hub")
app_manager = _load("base.app_manager")
cfg = _load("cfg")
event = _load("controller.event")
handler = _load("controller.handler")
ofp_event = _load("controller.ofp_event")
ofproto = _load("ofproto.ofproto_v1_3")
ofproto_parser = _load("ofproto.ofproto_parser")

App: Any = app_manager.RyuApp if PACKAGE == "ryu" else app_manager.OSKenApp
Event: Any = event.EventBase


Taker = Callable[[Any, bytes], None]


def intercept(xid: int, take_reply: Taker, take_packet_in: Taker) -> None:
    """Hands over, unparsed and with its datapath, each packet-in and each reply with this ID.

    The framework's parser and queue would spend longer on them than a failover may take. Other
    applications that ask for packet-ins still get them.
    """
    usual = _load("ofproto.ofproto_v1_3_parser").msg_parser
    observers = app_manager.lookup_service_brick("ofp_event").observers

    def parse(datapath: Any, version: int, kind: int, length: int, found: int, data: bytes) -> Any:
        if kind == ofproto.OFPT_PACKET_IN:
            take_packet_in(datapath, bytes(data))
            if not observers.get(ofp_event.EventOFPPacketIn):
                return None
        elif found == xid and kind in (ofproto.OFPT_MULTIPART_REPLY, ofproto.OFPT_ERROR):
            take_reply(datapath, bytes(data))
            return None
        return usual(datapath, version, kind, length, found, data)

    ofproto_parser.register_msg_parser(ofproto.OFP_VERSION)(parse)
