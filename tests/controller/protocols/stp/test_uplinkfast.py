from collections import Counter

import pytest
from pytest import approx

from stplab.controller.switch.effects import Barrier, PortState, SendFrame, SetPortState
from stplab.controller.wire.ethernet import parse_frame
from stplab.controller.wire.station_update import STATION_UPDATE

from scenario import Scenario, triangle

ENABLE = "set spantree uplinkfast enable"


def updates(net, end):
    frames = [(time, parse_frame(data)) for time, data in net.frames(end)]
    return [(time, frame.source) for time, frame in frames if frame.destination == STATION_UPDATE]


def talking_triangle(**configs):
    net = triangle(**{"a": ENABLE, **configs})
    net.broadcast("C"), net.broadcast("S")
    return net


def test_it_raises_priority_and_costs():
    net = talking_triangle()
    assert net.vlan("A")["bridge_id"].startswith("49152.")
    assert (net.port("A:2/1")["cost"], net.port("A:3/1")["cost"]) == (3100, 3019)


def test_a_cost_of_3000_or_more_is_left_alone_and_enabling_twice_adds_nothing():
    net = triangle(a=f"set spantree portcost 2/2 4000;{ENABLE};{ENABLE}")
    assert (net.port("A:2/1")["cost"], net.port("A:2/2")["cost"]) == (3100, 4000)


def test_the_blocked_uplink_forwards_at_once_and_the_stations_move():
    net = talking_triangle().fault("down", "A:2/1").wait(0.002)
    assert net.state("A:2/2") == "forwarding"
    assert (net.station_port("A", "S"), net.station_port("D2", "C")) == ("2/2", "2/1")
    assert [source for _, source in updates(net, "A:2/2")] == [net.lab.hosts["C"].mac]
    assert (
        "A: %SPANTREE-5-UFAST_PORTFWD: Port 2/2 in vlan 1 moved to forwarding(UplinkFast)"
        in net.log()
    )


@pytest.mark.parametrize(
    ("command", "bursts"),
    [
        (ENABLE, [15, 15, 10]),
        (f"{ENABLE} rate 30", [30, 10]),
        (f"{ENABLE} rate 0", []),
        ("spanning-tree uplinkfast max-update-rate 125", [12, 13, 12, 3]),
    ],
)
def test_station_updates_keep_to_their_rate(command, bursts):
    net = triangle(a=command)
    for station in range(40):
        net.switch("A").station_seen(1, 3, 0x0A00_0000_0000 + station, net.now)
    sent = Counter(time for time, _ in updates(net.fault("down", "A:2/1").wait(1), "A:2/2"))
    assert list(sent.values()) == bursts
    assert [time - min(sent) for time in sent] == approx([n / 10 for n in range(len(bursts))])


def test_the_next_best_of_three_uplinks_is_chosen_and_a_self_loop_never():
    net = Scenario(f"""
        switches: {{R: , A: {{config: {ENABLE}}}}}
        links:
          - ["R:1", "A:1"]
          - {{ends: ["R:2", "A:2"], speed: 10M}}
          - ["R:3", "A:3"]
          - ["A:4", "A:5"]
    """).settle()
    assert net.do("A", "show spantree uplinkfast").endswith(" 1(fwd),3,2")
    assert net.fault("down", "A:1").wait(0.01).state("A:3") == "forwarding"
    assert net.fault("down", "A:3").wait(0.01).state("A:2") == "forwarding"
    assert net.fault("down", "A:2").wait(1).state("A:5") == "blocking"


def test_a_returning_uplink_is_held_for_35_seconds_and_then_takes_over():
    net = talking_triangle().fault("down", "A:2/1").wait(5).fault("up", "A:2/1").wait(3)
    for _ in range(31):
        assert (net.wait(1).state("A:2/1"), net.state("A:2/2")) == ("blocking", "forwarding")
        assert net.reaches("C", "S") and not net.network.is_ready()
    net.effects.clear()
    assert (net.wait(1.1).state("A:2/1"), net.state("A:2/2")) == ("forwarding", "blocking")
    assert net.station_port("D2", "C") == "1/1"
    steps = [
        e
        for _, name, e in net.effects
        if name == "A" and isinstance(e, (SetPortState, Barrier, SendFrame))
    ]
    first = next(index for index, step in enumerate(steps) if isinstance(step, SetPortState))
    close, barrier, opening = steps[first : first + 3]
    assert (close.port_state, barrier, opening.port_state) == (
        PortState.CLOSED,
        Barrier(),
        PortState.FORWARDING,
    )


def test_the_hold_down_follows_the_roots_forward_delay():
    net = talking_triangle(d1="set spantree root 1 dia 2").fault("down", "A:2/1").wait(5)
    assert net.fault("up", "A:2/1").seconds_until("A:2/1", "forwarding") == approx(19, abs=0.1)


def test_the_uplink_to_a_returning_root_is_held_too():
    net = talking_triangle().fault("power-off", "D1").settle().fault("power-on", "D1")
    for _ in range(40):
        assert net.wait(1).reaches("C", "S")
    assert net.vlan("A")["root_port"] == "2/1"


def test_a_link_to_another_network_is_not_held():
    net = Scenario(f"""
        switches: {{better: , R: , A: {{config: {ENABLE}}}}}
        links: [["R:1", "A:1"], {{ends: ["better:1", "A:2"], state: down}}]
    """).settle()
    assert net.fault("up", "A:2").wait(5).state("A:2") == "listening"


@pytest.mark.parametrize(("pause", "delay"), [(36, 30), (69, 30), (71, 0)])
def test_flap_protection_lasts_35_seconds_from_the_takeover(pause, delay):
    net = talking_triangle().fault("down", "A:2/1").wait(5).fault("up", "A:2/1").wait(pause)
    assert net.fault("down", "A:2/1").seconds_until("A:2/2", "forwarding") == approx(delay, abs=0.1)


def test_the_held_uplink_steps_in_if_the_present_one_fails():
    net = talking_triangle().fault("down", "A:2/1").wait(5).fault("up", "A:2/1").wait(32)
    assert net.fault("down", "A:2/2").wait(0.01).reaches("C", "S")


def test_it_does_nothing_for_a_fault_that_leaves_the_carrier():
    net = talking_triangle().fault("silence", "A:2/1")
    assert 48 <= net.seconds_until("A:2/2", "forwarding") <= 50.1


def test_it_is_inert_on_the_root():
    net = Scenario(f"""
        switches: {{A: {{config: {ENABLE}}}, B: {{config: set spantree priority 61440}}}}
        links: [["A:1", "B:1"], ["A:2", "B:2"]]
    """).settle()
    assert net.vlan("A")["root_port"] is None
    assert net.fault("down", "A:1").seconds_until("B:2", "forwarding") == approx(30, abs=0.1)
    assert net.tree("A").counters["uplinkfast_transitions"] == 0


@pytest.mark.parametrize(
    ("command", "priority", "cost"),
    [
        ("set spantree uplinkfast disable", "49152", 3100),
        ("set spantree uplinkfast disable;clear spantree uplinkfast", "32768", 100),
        ("no spanning-tree uplinkfast", "32768", 100),
    ],
)
def test_turning_it_off(command, priority, cost):
    net = talking_triangle()
    net.do("A", command)
    assert net.vlan("A")["bridge_id"].startswith(priority)
    assert net.vlan("A")["root_cost"] == cost
    assert net.fault("down", "A:2/1").seconds_until("A:2/2", "forwarding") == approx(30, abs=0.1)
