import os
import signal
import stat
import time
import urllib.request
from functools import partial

import pytest

from stplab.controller.process.control_socket.client import Client, is_served
from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import SCRATCH
from stplab.experiments.backends.live.options import LiveOptions
from stplab.experiments.backends.live.sandbox import run_in_sandbox
from stplab.experiments.campaigns.bench.suites.soaking import soak_lab
from stplab.experiments.campaigns.bench.suites.storm import run_under_floods
from stplab.experiments.campaigns.soak.endurance import soak
from stplab.topologies import load_lab
from stplab.topologies.mininet_topo import LabTopo
from stplab.topologies.model import Probe

from command_line import stplab
from live import eventually, live, run_live
from own_network import EMPTY_LAB, mininet, prepare, start_controller, switches
from scenario import triangle_text

RAPID = triangle_text(extra="mode: rstp")
ROAMER = 0x0A00_0000_0001


def roles(net):
    return {
        (name, p): (s["role"], s["state"])
        for name in net.lab.switches
        for p, s in net.vlan(name)["ports"].items()
    }


def away_and_back(net, away, back):
    net.settle().do("A", "set spantree portcost 2/2 150")
    before = roles(net.settle())
    net.send("S", source=ROAMER)
    net.network.start_probes([Probe("C", "S", interval=0.05)])
    net.network.order_controller(away)
    net.fault("down", "A:2/2").wait(1).fault("up", "A:2/2").wait(25).send("C", source=ROAMER)
    net.network.order_controller(back)
    assert roles(net.settle()) == before and net.port("A:2/2")["cost"] == 150
    assert set(net.network.stop_probes()[0].answers) == {1}
    assert net.send("S", ROAMER) == {"C": 1}


@pytest.mark.parametrize(
    ("mode", "away", "back"),
    [("stp", "kill", "start"), ("rstp", "kill", "start"), ("rstp", "pause", "resume")],
)
def test_no_probe_is_lost_to_a_controller_that_goes_and_comes_back(mode, away, back):
    run_live(
        away_and_back,
        triangle_text(extra=f"mode: {mode}"),
        speed=10 if mode == "stp" else 4,
        arguments=(away, back),
    )


@live(RAPID, speed=4)
def test_neighbours_open_no_loop_through_a_switch_that_lost_its_controller(net):
    net.settle()
    daemons.run("ovs-vsctl", "set-controller", net.bridge("D1"), "tcp:127.0.0.1:9")
    eventually(lambda: "D1" not in net.network.status()["switches"])
    until = net.now + 20
    while net.now < until:
        assert net.send("C").get("S", 0) <= 1
    assert net.send("C") == {"S": 1}
    daemons.run("ovs-vsctl", "set-controller", net.bridge("D1"), "tcp:127.0.0.1:6653")
    assert net.settle().vlan("A")["root_port"] == "2/1" and net.send("C") == {"S": 1}


@live(RAPID, speed=4)
def test_open_vswitch_restarts(net):
    net.settle().do("A", "set spantree portcost 2/1 500")
    net.network.open_vswitch.process.kill(), net.network.open_vswitch.process.wait()
    net.network.open_vswitch = daemons.start_switch_daemon()
    eventually(lambda: net.network.controller.log.read_text().count("starting cold") == 6)
    assert net.settle().vlan("A")["root_port"] == "2/2" and net.send("C") == {"S": 1}


@live(RAPID, speed=4)
def test_a_port_whose_rule_is_refused_stays_closed(net):
    held = net.settle().ofctl("dump-flows", "A", "table=3").count("cookie=")
    table = "--id=@t", "create", "Flow_Table", f"flow_limit={held - 1}", "overflow_policy=refuse"
    daemons.run(
        "ovs-vsctl", "--", *table, "--", "set", "bridge", net.bridge("A"), "flow_tables:3=@t"
    )
    net.fault("down", "A:2/1")
    eventually(lambda: "refused its rules" in net.port("A:2/2")["reason"])
    assert net.state("A:2/2") == "discarding" and net.send("S") == {}
    assert "A refused a message" in net.network.controller.log.read_text()


@live(EMPTY_LAB, speed=1)
def test_standby_reload_metrics_and_replay(net):
    prepare(net)
    lab, recording, state = (
        SCRATCH / "lab.yaml",
        SCRATCH / "inputs",
        ("--state", SCRATCH / "shared"),
    )
    lab.write_text(RAPID)
    first = start_controller(
        lab, *state, "--speed", 2, "--record", recording, "--metrics", 9100, name="first"
    )
    triangle = mininet(net, LabTopo(load_lab(lab)))
    stplab("wait")
    second_socket = SCRATCH / "second.sock"
    second = start_controller(
        lab, *state, "--speed", 2, "--listen", 6654, "--socket", second_socket, name="second"
    )
    for switch in triangle.switches:
        daemons.run(
            "ovs-vsctl", "set-controller", switch.name, "tcp:127.0.0.1:6653", "tcp:127.0.0.1:6654"
        )
    eventually(
        lambda: daemons.run("ovs-vsctl", "--columns=role", "list", "controller").count("slave") == 3
    )
    assert Client(second_socket).ask("status")["switches"] == {}
    assert stat.S_IMODE(second_socket.stat().st_mode) == 0o600
    assert "0.0.0.0:" not in daemons.run("ss", "-Hltn").replace("0.0.0.0:*", "")

    for text, message in (
        ("switches: [", "old settings run on"),
        (
            RAPID.replace("root secondary 1", "priority 4096 1").replace(
                "root 1", "priority 8192 1"
            ),
            "was reloaded",
        ),
    ):
        lab.write_text(text), first.process.send_signal(signal.SIGHUP)
        eventually(
            lambda message=message: message in first.log.read_text().replace("was not reloaded", "")
        )
    stplab("exec", "A", "set spantree portcost 2/2 7"), stplab("wait")
    assert switches()["A"]["vlans"]["1"]["root_id"].startswith("4096.")
    metrics = (
        urllib.request.build_opener(urllib.request.ProxyHandler({}))
        .open("http://127.0.0.1:9100/metrics")
        .read()
        .decode()
    )
    assert (
        'stplab_port_state{port="2/2",role="root",state="forwarding",switch="A",vlan="1"} 1.0'
        in metrics
    )

    os.environ["STPLAB_SOCKET"] = str(second_socket)
    (
        second.process.send_signal(signal.SIGHUP),
        eventually(lambda: "was reloaded" in second.log.read_text()),
    )
    first.process.kill(), stplab("wait")
    assert second.log.read_text().count("its tables are taken up") == 3
    assert switches()["A"]["vlans"]["1"]["root_cost"] == 7 and triangle.pingAll(timeout=2) == 0
    assert "led to the same decisions" in stplab("replay", recording).stdout
    recording.write_text(recording.read_text().replace("portcost 2/2 7", "portcost 2/2 8"))
    stplab("replay", recording, status=1)


@live(EMPTY_LAB, speed=1)
def test_tls_admits_only_switches_whose_certificates_are_signed(net):
    prepare(net)
    for name in ("controller", "switch", "untrusted"):
        files = "-keyout", f"{SCRATCH}/{name}.key", "-out", f"{SCRATCH}/{name}.pem"
        daemons.run(
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-subj",
            f"/CN={name}",
            *files,
        )
    controller = start_controller(
        "--tls", SCRATCH / "controller.key", SCRATCH / "controller.pem", SCRATCH / "switch.pem"
    )
    controller.wait_for(lambda: is_served(SCRATCH / "user.sock"))

    def connect_as(name):
        daemons.run(
            "ovs-vsctl",
            "set-ssl",
            *(f"{SCRATCH}/{f}" for f in (f"{name}.key", f"{name}.pem", "controller.pem")),
        )
        kind = f"datapath_type={'netdev' if net.network.datapath == 'user' else 'system'}"
        daemons.run(
            "ovs-vsctl",
            "add-br",
            name,
            "--",
            "set",
            "bridge",
            name,
            kind,
            "--",
            "set-controller",
            name,
            "ssl:127.0.0.1:6653",
        )

    connect_as("untrusted")
    eventually(lambda: "SSL" in net.network.open_vswitch.log.read_text())
    assert switches() == {}
    daemons.run("ovs-vsctl", "del-br", "untrusted")
    time.sleep(2.1)  # Open vSwitch reads no certificate twice within two seconds
    connect_as("switch")
    eventually(lambda: "switch" in switches())


def test_floods_change_no_role_and_a_cut_still_heals():
    seen = run_in_sandbox(
        load_lab("fattree,4", mode="rstp"), LiveOptions(flow_cache=True), run_under_floods
    )
    assert seen["first_changes"] == []
    assert seen["outage_s"] is not None and seen["stations"] <= 16_384


def test_a_seeded_run_of_live_faults():
    seen = run_in_sandbox(soak_lab(), LiveOptions(5), partial(soak, 12, 1))
    assert seen == {"faults": 12, "most_copies": 1, "unreached_after": []}
