"""A controller whose own code raises, at each layer above the switches' code."""

import sys

from mininet.topo import LinearTopo

from stplab.controller.process.control_socket.client import Client
from stplab.experiments.backends.live.daemons import Daemon
from stplab.experiments.backends.live.kernel import SCRATCH

from command_line import stplab, stplab_json
from live import eventually, live
from own_network import EMPTY_LAB, mininet, prepare

# Each of these methods raises once for each time that a file of its name appears.
SABOTAGED = f"""
import pathlib, runpy
from stplab.controller.openflow.driver import Driver
from stplab.controller.openflow.tables.pipeline import Pipeline
from stplab.controller.process.state_file import StateFile

def sabotage(owner, name):
    sound, order = getattr(owner, name), pathlib.Path("{SCRATCH}", name)
    def faulty(*arguments):
        if order.exists():
            order.unlink()
            raise ZeroDivisionError(name)
        return sound(*arguments)
    setattr(owner, name, faulty)

for name in "expire_timers check_switches read_replied frame_received port_changed connected status".split():
    sabotage(Driver, name)
sabotage(Pipeline, "_set_port_rules"), sabotage(StateFile, "save")
runpy.run_module("stplab.cli", run_name="__main__")
"""


@live(EMPTY_LAB, speed=1)
def test_after_a_fault_in_any_thread_the_controller_still_serves(net):
    prepare(net)
    controller = Daemon("user", sys.executable, "-c", SABOTAGED, "controller", "--speed", "2")
    controller.wait_for((SCRATCH / "user.sock").exists)
    (SCRATCH / "connected").touch()
    line = mininet(net, LinearTopo(2))
    eventually(lambda: line.pingAll(timeout=1) == 0)

    for name in ("expire_timers", "check_switches", "read_replied", "frame_received"):
        (SCRATCH / name).touch()
        eventually(lambda name=name: not (SCRATCH / name).exists())
    for name in ("port_changed", "_set_port_rules", "save"):
        eventually(lambda: len(stplab_json("status")["switches"]) == 2)
        eventually(lambda: line.pingAll(timeout=1) == 0)
        (SCRATCH / name).touch()
        line.configLinkStatus("s1", "s2", "down")
        eventually(lambda name=name: not (SCRATCH / name).exists())
        line.configLinkStatus("s1", "s2", "up")
    (SCRATCH / "status").touch()
    assert "a fault in stplab" in stplab("status", status=2).stderr

    eventually(lambda: line.pingAll(timeout=1) == 0, seconds=40)
    status = Client(SCRATCH / "user.sock").ask("status")
    assert [problem["kind"] for problem in status["problems"]] == ["controller-fault"]
    assert not status["ready"] and "ZeroDivisionError" in controller.log.read_text()
    line["s1"].dpctl("del-flows", "-OOpenFlow13")
    eventually(lambda: "s1 (tables) is over" in controller.log.read_text())
