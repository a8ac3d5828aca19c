import os
import pty
import select
import subprocess

from mininet.topolib import TorusTopo

from stplab.experiments.backends.live import daemons
from stplab.topologies import load_lab
from stplab.topologies.mininet_topo import LabTopo

from command_line import STPLAB, stplab
from judges import CHECKOUT, lacking
from live import eventually, live, run_live
from own_network import (
    EMPTY_LAB,
    MN,
    RYU_MANAGER,
    mininet,
    prepare,
    run_script,
    start_controller,
    switches,
)


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_mn_on_a_torus_works_unconfigured(net):
    prepare(net)
    start_controller()
    typed = "sh stplab wait --timeout 60\npingall\nsh stplab exec s1x2 'show spantree'\nexit\n"
    switch = f"ovs,datapath={net.network.datapath}"
    output = run_script(
        MN,
        "--controller",
        "remote,port=6653",
        "--switch",
        switch,
        "--topo",
        "torus,3,3",
        typed=typed,
    )
    assert "0% dropped (72/72 received)" in output
    assert "Designated Root             00-00-00-00-01-01" in output


@live(EMPTY_LAB, speed=1)
def test_a_lab_serves_as_a_topo_in_a_script_and_for_mn(net):
    prepare(net)
    start_controller("rstp")
    assert "3 received" in run_script(CHECKOUT / "examples/mininet_script.py", net.network.datapath)
    topo = f"lab,rstp,datapath={net.network.datapath}"
    options = [
        "--custom",
        CHECKOUT / "topologies/mn.py",
        "--topo",
        topo,
        "--controller",
        "remote,port=6653",
    ]
    output = run_script(
        MN, *options, typed="sh stplab wait --timeout 60\npingall\nsh stplab status\nexit\n"
    )
    assert "0% dropped (2/2 received)" in output and "root D1 (8192." in output


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_switches_and_ports_come_and_go(net):
    prepare(net)
    torus = mininet(net, TorusTopo(3, 3))
    torus["h1x1"].cmd("ping -c 1 -W 0.2 10.0.0.2")
    assert int(torus["h2x2"].cmd("cat /sys/class/net/h2x2-eth0/statistics/rx_packets")) == 0
    controller = start_controller("--speed", 3)
    stplab("wait", "--timeout", 60)
    assert list(switches()["s1x1"]["vlans"]["1"]["ports"]) == [f"s1x1-eth{n}" for n in range(1, 6)]

    daemons.run("ovs-vsctl", "del-port", "s1x2-eth2", "--", "del-br", "s1x1")
    eventually(lambda: "s1x1" not in switches() or switches()["s1x1"].get("connected") is False)
    assert "s1x2-eth2" not in switches()["s1x2"]["vlans"]["1"]["ports"]
    daemons.run("ovs-vsctl", "add-port", "s1x2", "s1x2-eth2")
    torus["s1x1"].start(torus.controllers)
    eventually(lambda: switches().get("s1x1", {}).get("connected", "s1x1" in switches()))
    stplab("wait", "--timeout", 60)
    assert torus.pingAll(timeout=2) == 0

    assert (
        "Address already in use"
        in stplab("controller", "--socket", "/run/lock/other", status=3).stderr
    )
    assert "did you mean" in stplab("exec", "s1x", "show spantree", status=2).stderr
    daemons.run("ovs-vsctl", "set", "bridge", "s3x2", "other-config:datapath-id=0000000000000101")
    eventually(lambda: "both have datapath ID" in controller.log.read_text())
    assert "Traceback" not in controller.log.read_text()


def under_ryu(net):
    prepare(net)
    os.environ["STPLAB_LAB"] = "rstp"
    apps = "stplab.controller.app", str(CHECKOUT / "examples/watch_ports.py")
    ryu = daemons.Daemon("ryu", str(RYU_MANAGER), "--ofp-listen-host", "127.0.0.1", *apps)
    triangle = mininet(net, LabTopo(load_lab("rstp")))
    stplab("wait", "--timeout", 60)
    assert triangle.pingAll(timeout=2) == 0
    triangle.configLinkStatus("A", "D1", "down")
    eventually(lambda: "watch: A 2/2 is root, forwarding" in ryu.log.read_text())
    assert "watch: topology change at A in VLAN 1" in ryu.log.read_text()
    eventually(lambda: triangle.pingAll(timeout=1) == 0)  # the others flush a moment after A tells


def test_the_app_runs_under_real_ryu_beside_another():
    if not RYU_MANAGER.exists():
        lacking("Python 3.8 or 3.9, for Ryu itself")
    assert (
        subprocess.check_output([RYU_MANAGER, "--version"], text=True).strip() == "ryu-manager 4.34"
    )
    run_live(under_ryu, EMPTY_LAB, speed=1)


@live("switches: {A: {config: set spantree uplinkfast enable}}\nlinks: [[A, A]]")
def test_the_console_on_a_terminal_and_from_a_pipe(net):
    where = "--socket", daemons.CONTROL_SOCKET
    piped = stplab(
        "console", "a", *where, input="set logging level spantree 7\nint 2\nshut\nbogus\n", status=2
    )
    assert "PORTDEL_SUCCESS: 2 deleted" in piped.stdout and '% no keyword "bogus"' in piped.stdout

    master, slave = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    console = subprocess.Popen(
        [*STPLAB, "console", "A", *where], stdin=slave, stdout=slave, env=environment
    )

    def type_and_await(keys, text):
        os.write(master, keys.encode())
        screen = ""
        while text not in screen:
            assert select.select([master], [], [], 20)[0], screen
            screen += os.read(master, 9999).decode()

    type_and_await("", "A#")
    type_and_await("show spantree ?", "uplink group")
    type_and_await("backb\t", "onefast")
    type_and_await("\r", "Backbonefast is disabled.")
    type_and_await("\x1b[A", "show spantree")
    type_and_await("\x15clear spantree uplinkfast\r", "(y/n) [n]?")
    type_and_await("n\r", "A#")
    os.write(master, b"\x04")
    assert console.wait(20) == 0
    assert net.vlan("A")["bridge_id"].startswith("49152")
