"""Picks the OpenFlow framework: Ryu when it is the one running us, otherwise os-ken."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
import warnings
from typing import Any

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
