"""What a user does by hand, inside a sandbox whose own lab is a single idle bridge."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

from stplab.controller.process.control_socket.client import Client, default_socket, is_served
from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.daemons import Daemon
from stplab.experiments.backends.live.kernel import SCRATCH

from command_line import STPLAB, stplab_json
from judges import CHECKOUT

EMPTY_LAB = "switches: {idle: {engine: linux}}"
# Mininet would otherwise raise the machine's limits and, on an error, clean up by name.
TAME_MININET = """
import runpy, sys, mininet.clean, mininet.net
mininet.net.Mininet.inited, mininet.clean.cleanup = True, lambda: None
sys.argv.pop(0)
runpy.run_path(sys.argv[0], run_name="__main__")
"""
MN = Path(sys.executable).with_name("mn")
RYU_MANAGER = CHECKOUT / ".venv-ryu/bin/ryu-manager"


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


def vsctl(line):
    return daemons.run("ovs-vsctl", *shlex.split(line)).strip()


def add_bridge(net, name, settings=""):
    """With Open vSwitch's own defaults, as outside Mininet."""
    kind = "netdev" if net.network.datapath == "user" else "system"
    vsctl(f"add-br {name} -- set bridge {name} datapath_type={kind} {settings}")


def add_cable(one, other):
    """The interfaces are named as ONE-OTHER and OTHER-ONE."""
    ends = {f"{one}-{other}": one, f"{other}-{one}": other}
    daemons.run("ip", "link", "add", f"{one}-{other}", "type", "veth", "peer", f"{other}-{one}")
    for interface, bridge in ends.items():
        vsctl(f"add-port {bridge} {interface}")
        daemons.run("ip", "link", "set", "dev", interface, "up")


def started_controller(*arguments, **options):
    controller = start_controller(*arguments, **options)
    controller.wait_for(lambda: is_served(default_socket()))
    return controller


def problems():
    """Each one's message, by its switch and kind."""
    with closing(Client(default_socket())) as client:
        return {(p["switch"], p["kind"]): p["message"] for p in client.ask("status")["problems"]}


def follow_remedy(message):
    """Pastes the command in a message into a shell."""
    command = re.search(r"(ovs-vsctl|ip link) [^(\n]*", message)[0]
    subprocess.run(command, shell=True, check=True)


def switches():
    return stplab_json("status")["switches"]
