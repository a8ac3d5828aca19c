import pytest
from pytest import approx

from stplab.controller.console.errors import CommandError
from stplab.controller.switch.effects import Barrier, SetBundle
from stplab.topologies import LabError

from judges import complaints, tshark, write_pcap
from scenario import Scenario


def bundle(left, right, more="enable", mode="rstp"):
    def config(channel):
        return {
            "config": [
                "interface range 1-2",
                f"channel-group 1 mode {channel}" if channel else "no shutdown",
                *more.split(";"),
            ]
        }

    lab = {"mode": mode, "switches": {"L": config(left), "R": config(right)}, "hosts": ["l", "r"]}
    return Scenario(str({**lab, "links": [["L", "R"], ["L", "R"], ["l", "L"], ["r", "R"]]}))


@pytest.mark.parametrize(
    ("left", "right", "bundles"),
    [
        ("on", "on", True),
        ("desirable", "desirable", True),
        ("desirable", "auto", True),
        ("auto", "auto", False),
        ("active", "active", True),
        ("active", "passive", True),
        ("passive", "passive", False),
        ("active", "desirable", False),
        ("desirable", "", False),
        ("active", "", False),
    ],
)
def test_which_modes_bundle(left, right, bundles, tmp_path):
    net = bundle(left, right).settle().wait(200)
    assert net.vlan("R")["root_port"] == ("Po1" if bundles else "1")
    assert net.vlan("R")["root_cost"] == (12 if bundles else 19)
    assert net.broadcast("l") == {"r": 1}
    capture = write_pcap(
        tmp_path / "sent.pcap", [data for end in ("L:2", "R:2") for _, data in net.frames(end)]
    )
    assert complaints(capture) == []
    assert len(tshark(capture, "eth.src", only="pagp || lacp")) < 60


@pytest.mark.parametrize("channel", ["on", "desirable", "active"])
@pytest.mark.parametrize("mode", ["stp", "rstp"])
def test_losing_a_member_keeps_the_port_up(channel, mode):
    net = bundle(channel, channel, mode=mode).settle()
    changes = net.vlan("L")["topology_changes"]
    assert net.fault("down", "L:1").wait(0.01).port("R:Po1")["members"] == ["2"]
    assert (net.wait(30).port("R:Po1")["cost"], net.reaches("l", "r")) == (19, True)
    assert net.fault("up", "L:1").wait(2).port("R:Po1")["members"] == ["1", "2"]
    assert net.vlan("L")["topology_changes"] == changes


@pytest.mark.parametrize(("channel", "timeout"), [("active", 90), ("desirable", 105)])
def test_a_silent_member_leaves_when_its_partner_times_out(channel, timeout):
    net = bundle(channel, channel).settle().fault("silence", "L:2")
    assert net.wait(timeout - 31).port("L:Po1")["members"] == ["1", "2"]
    assert net.wait(32).port("L:Po1")["members"] == ["1"]


def test_members_that_lead_to_different_switches_do_not_bundle():
    config = {"config": "set port lacp-channel 1-2 mode active"}
    net = Scenario(
        str(
            {
                "mode": "rstp",
                "switches": dict.fromkeys("ABC", config),
                "links": [["A", "B"], ["A", "C"]],
            }
        )
    )
    assert (net.settle().port("A:Po1")["members"], net.state("A:2")) == (["1"], "forwarding")


def test_non_silent_mode_never_stands_alone():
    net = bundle("desirable non-silent", "").wait(100)
    assert "hides it" in net.port("L:1")["reason"]


def test_a_silent_partner_hides_the_port_for_18_seconds():
    assert bundle("auto", "", mode="stp").seconds_until("L:1", "listening") == approx(18, abs=0.1)


def test_a_port_channel_passes_its_settings_to_its_members():
    net = bundle(
        "active", "active", "vlan 7;interface Po1;switchport mode trunk;spanning-tree cost 5"
    ).settle()
    assert (net.vlan("R", 7)["root_port"], net.vlan("R", 7)["root_cost"]) == ("Po1", 5)
    net.do("L", "interface port-channel 1;shutdown")
    assert net.wait(1).state("R:1") == "disabled"


@pytest.mark.parametrize(
    ("command", "what"),
    [
        ("switchport access vlan 7", "VLAN"),
        ("switchport mode trunk", "trunking mode"),
        ("speed 10", "speed"),
        ("channel-group 1 mode on", "protocol"),
    ],
)
def test_mismatched_members_are_refused_and_nothing_changes(command, what):
    with pytest.raises(LabError, match=f"differ in {what}"):
        bundle("active", "active", f"interface 2;{command}")
    net = bundle("active", "active").settle()
    before = net.switch("L").settings.copy()
    with pytest.raises(CommandError, match=f"differ in {what}"):
        net.do("L", f"interface 2;{command}")
    assert net.switch("L").settings == before


def test_a_barrier_follows_the_removal_of_a_member_that_still_has_its_link():
    net = bundle("active", "active").settle()
    net.effects.clear()
    net.do("L", "interface 2;no channel-group")
    kinds = [type(effect) for _, name, effect in net.effects if name == "L"]
    assert Barrier in kinds[kinds.index(SetBundle) :]
