import os
import signal
import time
from dataclasses import replace

import pytest

from stplab.controller.bridges.link_checks import NO_LIVENESS
from stplab.experiments import run_lab
from stplab.experiments.backends.live import daemons
from stplab.experiments.campaigns.bench.failover_trial import kill_controller
from stplab.topologies import load_lab

from live import eventually, live
from scenario import triangle_text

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
