"""Runs the application without `ryu-manager`, which os-ken no longer ships."""

from __future__ import annotations

import gc
import importlib
import json
import logging
import signal
import sys

from .app import SpanningTree
from .process.framework import PACKAGE, app_manager, cfg, hub
from .process.options import Options, options_from


def run_controller(options: Options) -> None:
    """Serve until the process is told to end."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    logging.getLogger("stplab").setLevel(logging.INFO)
    importlib.import_module(f"{PACKAGE}.controller.controller")  # declares the two options below
    cfg.CONF(args=[], default_config_files=[])
    cfg.CONF.set_override("ofp_listen_host", options.host)
    cfg.CONF.set_override("ofp_tcp_listen_port", options.port)
    if options.tls:
        hub.patch(thread=False)  # the standard library's TLS sockets would block every thread
        for name, value in zip(("ctl_privkey", "ctl_cert", "ca_certs"), options.tls):
            cfg.CONF.set_override(name, str(value))
        cfg.CONF.set_override("ofp_ssl_listen_port", options.port)
    signal.signal(signal.SIGHUP, _ask_for_reload)
    _end_on(signal.SIGTERM, SystemExit(0))
    _end_on(signal.SIGINT, KeyboardInterrupt())
    # What exists now is there for good. Left among the rest, it would make each full collection
    # a pause of tens of milliseconds, and one of those could fall in a failover.
    gc.freeze()
    SpanningTree.options = options
    app_manager.AppManager.run_apps([SpanningTree.__module__])


def _end_on(number: signal.Signals, ending: BaseException) -> None:
    """Raised where the signal happens to fall, it would end only that green thread."""
    main_thread = hub.getcurrent()

    def end(*_: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        hub.spawn(main_thread.throw, ending)

    if signal.getsignal(number) is not signal.SIG_IGN:
        signal.signal(number, end)


def _ask_for_reload(*_: object) -> None:
    if app := app_manager.lookup_service_brick(SpanningTree.__name__):
        app.runtime.reload_wanted = True


if __name__ == "__main__":
    run_controller(options_from(json.load(sys.stdin)))
