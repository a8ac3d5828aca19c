"""How switches connect: by either port, by TLS, and with the wrong version of OpenFlow."""

import re
import socket
import time

from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import SCRATCH

from command_line import stplab
from judges import lacking
from live import eventually, live, run_live
from own_network import (
    EMPTY_LAB,
    RYU_MANAGER,
    add_bridge,
    follow_remedy,
    prepare,
    problems,
    run_script,
    started_controller,
    switches,
    vsctl,
)

AS_MININET_DOES = "fail_mode=secure other-config:disable-in-band=true"
# As many scripts do, it names the old port, and settles the version once the switches run.
SCRIPT = """
import subprocess, sys
from mininet.net import Mininet
from mininet.node import RemoteController

net = Mininet()
net.addController("c0", controller=RemoteController, ip="127.0.0.1", port=6633)
ring = [net.addSwitch(f"s{n}", datapath=sys.argv[1], protocols="OpenFlow10") for n in (1, 2, 3)]
for number, switch in enumerate(ring):
    net.addLink(net.addHost(f"h{number + 1}"), switch)
    net.addLink(switch, ring[number - 1])
net.start()
for switch in ring:
    switch.cmd("ovs-vsctl set Bridge", switch, "protocols=OpenFlow13")
print("wait exited", subprocess.call(["stplab", "wait", "--timeout", "60"]))
print("lost", net.pingAll(timeout=2))
subprocess.call(["stplab", "status", "--json"])
"""


def connect(net, name, target="tcp:127.0.0.1:6653", settings=""):
    add_bridge(net, name, f"{AS_MININET_DOES} {settings}")
    vsctl(f"set-controller {name} {target} -- set controller {name} max_backoff=1000")


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_a_script_that_names_the_old_port_works_and_has_no_problem(net):
    prepare(net)
    controller = started_controller()
    (SCRATCH / "ring.py").write_text(SCRIPT)
    output = run_script(SCRATCH / "ring.py", net.network.datapath)
    assert "wait exited 0" in output and "lost 0.0" in output, output
    assert '"problems": []' in output
    log = controller.log.read_text()
    assert "127.0.0.1:6653 and 127.0.0.1:6633" in log
    assert "Traceback" not in log and "failed" not in log


def listening():
    tables = daemons.run("cat", "/proc/net/tcp")
    return sorted(int(port, 16) for port in re.findall(r":(\w{4}) 0{8}:0000 0A", tables))


@live(EMPTY_LAB, speed=1)
def test_which_ports_are_taken(net):
    prepare(net)
    with socket.create_server(("127.0.0.1", 6633)):
        first = started_controller()
        assert "warning: cannot listen on 127.0.0.1:6633" in first.log.read_text()
    eventually(lambda: listening() == [6653])
    assert "127.0.0.1:6653" in stplab("controller", "--socket", SCRATCH / "b", status=3).stderr
    first.process.terminate()
    assert first.process.wait(20) == 0
    started_controller("--listen", "127.0.0.1:6653")
    connect(net, "br0")
    eventually(switches)
    assert listening() == [6653]


@live(EMPTY_LAB, speed=1)
def test_a_bridge_without_openflow_13_is_a_problem_until_it_is_put_right_or_gone(net):
    prepare(net)
    controller = started_controller()
    offers = {f"of1{n}": f"OpenFlow1{n}" for n in (0, 1, 2, 4, 5)}
    offers["both"] = "OpenFlow10,OpenFlow14"
    for name, protocols in {"good": "OpenFlow13,OpenFlow15", **offers}.items():
        connect(net, name, settings=f"protocols={protocols}")
    expected = {(name, "openflow-version") for name in offers}
    eventually(lambda: set(problems()) == expected and list(switches()) == ["good"])
    told = stplab("wait", status=1).stderr
    assert re.search(r"Problem \(both\): both, at 127.0.0.1:\d+, offers OpenFlow 1.0, 1.4 ", told)
    time.sleep(11)  # Open vSwitch gives up a connection that is silent for ten seconds
    assert controller.log.read_text().count("problem with") == len(offers)

    vsctl("del-br both")
    eventually(lambda: set(problems()) == expected - {("both", "openflow-version")})
    for message in problems().values():
        follow_remedy(message)
    stplab("wait", "--timeout", 60)
    assert len(switches()) == 6 and problems() == {}
    assert "Traceback" not in controller.log.read_text()


def make_certificates(*names):
    for name in names:
        files = f"-keyout {SCRATCH}/{name}.key -out {SCRATCH}/{name}.pem"
        daemons.run(*f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} {files}".split())


def set_ssl(own, trusted):
    time.sleep(2.1)  # Open vSwitch reads no certificate twice within two seconds
    vsctl(f"set-ssl {SCRATCH}/{own}.key {SCRATCH}/{own}.pem {SCRATCH}/{trusted}.pem")


def line_about(controller, words):
    def lines():
        return [line for line in controller.log.read_text().splitlines() if words in line]

    eventually(lines)
    time.sleep(2.5)  # the bridge tries again meanwhile
    (line,) = lines()
    assert re.search(r"the connection from 127\.0\.0\.1:\d+ failed", line)
    return line


@live(EMPTY_LAB, speed=1)
def test_each_failed_tls_handshake_is_one_line_with_its_cause_and_remedy(net):
    prepare(net)
    make_certificates("controller", "switch", "untrusted")
    files = (SCRATCH / name for name in ("controller.key", "controller.pem", "switch.pem"))
    controller = started_controller("--tls", *files)
    eventually(lambda: listening() == [6633, 6653])
    for _ in range(50):
        socket.create_connection(("127.0.0.1", 6653)).close()
    assert "as Mininet does" in line_about(controller, "began no TLS handshake")
    connect(net, "plain")
    assert "ssl: target" in line_about(controller, "without TLS")
    vsctl("del-br plain")
    for own, trusted, cause in (
        ("switch", "untrusted", "it does not trust our certificate"),
        ("untrusted", "controller", "we do not trust its certificate"),
    ):
        set_ssl(own, trusted)
        connect(net, "br0", "ssl:127.0.0.1:6653")
        assert "ovs-vsctl set-ssl" in line_about(controller, cause)
        assert switches() == {}
        vsctl("del-br br0")
    set_ssl("switch", "controller")
    connect(net, "new", "ssl:127.0.0.1:6633")
    connect(net, "old", "ssl:127.0.0.1:6653", "protocols=OpenFlow10")
    eventually(lambda: "new" in switches() and ("old", "openflow-version") in problems())
    assert "Traceback" not in controller.log.read_text()


def tls_under_ryu(net):
    prepare(net)
    make_certificates("controller", "switch")
    files = {
        "ctl-privkey": "controller.key",
        "ctl-cert": "controller.pem",
        "ca-certs": "switch.pem",
    }
    options = [f"--{option}={SCRATCH / name}" for option, name in files.items()]
    command = str(RYU_MANAGER), "--ofp-listen-host=127.0.0.1", *options, "stplab.controller.app"
    ryu = daemons.Daemon("ryu", *command)
    ryu.wait_for(lambda: listening() == [6633, 6653])
    socket.create_connection(("127.0.0.1", 6653)).close()
    line_about(ryu, "began no TLS handshake")
    set_ssl("switch", "controller")
    connect(net, "old", "ssl:127.0.0.1:6653", "protocols=OpenFlow10")
    connect(net, "loose", "ssl:127.0.0.1:6653", "fail_mode=standalone")
    eventually(lambda: set(problems()) == {("old", "openflow-version"), ("loose", "standalone")})
    assert "Traceback" not in ryu.log.read_text()


def test_tls_and_problems_under_real_ryu():
    if not RYU_MANAGER.exists():
        lacking("Python 3.8 or 3.9, for Ryu itself")
    run_live(tls_under_ryu, EMPTY_LAB, speed=1)


@live(EMPTY_LAB, speed=1)
def test_a_peer_that_speaks_tls_or_no_openflow_to_a_plain_controller_is_explained(net):
    prepare(net)
    make_certificates("switch")
    controller = started_controller()
    set_ssl("switch", "switch")
    connect(net, "br0", "ssl:127.0.0.1:6653")
    assert "--tls KEY CERT CA" in line_about(controller, "it speaks TLS")
    with socket.create_connection(("127.0.0.1", 6653)) as browser:
        browser.sendall(b"GET / HTTP/1.1\r\n\r\n")
        line_about(controller, "does not speak OpenFlow")
    assert "Traceback" not in controller.log.read_text()
