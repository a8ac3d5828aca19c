"""Runs the application without `ryu-manager`, which os-ken no longer ships."""

from __future__ import annotations

import gc
import importlib
import logging
import pickle
import sys

from .app import SpanningTree
from .framework import PACKAGE, app_manager, cfg
from .options import Options


def run_controller(options: Options) -> None:
    """Serve until the process is told to end."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.getLogger("stplab").setLevel(logging.INFO)
    importlib.import_module(f"{PACKAGE}.controller.controller")  # declares the two options below
    cfg.CONF(args=[], default_config_files=[])
    cfg.CONF.set_override("ofp_listen_host", options.host)
    cfg.CONF.set_override("ofp_tcp_listen_port", options.port)
    # What exists now is there for good. Left among the rest, it would make each full collection
    # a pause of tens of milliseconds, and one of those could fall in a failover.
    gc.freeze()
    SpanningTree.options = options
    app_manager.AppManager.run_apps([SpanningTree.__module__])


if __name__ == "__main__":
    run_controller(pickle.load(sys.stdin.buffer))
