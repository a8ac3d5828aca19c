import pytest
from pytest import approx

from stplab.controller.console.errors import CommandError
from stplab.controller.switch.effects import PortState, SetPortState, Tagging
from stplab.controller.wire.ethernet import CISCO_PVST, IEEE_BRIDGES, parse_frame
from stplab.controller.wire.station_update import STATION_UPDATE
from stplab.controller.wire.tree_frames import decode_tree_frame
from stplab.experiments import run_lab

from judges import complaints, tshark, write_pcap
from scenario import Scenario, lab_of, triangle, triangle_text

BOTH_MODES = pytest.mark.parametrize("mode", ["stp", "rstp"])
TRUNKS = {
    "every": "set vlan 10,20",
    "d1": "set trunk 1/1,2/1 on;set spantree root 10,20",
    "d2": "set trunk 1/1,2/1 on;set vlan 10 3/1",
    "a": "set trunk 2/1-2 on;set vlan 10 3/1",
}


def trunked(**more):
    return {
        key: ";".join(filter(None, [TRUNKS.get(key), more.get(key)])) for key in {*TRUNKS, *more}
    }


def pair(left, right, mode="stp"):
    """Two switches on one link, each with a host in VLANs 1 and 5."""
    common = [
        "set vlan 1 2",
        "set vlan 5 3",
        "spanning-tree portfast default",
        "interface 1",
        "spanning-tree portfast disable",
    ]
    switches = {
        "L": {"config": common + left.split(";")},
        "R": {"config": common + right.split(";")},
    }
    links = [["L", "R"], ["l1", "L"], ["l5", "L"], ["r1", "R"], ["r5", "R"]]
    return Scenario(
        str({"mode": mode, "switches": switches, "hosts": ["l1", "l5", "r1", "r5"], "links": links})
    )


TRUNK = "switchport mode trunk"


@pytest.mark.parametrize(
    ("config", "frames"),
    [
        ("switchport access vlan 5", {(IEEE_BRIDGES, None, None)}),
        (TRUNK, {(IEEE_BRIDGES, None, None), (CISCO_PVST, None, 1), (CISCO_PVST, 5, 5)}),
        (
            f"{TRUNK};switchport trunk native vlan 5",
            {(IEEE_BRIDGES, None, None), (CISCO_PVST, 1, 1), (CISCO_PVST, None, 5)},
        ),
        (f"{TRUNK};switchport trunk allowed vlan remove 1", {(CISCO_PVST, 5, 5)}),
    ],
)
@BOTH_MODES
def test_what_a_port_sends_each_hello(config, frames, mode, tmp_path):
    net = pair(config, config, mode).settle()
    sent = [data for _, data in net.frames("L:1")]
    parsed = [parse_frame(data) for data in sent]
    assert {(f.destination, f.tag, decode_tree_frame(f).origin_vlan) for f in parsed} == frames
    assert net.broadcast("l5") == {"r5": 1}
    assert net.broadcast("l1") == ({"r1": 1} if len(frames) == 3 else {})
    capture = write_pcap(tmp_path / "sent.pcap", sent + [data for _, data in net.frames("R:1")])
    assert len(tshark(capture, "stp.type", only="stp")) >= len(sent) and complaints(capture) == []


@BOTH_MODES
def test_each_vlan_has_its_own_root_timers_and_costs(mode):
    net = triangle(
        mode=mode,
        **trunked(
            d2="set spantree priority 0 20;set spantree maxage 12 20",
            a="set spantree portvlancost 2/1 cost 500 10",
        ),
    )
    assert [net.vlan("A", vlan)["root_port"] for vlan in (1, 10, 20)] == ["2/1", "2/2", "2/2"]
    assert [net.tree("A", vlan).times.max_age for vlan in (1, 10, 20)] == [20, 20, 12]
    assert net.reaches("C", "S")


def test_portvlanpri_spreads_vlans_over_parallel_links():
    config = ["set vlan 2", "set trunk 1-2 on"]
    lab = {
        "switches": {
            "R": {"config": [*config, "set spantree portvlanpri 2 16 2"]},
            "A": {"config": config},
        },
        "links": [["R", "A"]] * 2,
    }
    net = Scenario(str(lab)).settle()
    assert (net.vlan("A", 1)["root_port"], net.vlan("A", 2)["root_port"]) == ("1", "2")


def test_the_root_macro_on_1005_vlans_runs_only_the_trees_that_exist():
    net = triangle(**trunked(d1="spanning-tree extend system-id;set spantree root 1-1005"))
    assert [
        tree["bridge_id"].partition(".")[0]
        for tree in net.network.status()["switches"]["D1"]["vlans"].values()
    ] == ["12289", "24586", "24596"]  # in VLAN 1 it goes below D2's 16384


def test_one_address_can_be_in_two_vlans():
    net = pair(TRUNK, TRUNK).settle()
    switch = net.switch("L")
    switch.station_seen(1, 2, 0xAA, net.now), switch.station_seen(5, 1, 0xAA, net.now)
    assert [switch.vlans[vlan].stations.port_of(0xAA) for vlan in (1, 5)] == [2, 1]


@BOTH_MODES
def test_differing_native_vlans_block_both_for_as_long_as_they_differ(mode):
    net = pair(TRUNK, TRUNK, mode).settle()
    net.do("R", "interface 1;switchport trunk native vlan 5")
    for _ in range(50):
        assert net.wait(2).broadcast("l1") == net.broadcast("r5") == net.broadcast("r1") == {}
    assert [net.port("L:1", vlan)["inconsistent"] for vlan in (1, 5)] == ["pvid", "pvid"]
    assert any("BLOCK_PVID" in line for line in net.log())
    net.do("R", "no switchport trunk native vlan")
    assert net.wait(60).broadcast("l5") == {"r5": 1}


@BOTH_MODES
def test_an_access_port_that_faces_a_trunk_blocks(mode):
    net = pair(TRUNK, "switchport mode access", mode).wait(90)
    assert (net.port("R:1")["inconsistent"], net.broadcast("l1")) == ("type", {})
    assert "type-inconsis" in net.do("R", "show spantree")


def test_a_vlan_without_a_tree_forwards_at_once_and_passes_its_neighbours_bpdus():
    net = triangle(**trunked(d2="set spantree disable 10"))
    assert net.do("D2", "show spantree 10") == "VLAN 10\nSpanning tree disabled"
    assert (net.vlan("A", 10)["root_cost"], net.state("A:2/1", 10)) == (100, "blocking")
    assert net.broadcast("C") == {"S": 1}
    assert (
        net.fault("down", "D2:2/1").wait(1).fault("up", "D2:2/1").wait(0.01).state("D2:2/1", 10)
        == "forwarding"
    )


def test_other_vlans_bpdus_tunnel_through_a_plain_bridge():
    text = triangle_text(**{**trunked(), "d2": "", "every": "set vlan 10,20"}).replace(
        "D2: {", "D2: {engine: linux, "
    )
    net = Scenario(text).settle()
    assert (net.vlan("A", 10)["root_port"], net.role("A:2/2", 10)) == ("2/2", "root")
    assert (net.vlan("A", 1)["root_port"], net.state("A:2/1", 10)) == ("2/1", "blocking")


def test_uplinkfast_and_backbonefast_work_in_each_vlan_with_tagged_updates():
    net = triangle(
        **trunked(a="set spantree uplinkfast enable", every="set spantree backbonefast enable")
    )
    net.broadcast("C")
    net.fault("down", "D1:1/1")
    assert net.seconds_until("A:2/2", "forwarding", vlan=20) == approx(30.5, abs=0.6)
    net.fault("up", "D1:1/1").settle().broadcast("C")
    net.fault("down", "A:2/1").wait(0.01)
    assert {net.state("A:2/2", vlan) for vlan in (1, 10, 20)} == {"forwarding"}
    frames = [parse_frame(data) for _, data in net.frames("A:2/2")]
    assert [frame.tag for frame in frames if frame.destination == STATION_UPDATE] == [10]


@pytest.mark.parametrize(
    ("command", "state"),
    [("spanning-tree portfast", "listening"), ("spanning-tree portfast trunk", "forwarding")],
)
def test_portfast_on_a_trunk_needs_the_keyword(command, state):
    assert pair(f"{TRUNK};{command}", TRUNK).state("L:1", 5) == state


@BOTH_MODES
def test_changing_one_vlan_or_port_loses_no_probe_elsewhere(mode):
    changes = [
        ("A", "set spantree priority 0 20"),
        ("D1", "clear trunk 2/1 20"),
        ("A", "set vlan 30"),
        ("D2", "clear vlan 20"),
        ("A", "set port disable 2/2"),
        ("A", "set spantree disable 1"),
        ("D1", "set vlan 20 2/1"),
    ]
    events = [
        {"at": 1 + 3 * n, "switch": switch, "do": line} for n, (switch, line) in enumerate(changes)
    ]
    text = triangle_text(
        **trunked(), extra=f"probes: [{{from: C, to: S}}]\nevents: {events}\nduration: 30"
    )
    assert run_lab(lab_of(text, mode=mode), sim=True)["trials"][0]["probes"][0]["lost"] == 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("vlan 0", "1 to 4094"),
        ("set vlan 4095 3/1", "1 to 4094"),
        ("set trunk 2/1 on 20-10", "backwards"),
        ("no vlan 1-10", "cannot be deleted"),
    ],
)
def test_a_bad_vlan_changes_nothing(command, message):
    net = Scenario(triangle_text(**trunked()))
    before = net.switch("A").settings.copy()
    with pytest.raises(CommandError, match=message):
        net.do("A", command)
    assert net.switch("A").settings == before


def test_an_open_port_that_becomes_a_trunk_closes_before_it_opens_with_tags():
    net = pair("no shutdown", "no shutdown").settle()
    net.effects.clear()
    net.do("L", "interface 1;switchport trunk native vlan 5;switchport mode trunk")
    port_states = [
        e for _, _, e in net.effects if isinstance(e, SetPortState) and (e.vlan, e.port) == (1, 1)
    ]
    assert (port_states[0].port_state, port_states[0].tagging) == (PortState.CLOSED, Tagging.ACCESS)
