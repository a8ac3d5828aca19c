import socket

import pytest

from stplab.controller.wire.ethernet import BROADCAST, build_frame
from stplab.experiments.backends.live import daemons

from live import TEST_TYPE, eventually, live, run_live

TWO_SWITCHES = """
    mode: rstp
    switches:
      L: &switch
        config: [set vlan 10 2, set vlan 20 3, set trunk 1 on, set vlan 10 4, set trunk 4 on, set spantree portfast 2-4 enable trunk]
      R: *switch
    hosts: [l10, l20, lt, r10, r20, rt]
    links: [[L, R], [l10, L], [l20, L], [lt, L], [r10, R], [r20, R], [rt, R]]
"""
TWIN = 0x0A00_0000_0001


def tags(*vlans, kind=b"\x81\x00"):
    return b"".join(kind + vlan.to_bytes(2, "big") for vlan in vlans)


def keep_to_their_vlan(net, parsed_tags):
    daemons.run("ovs-vsctl", "set", "Open_vSwitch", ".", f"other_config:vlan-limit={parsed_tags}")
    net.settle()
    vlan_10 = {"lt": 1, "r10": 1, "rt": 1}
    assert net.send("l10") == net.send("l10", tags=tags(0)) == vlan_10
    assert net.send("lt", tags=tags(20)) == {"l20": 1, "r20": 1, "rt": 1}
    for host, smuggled in [
        ("l10", tags(20)),
        ("l10", tags(10, 20)),
        ("l10", tags(0, 20)),
        ("lt", tags(10, 20)),
        ("lt", tags(1, 20)),
        ("lt", tags(10, kind=b"\x88\xa8") + tags(20)),
        ("lt", tags(30)),
    ]:
        assert net.send(host, tags=smuggled) == {}
    net.send("r10", source=TWIN), net.send("l20", source=TWIN)
    assert (net.send("l10", TWIN), net.send("r20", TWIN)) == ({"r10": 1}, {"l20": 1})
    assert net.send("l20", "r20", size=1500)["r20"] == 1


@pytest.mark.parametrize("parsed_tags", [1, 2])
def test_no_frame_crosses_vlans(parsed_tags):
    run_live(keep_to_their_vlan, TWO_SWITCHES, speed=2, arguments=(parsed_tags,))


def bundled(engine, mode):
    return f"""
        switches:
          L: {{config: [interface range 1-2, channel-group 1 mode {mode}, spanning-tree portfast default]}}
          R: {{engine: {engine}, config: [interface range 1-2, channel-group 1 mode {mode}, spanning-tree portfast default]}}
        hosts: [l, r]
        links: [[L, R], [L, R], [l, L], [r, R]]
    """


def is_syn(frame):
    return frame[12:14] == b"\x08\x00" and frame[23] == socket.IPPROTO_TCP and frame[47] == 0x02


def spread_and_survive(net):
    eventually(lambda: net.vlan("L")["ports"].get("Po1", {}).get("members") == ["1", "2"])
    eventually(lambda: net.send("r") == {"l": 1})
    members = [net.tap("R", 1), net.tap("R", 2)]
    net.testbed.add_static_arp([("l", "r")])
    for port in range(1, 65):
        with net.testbed.make_socket("l", socket.SOCK_STREAM) as connection:
            connection.setblocking(False)
            connection.connect_ex((net.lab.hosts["r"].address, port))
    net.drain()
    counts = [sum(is_syn(frame) for frame in net.heard(tap)) for tap in members]
    assert sum(counts) == 64 and min(counts) > 0

    for tap in (net.tap("R", 1), net.tap("R", 2)):
        for listener in members:
            net.heard(listener)
        tap.send(build_frame(BROADCAST, TWIN, b"echo?", ethertype=TEST_TYPE))
        net.drain()
        assert sum(b"echo?" in frame for frame in net.heard(net.taps["l"])) == 1
        assert sum(b"echo?" in frame for listener in members for frame in net.heard(listener)) == 1

    net.fault("down", "L:1")
    eventually(lambda: net.port("L:Po1")["members"] == ["2"])
    assert eventually(lambda: net.send("l")) == {"r": 1}
    assert net.state("L:Po1") == "forwarding"


@pytest.mark.parametrize(("engine", "mode"), [("stplab", "desirable"), ("ovs", "active")])
def test_a_bundle_spreads_flows_returns_nothing_and_survives_a_member(engine, mode):
    run_live(spread_and_survive, bundled(engine, mode), speed=1)


@live(
    """
    switches:
      R: &ours {config: [set vlan 10 3, set trunk 1-2 on, set spantree maxage 6, set spantree fwddelay 4, set spantree root 10 dia 2 hello 1]}
      plain: {engine: linux, config: [set spantree maxage 6, set spantree fwddelay 4]}
      A: *ours
    hosts: [r, a]
    links: [{ends: [R, A], speed: 10M}, [R, plain], [plain, A], [r, R], [a, A]]
    """,
    speed=1,
)
def test_other_vlans_bpdus_tunnel_through_a_linux_bridge(net):
    net.settle()
    assert (net.vlan("A", 1)["root_cost"], net.vlan("A", 10)["root_cost"]) == (38, 19)
    assert net.send("a") == {"r": 1}
