"""Real Catalysts' frames, replayed into our switch and set beside our own."""

from dataclasses import replace

import pytest

from stplab.controller.wire.ethernet import CISCO_PVST, IEEE_BRIDGES, format_mac, parse_frame
from stplab.controller.wire.lacp import decode_lacp
from stplab.controller.wire.pagp import decode_pagp

from judges import read_capture, samples
from scenario import Scenario

RAPID = "spanning-tree mode rapid-pvst;spanning-tree extend system-id;vlan 5;interface {};no spanning-tree auto-edge;"
SETTINGS = {
    "access": "switchport access vlan 5",
    "vid1": "switchport mode trunk",
    "vid5": "switchport mode trunk;switchport trunk native vlan 5",
}


def lone_switch(name, mac, port, config, spare_ports=()):
    switch = {"mac": format_mac(mac), "config": config.split(";")}
    links = [{"ends": [f"h{p}", f"{name}:{p}"], "state": "down"} for p in (port, *spare_ports)]
    net = Scenario(
        str(
            {
                "switches": {name: switch},
                "hosts": [link["ends"][0] for link in links],
                "links": links,
            }
        )
    )
    return net.fault("up", f"h{port}").wait(0.001)


def replay(net, end, frames):
    start = net.now
    for time, data in frames:
        net.wait(start + time - net.now).inject(end, data)
    return net


def bpdus(capture):
    return [
        (t, data)
        for t, data in read_capture(capture)
        if parse_frame(data).destination in (IEEE_BRIDGES, CISCO_PVST)
    ]


def without_source(data):
    return data[:6] + data[12:]


@pytest.mark.parametrize("capture", samples("captures/*rpvstp*"))
def test_we_follow_a_rapid_pvst_catalyst_and_would_send_its_very_bytes(capture):
    frames, config = bpdus(capture), SETTINGS[capture.stem.rpartition("-")[2]]
    ieee = next(data for _, data in frames if data.startswith(b"\x01\x80"))
    mac, port = int.from_bytes(ieee[36:42], "big"), ieee[43]
    listener = replay(
        lone_switch("X", 0xFE00_0000_0001, 1, RAPID.format(1) + config), "X:1", frames
    )
    for vlan in listener.switch("X").vlans:
        assert listener.vlan("X", vlan)["root_id"] == f"{32768 + vlan}.{format_mac(mac)}"
        assert (listener.role("X:1", vlan), listener.state("X:1", vlan)) == ("root", "forwarding")
    twin = lone_switch("X", mac, port, RAPID.format(port) + config).wait(60)
    assert {without_source(data) for _, data in frames} <= {
        without_source(data) for _, data in twin.frames(f"X:{port}")
    }


@pytest.mark.parametrize("capture", samples("captures/*isl-2-dot1q*"))
def test_we_follow_a_classic_pvst_catalyst_and_send_what_it_does(capture):
    frames = bpdus(capture)
    theirs = {parse_frame(data).tag: data for _, data in frames if parse_frame(data).tag}
    config = f"vlan {','.join(map(str, theirs))};interface 1;switchport mode trunk"
    listener = replay(lone_switch("X", 0xFE00_0000_0001, 1, config), "X:1", frames)
    for vlan, data in theirs.items():
        root, port = int.from_bytes(data[31:39], "big"), int.from_bytes(data[51:53], "big") & 0xFFF
        assert (listener.tree("X", vlan).root_id, listener.role("X:1", vlan)) == (root, "root")
        settings = f"vlan {vlan};set trunk {port} on;set spantree priority {root >> 48} {vlan}"
        twin = lone_switch("X", root, port, settings).wait(70)
        # The byte before the TLV is padding, and this Catalyst leaves rubbish in it.
        assert without_source(data[:61] + b"\0" + data[62:]) in {
            without_source(d) for _, d in twin.frames(f"X:{port}")
        }


@pytest.mark.parametrize("capture", samples("captures/*LACP*"))
@pytest.mark.parametrize("mode", ["active", "passive"])
def test_we_take_either_side_of_a_captured_lacp_exchange(capture, mode):
    frames = [(t, data, decode_lacp(parse_frame(data)).actor) for t, data in read_capture(capture)]
    _, settled, actor = next(
        f for f in reversed(frames) if bool(f[2].state & 1) == (mode == "active")
    )
    net = lone_switch(
        "X",
        actor.system,
        actor.port,
        f"interface {actor.port};channel-group {actor.key} mode {mode}",
    )
    replay(
        net,
        f"X:{actor.port}",
        [(t, data) for t, data, sender in frames if sender.system != actor.system],
    )
    assert net.port(f"X:Po{actor.key}")["members"] == [str(actor.port)]
    ours = [
        data for _, data in net.wait(31).frames(f"X:{actor.port}") if data[12:14] == b"\x88\x09"
    ]
    assert without_source(ours[-1]) == without_source(settled)


@pytest.mark.parametrize("capture", samples("captures/*PAGP*"))
@pytest.mark.parametrize("mode", ["desirable", "auto"])
def test_we_take_either_side_of_a_captured_pagp_exchange(capture, mode):
    frames = [(t, data, decode_pagp(parse_frame(data))) for t, data in read_capture(capture)]
    own = [info for _, _, info in frames if info.auto == (mode == "auto")]
    settled, end = own[-1], f"{own[-1].device_name}:{own[-1].port_name}"
    config = f"interface {settled.port_name};channel-group {settled.local.group_capability >> 16} mode {mode}"
    # Names are numbered in order, so spare ports give ours the Catalyst's interface index.
    spares = [f"Et0/{n}" for n in range(1, settled.local.port)]
    net = lone_switch(settled.device_name, settled.local.device, settled.port_name, config, spares)
    replay(net, end, [(t, data) for t, data, info in frames if info not in own])
    assert net.port(f"{settled.device_name}:Po13")["members"] == [settled.port_name]
    ours = [
        info for _, data in net.wait(31).frames(end) if (info := decode_pagp(parse_frame(data)))
    ]
    assert replace(ours[0], partner=own[0].partner) == own[0]
    # A bundle's interface index is the switch's own to choose.
    assert ours[-1] == replace(
        settled, local=settled.local._replace(group_port=ours[-1].local.group_port)
    )
