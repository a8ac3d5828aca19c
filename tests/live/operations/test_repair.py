"""Somebody else changes the tables."""

import re
import time

from stplab.controller.wire.ethernet import BROADCAST, build_frame, format_mac
from stplab.experiments.backends.live import daemons

from live import TEST_TYPE, eventually, live
from scenario import triangle_text

RAPID = triangle_text(extra="mode: rstp")
# A's uplink to D1 is a bundle, and the other links have detours.
EVERY_KIND_OF_RULE = """
    mode: rstp
    protection: true
    bfd: 1s
    switches:
      D1: {config: [set spantree root 1, interface range 1-2, channel-group 1 mode on]}
      A: {config: [interface range 1-2, channel-group 1 mode on, set spantree portfast 5 enable]}
      D2: {config: [set spantree portfast 4 enable]}
      D3:
    hosts: [C, S]
    links: [[A, D1], [A, D1], [A, D2], [D1, D2], [A, D3], [D2, D3], [C, A], [S, D2]]
"""


def tables(net, switch="A"):
    """All but the stations."""
    rules = net.ofctl("dump-flows", switch, "cookie=0/0x20000000000", "--no-stats")
    groups, meters = net.ofctl("dump-groups", switch), net.ofctl("dump-meters", switch)
    return sorted(line for line in (rules + groups + meters).splitlines() if "xid=" not in line)


def in_any_order(lines):
    """A flood rule's outputs and cookie follow the order in which its ports opened."""
    return {
        " ".join(sorted(re.split("[ ,]|actions=", re.sub(r"cookie=\w+", "", line))))
        for line in lines
    }


def problems(net):
    return {(p["switch"], p["kind"]): p["message"] for p in net.network.status()["problems"]}


def log(net):
    return net.network.controller.log.read_text()


def tamper_and_await_repair(net, *command):
    """Broadcasts cross all the while. The ten seconds are the promise, with a check every four."""
    before, repairs = tables(net), log(net).count("(tables) is over")
    net.ofctl(command[0], "A", *command[1:])

    def repaired():
        assert net.send("S").get("C", 0) <= 1
        return log(net).count("(tables) is over") > repairs

    eventually(repaired, seconds=10)
    assert tables(net) == before, command


@live(EVERY_KIND_OF_RULE, speed=1, flow_cache=True)
def test_whatever_is_deleted_or_altered_is_put_back_with_no_loop(net):
    net.settle().network.introduce(["C", "S"])
    assert "problem" not in log(net) and sum("type=" in line for line in tables(net)) > 3
    for command in [
        ["del-flows"],
        ["del-groups"],
        ["del-meters"],
        ["del-flows", "table=1,in_port=5"],
        ["mod-flows", "table=3,actions=drop"],
        ["mod-group", "group_id=65537,type=select,bucket=output:5"],
        ["mod-meter", "meter=1,pktps,band=type=drop,rate=1"],
        [
            "mod-flows",
            "table=2,dl_dst=" + format_mac(net.lab.hosts["S"].mac) + ",actions=drop",
        ],
    ]:
        tamper_and_await_repair(net, *command)
        eventually(net.network.is_ready)
        assert net.send("C") == net.send("C", "S") == {"S": 1} and net.send("S", "C") == {"C": 1}
    assert "refused" not in log(net) and "Traceback" not in log(net)


@live(RAPID, speed=1)
def test_foreign_rules_are_deleted_only_if_they_could_forward_and_never_in_silence(net):
    net.settle()
    harmless = "priority=0,actions=controller", "priority=65535,dl_type=0x88cc,actions=controller"
    for rule in (*harmless, "table=9,actions=normal"):
        net.ofctl("add-flow", "A", rule)
    eventually(lambda: "is left in place" in log(net), seconds=10)
    assert "eth_type=0x88cc actions=CONTROLLER" in log(net) and net.network.is_ready()

    tamper_and_await_repair(net, "add-flow", "cookie=7,tcp,tp_dst=80,actions=normal")
    assert re.search(r"A: a rule that is not ours is deleted.*cookie=0x7,table=0.*NORMAL", log(net))

    net.ofctl("add-flow", "A", "actions=drop")
    message = eventually(lambda: problems(net), seconds=10)["A", "foreign-rule"]
    assert not net.network.is_ready()
    daemons.run(*message.split("Delete it: ")[1].split())
    eventually(lambda: not problems(net), seconds=10)
    assert net.settle().send("C") == {"S": 1} and log(net).count("0x88cc") == 1


@live(RAPID, speed=1)
def test_stations_too_many_to_read_are_counted(net):
    net.settle()
    for source in range(0x0A00_0000_0000, 0x0A00_0000_0000 + 90):
        net.taps["C"].send(build_frame(BROADCAST, source, b"", ethertype=TEST_TYPE))
        time.sleep(0.005)
    eventually(lambda: net.vlan("A")["stations"] >= 90)
    tamper_and_await_repair(net, "add-flow", "table=2,arp,actions=flood")
    tamper_and_await_repair(net, "del-flows", "table=2,dl_dst=0a:00:00:00:00:07")
    assert net.vlan("A")["stations"] < 90


@live(EVERY_KIND_OF_RULE, speed=4)
def test_our_own_changes_raise_no_alarm(net):
    net.settle()
    until = time.monotonic() + 13
    while time.monotonic() < until:
        for end in ("A:1", "A:3", "D1:3"):
            net.fault("down", end).send("C"), net.fault("up", end).send("S")
    assert net.settle().send("C") == {"S": 1} and "problem" not in log(net)


@live(EVERY_KIND_OF_RULE, speed=2)
def test_a_restart_ends_with_exactly_the_tables_that_it_believes_in(net):
    before = tables(net.settle())
    leftovers = [
        ("add-group", "group_id=9,type=ff,bucket=watch_port:9,output:9"),
        ("add-group", "group_id=65539,type=select,bucket=watch_port:3,output:3"),
        ("add-flow", "cookie=0x5354000000000000,priority=2000,in_port=3,dl_vlan=99,actions=4"),
        ("add-flow", "cookie=0x5354000000000000,table=3,priority=3000,metadata=0x5001,actions=3,4"),
    ]
    theirs = "group_id=77,type=all,bucket=actions=output:1"
    net.ofctl("add-group", "A", theirs)
    for start in ("its tables are taken up", "starting cold"):
        net.wait(1).network.order_controller("kill")
        for command, text in leftovers:
            net.ofctl(command, "A", text)
        if start == "starting cold":
            net.ofctl("del-flows", "A", "table=1,in_port=5")
        known = len(log(net))
        net.network.order_controller("start")
        differences = in_any_order(tables(net.settle())) ^ in_any_order([*before, f" {theirs}"])
        assert not differences, "\n".join(sorted(differences))
        assert re.search(f"A .*{start}", log(net)[known:]) and "problem" not in log(net)
