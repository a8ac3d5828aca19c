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


def intercept(xid: int, take: Callable[[Any, bytes], None]) -> None:
    """Hands over, unparsed, each OpenFlow 1.3 message with this transaction ID, and its datapath.

    The framework's parser would spend longer on a table's rules than a failover may take.
    """
    usual = _load("ofproto.ofproto_v1_3_parser").msg_parser

    def parse(datapath: Any, version: int, kind: int, length: int, found: int, data: bytes) -> Any:
        if found != xid or kind not in (ofproto.OFPT_MULTIPART_REPLY, ofproto.OFPT_ERROR):
            return usual(datapath, version, kind, length, found, data)
        take(datapath, bytes(data))
        return None

    ofproto_parser.register_msg_parser(ofproto.OFP_VERSION)(parse)
