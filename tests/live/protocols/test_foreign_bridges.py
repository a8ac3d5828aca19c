"""Our bridges among the kernel's and Open vSwitch's own, at the shortest timers that they allow."""

import pytest

from stplab.controller.wire.bpdu import TcnBpdu
from stplab.controller.wire.ethernet import IEEE_BRIDGES, parse_frame
from stplab.controller.wire.tree_frames import decode_tree_frame
from stplab.experiments.review.prediction import converged_network

from live import eventually, live, run_live
from scenario import triangle_text

QUICK = "set spantree maxage 6;set spantree fwddelay 4"


def mixed(mode, engines, **configs):
    text = triangle_text(every=QUICK, extra=f"mode: {mode}", **configs)
    for name, engine in zip(("D1", "D2", "A"), engines.split()):
        text = text.replace(f"  {name}: {{", f"  {name}: {{engine: {engine}, ")
    return text


def trees(status):
    return {
        name: (
            tree["root_id"],
            tree["root_cost"],
            tree["root_port"],
            {p: (s["role"], s["state"]) for p, s in tree["ports"].items()},
        )
        for name, switch in status["switches"].items()
        for tree in switch["vlans"].values()
    }


def bpdus(net, tap):
    frames = map(parse_frame, net.heard(tap))
    return [
        decode_tree_frame(frame).message for frame in frames if frame.destination == IEEE_BRIDGES
    ]


def agree_on_the_tree_and_on_a_change(net):
    predicted = trees(converged_network(net.lab).status())
    assert trees(net.settle().network.status()) == predicted
    assert net.send("C") == {"S": 1}
    towards_root = net.tap("D2", 1)
    net.fault("down", "A:2/1")
    eventually(lambda: net.send("S") == {"C": 1})
    net.wait(5)
    seen = bpdus(net, towards_root)
    assert any(getattr(bpdu, "topology_change", False) for bpdu in seen)
    assert not any(isinstance(bpdu, TcnBpdu) for bpdu in bpdus(net.wait(2.5), towards_root))


@pytest.mark.parametrize(
    ("mode", "engines"),
    [
        ("stp", "stplab linux ovs"),
        ("stp", "ovs stplab linux"),
        ("stp", "linux ovs stplab"),
        ("rstp", "linux stplab ovs"),
    ],
)
def test_ours_as_root_in_the_middle_and_as_leaf(mode, engines):
    run_live(agree_on_the_tree_and_on_a_change, mixed(mode, engines), speed=1)


def shake_hands(net):
    assert trees(net.settle().network.status()) == trees(converged_network(net.lab).status())
    net.fault("down", "D1:1/1")
    eventually(lambda: net.send("C") == {"S": 1}, seconds=10)
    net.fault("up", "D1:1/1")
    eventually(lambda: net.state("D1:1/1") == "forwarding", seconds=10)


@pytest.mark.parametrize("engines", ["stplab ovs ovs", "ovs stplab ovs", "ovs ovs stplab"])
def test_rapid_handshakes_with_open_vswitch_beat_the_timers(engines):
    run_live(
        shake_hands,
        mixed("rstp", engines).replace("'set spantree fwddelay 4'", "'set spantree maxage 20'"),
        speed=1,
    )


@live(mixed("rstp", "stplab stplab linux"), speed=1)
def test_ports_toward_linux_fall_back_and_the_rest_stay_rapid(net):
    net.settle()
    assert [net.port(end).get("peer") for end in ("D1:2/1", "D2:2/1", "D1:1/1")] == [
        "stp",
        "stp",
        None,
    ]
    assert net.state("A:2/2") == "blocking"


@live(mixed("stp", "linux linux stplab", a="set spantree uplinkfast enable"), speed=1)
def test_station_updates_repair_a_linux_bridges_table(net):
    def entry():
        return net.testbed.nodes["D2"].cmd(
            "bridge fdb show br", net.bridge("D2"), "| grep 02:00:00:01:00:01"
        )

    net.settle().send("C")
    assert "s2-eth1" in entry()
    net.fault("down", "A:2/1").seconds_until("A:2/2", "forwarding")
    assert "s2-eth2" in eventually(lambda: "s2-eth1" not in entry() and entry())
