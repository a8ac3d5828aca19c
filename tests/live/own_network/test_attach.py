"""Bridges made by hand, with Open vSwitch's own defaults."""

import os
import subprocess
import urllib.request

from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import SCRATCH

from browser import chromium
from command_line import stplab, stplab_json
from live import eventually, live
from own_network import (
    EMPTY_LAB,
    add_bridge,
    add_cable,
    follow_remedy,
    prepare,
    problems,
    started_controller,
    switches,
    vsctl,
)
from web_view import address_in

ONE = "other-config:datapath-id=0000000000000001"


def triangle_by_hand(net):
    """Open vSwitch's own spanning tree keeps it from looping until it is attached."""
    add_bridge(net, "a", f"stp_enable=true {ONE}")
    add_bridge(net, "b", f"rstp_enable=true protocols=OpenFlow10,OpenFlow14 {ONE}")
    add_bridge(net, "c", "stp_enable=true")
    vsctl("set-controller c tcp:127.0.0.1:7000 ptcp:7001:127.0.0.1")
    for pair in ("ab", "bc", "ca"):
        add_cable(*pair)


def add_host(bridge, address):
    from mininet.node import Host

    host = Host(f"h{bridge}")
    daemons.run(*f"ip link add {bridge}-h type veth peer name eth0 netns {host.pid}".split())
    daemons.run("ip", "link", "set", "dev", f"{bridge}-h", "up")
    host.cmd(f"ip address add {address}/24 dev eth0; ip link set eth0 up")
    vsctl(f"add-port {bridge} {bridge}-h")
    return host


def hidden_rules(bridge):
    return daemons.run("ovs-appctl", "bridge/dump-flows", bridge).count("NORMAL")


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_attached_bridges_form_a_tree_and_carry_traffic(net):
    prepare(net)
    triangle_by_hand(net)
    near, _ = add_host("b", "10.0.0.1"), add_host("c", "10.0.0.2")
    controller = started_controller()
    told = stplab("attach", "a", "b", "c").stdout.splitlines()
    assert {
        "a: set fail_mode to secure",
        "a: turn in-band control off",
        "a: turn Open vSwitch's own STP off",
        "b: turn Open vSwitch's own RSTP off",
        "b: allow OpenFlow 1.3 as well",
        "c: drop the controller tcp:127.0.0.1:7000",
        "c: connect to tcp:127.0.0.1:6653",
    } < set(told)
    assert [line[0] for line in told if "datapath ID" in line] == ["b"]
    stplab("wait", "--timeout", 60)
    ports = [p for s in switches().values() for p in s["vlans"]["1"]["ports"].values()]
    assert [port["role"] for port in ports].count("alternate") == 1
    answer = near.cmd("ping -c 3 -i 0.2 10.0.0.2")
    assert " 3 received" in answer and "DUP" not in answer
    assert vsctl("get bridge b protocols") == "[OpenFlow10, OpenFlow13, OpenFlow14]"
    assert vsctl("get-controller c").split() == ["ptcp:7001:127.0.0.1", "tcp:127.0.0.1:6653"]
    assert [hidden_rules(bridge) for bridge in "abc"] == [0, 0, 0]
    assert "problem with" not in controller.log.read_text()
    assert stplab("attach", "a", "b").stdout == "a: already set up\nb: already set up\n"


@live(EMPTY_LAB, speed=1, flow_cache=True)
def test_a_dry_run_changes_nothing_and_its_commands_set_up_protection(net):
    prepare(net)
    triangle_by_hand(net)
    near, _ = add_host("b", "10.0.0.1"), add_host("c", "10.0.0.2")
    started_controller("--protect")
    before = vsctl("get Open_vSwitch . next_cfg")
    dry = stplab("attach", "a", "b", "c", "--protect", "--dry-run")
    assert vsctl("get Open_vSwitch . next_cfg") == before and vsctl("get-fail-mode a") == ""
    assert "Taken for host ports: b-h, c-h." in dry.stderr
    subprocess.run(["sh", "-e"], input=dry.stdout, text=True, check=True)
    again = stplab("attach", "a", "b", "c", "--protect", "--dry-run")
    assert again.stdout == "# nothing to change\n"
    watched = vsctl(
        "--bare --columns=name find interface other_config:cfm_interval=30 mtu=1508"
    ).split()
    assert sorted(watched) == ["a-b", "a-c", "b-a", "b-c", "c-a", "c-b"]
    stplab("wait", "--timeout", 60)
    links = stplab_json("status")["protection"]["links"]
    assert [link["protected"] for link in links] == [True] * 3
    eventually(lambda: " 1 received" in near.cmd("ping -c 1 -W 1 -s 1472 10.0.0.2"))
    assert "b-h: run CFM every 30 ms" in stplab("attach", "b", "--protect", "--link", "b-h").stdout


@live(EMPTY_LAB, speed=1)
def test_links_that_run_bfd_keep_it_and_new_links_follow_them(net):
    prepare(net)
    triangle_by_hand(net)
    for name in ("a-b", "b-a"):
        vsctl(f"set interface {name} bfd:enable=true bfd:min_tx=10 bfd:min_rx=10")
    told = stplab("attach", "a", "b", "c", "--protect").stdout
    assert told.count("run BFD every 10 ms") == 4 and "CFM" not in told


@live(EMPTY_LAB, speed=1)
def test_a_later_bridge_gives_way_and_odd_names_stay_text(net):
    prepare(net)
    add_bridge(net, "first", ONE)
    add_bridge(net, "'x;y$z'", ONE)
    stplab("attach", "first", "--to", "localhost:6633")
    standby = "--to", "127.0.0.1:6653", "--to", "ssl:[::1]"
    script = stplab("attach", "x;y$z", *standby, "--dry-run").stdout
    subprocess.run(["sh", "-e"], input=script, text=True, check=True)
    assert vsctl("get-controller 'x;y$z'").split() == ["ssl:[::1]:6653", "tcp:127.0.0.1:6653"]
    assert vsctl("get bridge first datapath_id") == '"0000000000000001"'
    assert vsctl("get bridge 'x;y$z' datapath_id").startswith('"000002')


@live(EMPTY_LAB, speed=1)
def test_attach_refuses_what_it_cannot_do_and_then_changes_nothing(net):
    prepare(net)
    add_bridge(net, "br0")
    assert 'did you mean "br0"' in stplab("attach", "br0", "br00", status=2).stderr
    assert "like 127.0.0.1:6653" in stplab("attach", "br0", "--to", "nowhere", status=2).stderr
    assert "add --protect" in stplab("attach", "br0", "--link", "eth0", status=2).stderr
    assert "eth0" in stplab("attach", "br0", "--protect", "--link", "eth0", status=2).stderr
    daemons.run("sh", "-c", "ip address add 10.9.0.1/24 dev br0 && ip link set br0 up")
    assert "through br0" in stplab("attach", "br0", "--to", "10.9.0.2:6653", status=2).stderr
    assert vsctl("get-fail-mode br0") == vsctl("get-controller br0") == ""
    elsewhere = {**os.environ, "OVS_RUNDIR": str(SCRATCH / "none")}
    assert "Check that Open vSwitch runs" in stplab("attach", "br0", env=elsewhere, status=3).stderr


@live(EMPTY_LAB, speed=1)
def test_dangerous_settings_are_problems_everywhere_until_they_are_mended(net):
    prepare(net)
    controller = started_controller("--metrics", 9100, "--web")
    add_bridge(net, "br0", "rstp_enable=true")
    vsctl("set-controller br0 tcp:127.0.0.1:6653")
    expected = {("br0", kind) for kind in ("in-band", "standalone", "own-stp")}
    eventually(lambda: set(problems()) == expected)
    assert hidden_rules("br0") > 0
    messages = problems().values()
    status, waited = stplab("status").stdout, stplab("wait", status=1).stderr
    assert "not ready" in status

    def metrics():
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return direct.open("http://127.0.0.1:9100/metrics").read().decode().replace('\\"', '"')

    assert "stplab_problems 3.0" in metrics()
    with chromium() as page:
        page.open(address_in(controller.log.read_text()))
        page.until(lambda: page.text(".problems").count("Problem (br0)") == 3)
        for place in (status, waited, controller.log.read_text(), page.text(".problems")):
            assert all(message in place for message in messages)
        assert all(message in metrics() for message in messages)
        for message in messages:
            follow_remedy(message)
        stplab("wait", "--timeout", 60)
        page.until(lambda: page.text(".problems") == "")
        assert page.errors() == []
    assert "stplab_problems 0.0" in metrics() and "stplab_problem{" not in metrics()

    vsctl("set controller br0 connection_mode=out-of-band")
    vsctl("remove bridge br0 other_config disable-in-band -- set-fail-mode br0 standalone")
    eventually(lambda: set(problems()) == {("br0", "standalone")})
    assert hidden_rules("br0") == 0
    vsctl("del-br br0")
    eventually(lambda: problems() == {})


@live(EMPTY_LAB, speed=1)
def test_the_attach_that_a_problem_suggests_keeps_the_bridge_with_us(net):
    prepare(net)
    started_controller("--listen", "127.0.0.1:7000")
    for name in ("s1", "t1"):
        add_bridge(net, name, ONE)
        vsctl(f"set-controller {name} tcp:127.0.0.1:7000")
        eventually(lambda name=name: (name, "standalone") in problems())
    eventually(lambda: ("t1", "duplicate-dpid") in problems())
    told = problems()
    for name in ("t1", "s1"):
        subprocess.run(told[name, "standalone"].split('"')[1], shell=True, check=True)
    stplab("wait", "--timeout", 60)
    assert sorted(switches()) == ["s1", "t1"]


@live(EMPTY_LAB, speed=1)
def test_another_machines_bridge_is_not_judged_by_its_namesake_in_our_database(net):
    prepare(net)
    folder = SCRATCH / "other"
    folder.mkdir()
    daemons.run("ovsdb-tool", "create", f"{folder}/conf.db")
    options = f"--remote=punix:{folder}/db.sock", f"--unixctl={folder}/ctl"
    server = daemons.Daemon("other", "ovsdb-server", f"{folder}/conf.db", *options)
    server.wait_for((folder / "db.sock").exists)
    other = f"--db=unix:{folder}/db.sock --no-wait"
    vsctl(f"{other} init -- add-br s1 -- set bridge s1 datapath_id='\"0000000000000001\"'")
    os.environ["OVS_RUNDIR"] = str(folder)
    controller = started_controller()
    os.environ["OVS_RUNDIR"] = str(SCRATCH)
    add_bridge(net, "s1", ONE)
    stplab("attach", "s1")
    eventually(lambda: "cannot check the fail mode" in controller.log.read_text())
    assert "problem with" not in controller.log.read_text()
    address = vsctl("get interface s1 mac_in_use")
    vsctl(f"{other} set interface s1 mac_in_use='{address}'")
    eventually(lambda: set(problems()) == {("s1", "standalone")})
