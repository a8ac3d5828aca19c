import os
import re
import signal
import textwrap
import time
from dataclasses import replace

import pytest

from stplab.controller.bridges.link_checks import NO_LIVENESS, Liveness
from stplab.experiments import run_lab
from stplab.experiments.backends.live import daemons
from stplab.experiments.campaigns.bench.failover_trial import kill_controller
from stplab.topologies import load_lab

from live import eventually, live
from scenario import lab_of, triangle_text

TRUNKS = triangle_text(
    every="set vlan 10",
    d1="set trunk 1/1,2/1 on;set spantree root 10",
    d2="set trunk 1/1,2/1 on;set vlan 10 3/1",
    a="set trunk 2/1-2 on;set vlan 10 3/1",
    extra="mode: rstp\nprotection: true\nbfd: 100ms",
)


@live(TRUNKS, speed=2)
def test_full_tagged_frames_take_the_detour_with_the_controller_dead(net):
    net.settle().network.introduce(["C", "S"])
    for vlan in range(1, 8):  # these are the labels of the triangle's detours
        forged = b"\x81\x00" + (1 << 13 | vlan).to_bytes(2, "big")
        assert net.send("C", tags=forged) == net.send("C", tags=b"\x81\x00\0\0" + forged) == {}
    net.network.order_controller("kill")
    for fault, repair, end in [
        ("down", "up", "A:2/1"),
        ("down", "up", "D1:1/1"),
        ("one-way", "mend", "D1:2/1"),
    ]:
        net.fault(fault, end)
        eventually(lambda: net.send("S", "C") and net.send("C", "S"), seconds=5)
        assert net.send("C", size=1500) == net.send("C", "S", size=1500) == {"S": 1}
        assert net.send("S", size=1500) == {"C": 1}
        net.fault(repair, end).network.introduce([])
    net.fault("down", "A:2/1").fault("down", "D1:1/1")
    assert net.send("C").get("S", 0) <= 1


def raise_false_alarm(net):
    """That of a stalled switch, made to last."""
    daemons.run("ovs-appctl", "bfd/set-forwarding", "false")
    eventually(lambda: net.ofctl("show", "A").count("LIVE") == 1)


@live(TRUNKS.replace("100ms", "10ms"), speed=1)
def test_frames_pass_once_while_bfd_takes_every_link_for_dead(net):
    net.settle().network.introduce(["C", "S"])
    raise_false_alarm(net)
    assert daemons.run("ovs-appctl", "bfd/show").count("Forwarding: false") == 6
    assert net.send("C") == net.send("C", "S") == {"S": 1}
    assert net.send("S") == net.send("S", "C") == {"C": 1}


@live(TRUNKS.replace("100ms", "10ms"), speed=1)
def test_a_false_alarm_sends_no_frame_toward_a_link_that_was_cut(net):
    net.settle().network.introduce(["C", "S"])
    net.fault("down", "A:2/1").settle()
    raise_false_alarm(net)
    assert net.send("C") == net.send("C", "S") == {"S": 1}
    assert net.send("S") == net.send("S", "C") == {"C": 1}


@live(TRUNKS.replace("100ms", "10ms"), speed=1)
def test_a_bfd_flap_causes_no_loop_and_no_lasting_outage(net):
    net.settle().network.introduce(["C", "S"])
    switch_daemon = net.network.open_vswitch.process.pid
    os.kill(switch_daemon, signal.SIGSTOP), time.sleep(0.3), os.kill(switch_daemon, signal.SIGCONT)
    assert eventually(lambda: net.send("C"), seconds=8) == {"S": 1}


@live(TRUNKS.replace("100ms", "200ms"), speed=2)
def test_a_trial_waits_until_bfd_has_left_its_slow_start(net):
    net.settle()
    for _ in range(4):
        net.fault("silence", "A:2/1")
        eventually(lambda: len(net.testbed.link_checks.unsettled()) == 2)
        net.fault("mend", "A:2/1").network.introduce([])
        assert "1000ms" not in daemons.run("ovs-appctl", "bfd/show")


@live(triangle_text(extra="mode: rstp"), speed=1)
def test_the_benchmarks_dead_controller_leaves_its_stations_behind(net):
    kill_controller(net.settle().network, None)
    assert all(net.vlan(switch)["stations"] == 2 for switch in net.lab.switches)


@pytest.mark.parametrize("mode", ["stp", "rstp"])
def test_hand_over_and_hand_back(mode):
    lab = load_lab("uplinkfast", mode=mode, protect=True)
    (trial,) = run_lab(replace(lab, liveness=NO_LIVENESS, duration=None), speed=10)["trials"]
    assert all(probe["outage_s"] < 5 and not probe["duplicates"] for probe in trial["probes"])
    assert sum("HANDOVER" in entry.get("log", "") for entry in trial["timeline"]) >= 2


CFM = TRUNKS.replace("bfd: 100ms", "liveness: 30ms")


def is_live(net, end):
    switch, _, name = end.partition(":")
    number = next(port.number for port in net.lab.switches[switch].ports if port.name == name)
    state = re.search(
        rf"^ {number}\(.*?state: +(\S+)", net.ofctl("dump-ports-desc", switch), re.S | re.M
    )
    return state[1] == "LIVE"


@live(CFM, speed=1)
def test_cfm_takes_both_ends_of_a_one_way_fault_to_the_detour(net):
    net.settle().network.introduce(["C", "S"])
    net.network.order_controller("kill")
    for end in ("A:2/1", "D1:2/1"):
        net.fault("one-way", end)
        eventually(lambda: not is_live(net, "A:2/1") and not is_live(net, "D1:2/1"))
        assert net.send("C", "S") == {"S": 1} and net.send("S", "C") == {"C": 1}
        net.fault("mend", end)
        eventually(lambda: is_live(net, "A:2/1") and is_live(net, "D1:2/1"))


@live(load_lab("torus,3,3", mode="stp", protect=True), speed=5)
def test_a_dead_root_is_repaired_before_the_protocol_opens_a_port(net):
    net.settle().network.introduce(list(net.lab.hosts))
    net.fault("power-off", "s1x1")
    eventually(
        lambda: any("%PROTECT-4-REPAIR" in n.get("log", "") for n in net.network.take_notices())
    )
    eventually(lambda: net.send("h2", "h4").get("h4") == 1)
    eventually(lambda: net.send("h2") == {f"h{n}": 1 for n in range(3, 10)})
    assert any(
        port.get("frozen") and port["state"] != "forwarding"
        for name in net.lab.switches
        for port in net.vlan(name)["ports"].values()
    )


@live(
    replace(load_lab("mesh,5", mode="stp", protect=True), liveness=Liveness("cfm", 0.03)), speed=10
)
def test_a_switch_that_hangs_is_found_by_liveness(net):
    net.settle().network.introduce(list(net.lab.hosts))
    daemons.run("ovs-vsctl", "set-controller", net.bridge("s1"), "tcp:127.0.0.1:1")
    eventually(lambda: "s1" not in net.network.status()["switches"])
    assert net.send("h1") == {f"h{n}": 1 for n in range(2, 6)}
    for other in ("s2", "s3", "s4", "s5"):
        net.fault("silence", ["s1", other])
    eventually(lambda: net.send("h2") == {f"h{n}": 1 for n in range(3, 6)})
    assert net.send("h5", "h3").get("h3") == 1


@pytest.mark.parametrize("flow_cache", [False, True])
def test_planned_changes_lose_nothing(flow_cache):
    events = """
        probes: [{from: C, to: S, interval: 4ms}, {from: S, to: C, kind: broadcast, interval: 4ms}]
        events:
          - {at: 1, down: "A:2/1"}
          - {at: 6, up: "A:2/1"}
          - {at: 11, switch: A, do: set port disable 2/1}
          - {at: 16, switch: A, do: set port enable 2/1}
          - {at: 21, switch: A, do: set spantree priority 0 10}
          - {at: 26, controller: kill}
          - {at: 27, down: "A:2/2"}
          - {at: 29, controller: start}
    """
    lab = lab_of(CFM.replace("30ms", "0") + textwrap.dedent(events))
    (trial,) = run_lab(lab, speed=2, flow_cache=flow_cache)["trials"]
    planned = [event for event in trial["events"] if event["action"] != "down"]
    assert {probe["lost"] for event in planned for probe in event["probes"]} == {0}
    assert {probe["duplicates"] for probe in trial["probes"]} == {0} and not trial["loops"]
    assert sum(entry.get("step") == "overlay" for entry in trial["protection"]) >= 6
