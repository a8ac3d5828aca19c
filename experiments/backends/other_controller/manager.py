"""Runs applications as `ryu-manager` would: manager.py FRAMEWORK RYU_FOLDER ARGUMENT...

It is run by its path and imports nothing of ours, so that the applications see only the framework.
"""

from __future__ import annotations

import importlib
import os
import sys
import warnings


def run_ryu(arguments: list[str]) -> None:
    # Ryu imports this name, which eventlet has since removed.
    wsgi = importlib.import_module("eventlet.wsgi")
    if not hasattr(wsgi, "ALREADY_HANDLED"):
        vars(wsgi)["ALREADY_HANDLED"] = object()
    importlib.import_module("ryu.cmd.manager").main(arguments)


def run_os_ken(arguments: list[str]) -> None:
    """It no longer ships a manager."""
    os.environ["OSKEN_HUB_TYPE"] = "eventlet"
    cfg, log, app_manager = (
        importlib.import_module(f"os_ken.{name}") for name in ("cfg", "log", "base.app_manager")
    )
    for declares_options in ("flags", "controller.controller", "topology.switches"):
        importlib.import_module(f"os_ken.{declares_options}")
    if "app" not in cfg.CONF:
        cfg.CONF.register_cli_opt(cfg.MultiStrOpt("app", positional=True, default=[]))
    cfg.CONF(args=arguments, default_config_files=[])
    log.init_log()
    app_manager.AppManager.run_apps(cfg.CONF.app)


def main(framework: str, ryu_folder: str, *arguments: str) -> None:
    sys.path[0] = os.getcwd()
    sys.path += filter(None, [ryu_folder])
    sys.argv[1:] = arguments
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # eventlet announces its own deprecation on import
        importlib.import_module("eventlet").monkey_patch(thread=False)
    (run_ryu if framework == "ryu" else run_os_ken)(list(arguments))


if __name__ == "__main__":
    main(*sys.argv[1:])
