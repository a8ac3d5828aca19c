"""What a user does by hand, inside a sandbox whose own lab is a single idle bridge."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from stplab.experiments.live.daemons import Daemon
from stplab.experiments.live.kernel import SCRATCH

from command_line import STPLAB, stplab_json

EMPTY_LAB = "switches: {idle: {engine: linux}}"
# Mininet would otherwise raise the machine's limits and, on an error, clean up by name.
TAME_MININET = """
import runpy, sys, mininet.clean, mininet.net
mininet.net.Mininet.inited, mininet.clean.cleanup = True, lambda: None
sys.argv.pop(0)
runpy.run_path(sys.argv[0], run_name="__main__")
"""
MN = Path(sys.executable).with_name("mn")


def prepare(net):
    """The sandbox's own controller is left with no switches; the user's gets a port of its own."""
    net.network.controller.process.kill()
    net.network.controller.process.wait()
    net.network.controller.check = lambda: None
    subprocess.run(["ip", "link", "del", "dev", net.bridge("idle")], check=True)
    os.environ["STPLAB_SOCKET"] = str(SCRATCH / "user.sock")
    os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    os.environ["HOME"] = str(SCRATCH)


def start_controller(*arguments, name="user"):
    return Daemon(name, *STPLAB, "controller", *map(str, arguments))


def run_script(*arguments, typed=""):
    command = [sys.executable, "-c", TAME_MININET, *map(str, arguments)]
    done = subprocess.run(
        command, input=typed, capture_output=True, text=True, timeout=120, cwd=SCRATCH
    )
    return done.stdout + done.stderr


def mininet(net, topo):
    from mininet.net import Mininet
    from mininet.node import OVSSwitch, RemoteController

    switch = partial(OVSSwitch, datapath=net.network.datapath)
    built = Mininet(topo, switch=switch, controller=partial(RemoteController, port=6653))
    built.start()
    return built


def switches():
    return stplab_json("status")["switches"]
