"""Bridges that a user made, with `stplab controller`."""

import socket
import time

import pytest
from mininet.topo import LinearTopo, Topo

from stplab.controller.openflow.reconciliation.reconciler import CHECK_PERIOD
from stplab.controller.wire.ethernet import BROADCAST, IEEE_BRIDGES, build_frame
from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import SCRATCH, network_of

from command_line import stplab, stplab_json
from live import TEST_TYPE, eventually, live, run_live
from own_network import EMPTY_LAB, mininet, prepare, start_controller, switches

ONE_SWITCH = """
    mode: rstp
    switches: {A: {config: [spanning-tree portfast default]}}
    hosts: [a, b]
    links: [[a, A], [b, A]]
"""


def vsctl(text):
    return daemons.run("ovs-vsctl", *text.split())


def problems():
    status = stplab_json("status")
    assert not (status["ready"] and status["problems"])
    return {
        (problem["switch"], problem["kind"]): problem["message"] for problem in status["problems"]
    }


def start_without_database(*arguments):
    """As on another machine, where only OpenFlow tells of a bridge."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OVS_RUNDIR", str(SCRATCH / "elsewhere"))
        controller = start_controller(*arguments)
    controller.wait_for((SCRATCH / "user.sock").exists)
    return controller


@live(EMPTY_LAB, speed=1)
def test_two_bridges_with_one_datapath_id_are_a_problem_until_either_is_changed(net):
    prepare(net)
    start_without_database()
    topo = Topo()
    for number, name in enumerate(("s1", "t1"), start=1):
        topo.addLink(topo.addHost(f"h{number}"), topo.addSwitch(name))
    topo.addLink("s1", "t1")
    pair = mininet(net, topo)
    [((left_out, kind), message)] = eventually(problems).items()
    [served] = switches()
    assert {served, left_out} == {"s1", "t1"} and kind == "duplicate-dpid"
    assert "s1" in message and "t1" in message and "0000000000000001" in message

    vsctl(f"set bridge {served} other-config:datapath-id=0000000000000002")
    eventually(lambda: not problems() and len(switches()) == 2)
    stplab("wait", "--timeout", 60)
    assert pair.pingAll(timeout=2) == 0

    vsctl(f"set bridge {served} other-config:datapath-id=0000000000000001")
    assert list(eventually(problems)) == [(served, "duplicate-dpid")]
    vsctl(f"set bridge {served} other-config:datapath-id=0000000000000003")
    eventually(lambda: not problems() and len(switches()) == 2)
    stplab("wait", "--timeout", 60)
    assert pair.pingAll(timeout=2) == 0


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_own_stp_and_in_band_control_are_seen_over_openflow_alone(net):
    prepare(net)
    controller = start_without_database("--record", SCRATCH / "inputs")
    line = mininet(net, LinearTopo(3))
    stplab("wait", "--timeout", 60)
    vsctl("set bridge s1 stp_enable=true -- set bridge s2 rstp_enable=true")
    vsctl("set bridge s3 other-config:disable-in-band=false")
    expected = {("s1", "own-stp"), ("s2", "own-stp"), ("s3", "in-band")}
    eventually(lambda: set(problems()) == expected)
    eventually(lambda: "Discarding" not in daemons.run("ovs-appctl", "rstp/show"))
    time.sleep(CHECK_PERIOD + 1)  # another check, now that its ports forward
    assert "is over" not in (text := controller.log.read_text()), text
    for message in problems().values():
        daemons.run(*message.split("Turn it off: ")[1].split())
    eventually(lambda: not problems())
    stplab("wait", "--timeout", 60)
    assert line.pingAll(timeout=2) == 0
    assert "led to the same decisions" in stplab("replay", SCRATCH / "inputs").stdout


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_a_bridges_own_port_is_a_host_port_once_it_is_up(net):
    prepare(net)
    controller = start_without_database()
    line = mininet(net, LinearTopo(2))
    stplab("wait", "--timeout", 60)

    def ports():
        return switches()["s1"]["vlans"]["1"]["ports"]

    def answers():
        return " 0% packet loss" in line["h2"].cmd("ping -c 1 -W 1 10.0.0.100")

    assert list(ports()) == ["s1-eth1", "s1-eth2"]
    # Outside Mininet a bridge takes the address of one of its ports.
    vsctl(f"set bridge s1 other-config:hwaddr={line['s1'].intf('s1-eth2').MAC()}")
    daemons.run("ip", "address", "add", "10.0.0.100/8", "dev", "s1")
    daemons.run("ip", "link", "set", "s1", "up")
    eventually(lambda: "s1" in ports()), stplab("wait", "--timeout", 60)
    assert ports()["s1"]["edge"] and answers()
    assert "actions=LOCAL" in daemons.run("ovs-ofctl", "-OOpenFlow13", "dump-flows", "s1")

    stplab("exec", "s1", "set port disable s1")
    eventually(lambda: "UP" not in daemons.run("ip", "-brief", "link", "show", "s1"))
    assert ports()["s1"]["reason"] == "it is shut down"
    for command in ("set port enable s1", "show spantree"):
        controller.process.kill(), controller.process.wait()
        controller = start_without_database()
        eventually(lambda: stplab("wait", "--timeout", 60) and len(switches()) == 2)
        stplab("exec", "s1", command)
        eventually(answers), stplab("wait", "--timeout", 60), time.sleep(0.5)
    text = controller.log.read_text()
    assert text.count("its tables are taken up") == 4 and "problem" not in text


def logged(net, text):
    return [line for line in net.network.controller.log.read_text().splitlines() if text in line]


@live(ONE_SWITCH, speed=4)
def test_tagged_frames_on_an_access_port_get_one_line_whose_remedy_works(net):
    tag = b"\x81\x00\x00\x0a"
    assert net.settle().send("b", tags=b"\x81\x00\xa0\x00") == {"a": 1}
    for _ in range(2):
        assert net.send("a", tags=tag) == {}
        time.sleep(CHECK_PERIOD + 1)
    [line] = eventually(lambda: logged(net, "tagged frames"))
    assert "A: port 1 drops" in line
    net.do("A", ";".join(line.replace("vlan N", "vlan 10").split('"')[1::2]) + ";set vlan 10 2")
    assert net.settle().send("a", tags=tag) == {"b": 1}


@live(ONE_SWITCH, speed=1)
def test_the_log_says_once_which_port_reached_which_limit(net):
    net.settle()
    sources = iter(range(0x0A00_0000_0000, 0x0B00_0000_0000))

    def flood(host, frame, limit):
        def sent_enough():
            for _ in range(200):
                net.taps[host].send(frame())
            return logged(net, limit)

        eventually(sent_enough, seconds=90)

    def from_a_new_station():
        return build_frame(BROADCAST, next(sources), b"", ethertype=TEST_TYPE)

    flood("a", lambda: build_frame(IEEE_BRIDGES, 2, b"no BPDU"), "protocol frames a second")
    flood("b", from_a_new_station, "new source addresses")
    flood("b", from_a_new_station, "the table is full")
    lines = logged(net, "A: port ")
    assert [line.split("A: port ")[1][0] for line in lines] == ["1", "2", "2"]
    assert not logged(net, "problem")


def cross_patch_ports(net):
    prepare(net)
    start_without_database()
    topo = Topo()
    for number in (1, 2, 3):
        topo.addLink(topo.addHost(f"h{number}"), topo.addSwitch(f"s{number}"), port2=9)
    ring = mininet(net, topo)
    for one, other in ("12", "23", "31"):
        for near, far in (one + other, other + one):
            patch = f"type=patch options:peer=p{far}{near} ofport_request={far}"
            vsctl(f"add-port s{near} p{near}{far} -- set interface p{near}{far} {patch}")
    eventually(lambda: str(switches()).count("'alternate'") == 1), stplab("wait", "--timeout", 60)
    # So that the host's port opens last, and a flood reaches it after the patch ports.
    for switch in ring.switches:
        stplab("exec", switch.name, "set port disable 9")
        stplab("exec", switch.name, "set port enable 9")
    eventually(lambda: ring.pingAll(timeout=1) == 0)

    taps = {host.name: tap_of(host) for host in ring.hosts}
    for switch in ring.switches:  # meters as a flood of new addresses leaves them
        starved = "meter=21332,pktps,burst,band=type=drop,rate=1,burst_size=1"
        daemons.run("ovs-ofctl", "-OOpenFlow13", "mod-meter", switch.name, starved)
    for source in range(0x0A00_0000_0000, 0x0A00_0000_0000 + 50):
        taps["h2"].send(build_frame(BROADCAST, source, b"crossing", ethertype=TEST_TYPE))
    time.sleep(1)
    assert [len(net.heard(taps[host])) for host in ("h1", "h3")] == [50, 50]
    assert switches()["s2"]["vlans"]["1"]["stations"] < 50


def tap_of(host):
    with network_of(host.pid):
        tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    tap.bind((host.intf().name, TEST_TYPE))
    return tap


@pytest.mark.parametrize("flow_cache", [False, True])
def test_no_meter_drops_a_frame_that_crosses_a_patch_port(flow_cache):
    run_live(cross_patch_ports, EMPTY_LAB, speed=1, flow_cache=flow_cache)
