"""Loops, paths and windows, worked out from changes that the test writes itself."""

import math
from types import SimpleNamespace

import pytest

from stplab.experiments.measure.faults import LinkChange
from stplab.experiments.measure.history import History
from stplab.experiments.measure.probe_log import ProbeLog
from stplab.experiments.trials.event_figures import Played, measure_events
from stplab.topologies.model import Event

from scenario import lab_of

LAB = lab_of("""
    switches: [A, B]
    hosts: [x, y]
    links: [["A:1", "B:1"], ["A:2", "B:2"], [x, "A:9"], [y, "B:9"]]
    probes: [{from: x, to: y}]
""")
DOWN, UP = (False, False), (True, True)


def link_change(time, link, passes):
    return LinkChange(time, link, passes, None if all(passes) else "down")


def port(time, switch, number, state="forwarding", **more):
    where = {"switch": switch, "vlan": 1, "port": str(number), "wires": [number], "tagged": False}
    return {"time": time, "state": state, **where, **more}


def opened(*numbers, time=0, **more):
    return [port(time, switch, number, **more) for number in numbers for switch in "AB"]


TREE = [*opened(1, 9), port(0, "A", 2)]
BUNDLE = [*opened(1, wires=[1, 2]), *opened(9)]


def test_each_loop_is_counted_and_one_that_never_ends_too():
    flaps = [port(t, "B", 2, "forwarding" if t % 2 else "blocking") for t in range(1, 6)]
    assert [History(LAB, TREE + flaps[:n], []).count_loops() for n in range(6)] == [
        0,
        1,
        1,
        2,
        2,
        3,
    ]


def test_a_loop_shorter_than_the_sampling_proves_nothing():
    history = History(LAB, [*TREE, port(1, "B", 2), port(3, "B", 2, "blocking")], [])
    assert [history.count_loops(shortest) for shortest in (2, 2.5)] == [1, 0]


@pytest.mark.parametrize(("passes", "loops"), [(UP, 1), ((True, False), 1), (DOWN, 0)])
def test_a_link_that_comes_back_between_open_ports_loops(passes, loops):
    links = [link_change(-1, 1, DOWN), link_change(1, 3, DOWN), link_change(2, 1, passes)]
    assert History(LAB, opened(1, 2), links).count_loops() == loops


@pytest.mark.parametrize(("second", "loops"), [((True, False), 0), ((False, True), 1)])
def test_two_one_way_links_loop_only_if_they_lead_round(second, loops):
    links = [link_change(-1, 0, (True, False)), link_change(-1, 1, second)]
    assert History(LAB, opened(1, 2), links).count_loops() == loops


def test_neither_a_bundle_nor_links_of_two_vlans_are_a_loop():
    assert History(LAB, BUNDLE, []).count_loops() == 0
    assert History(LAB, opened(1) + opened(2, vlan=7), []).count_loops() == 0
    mismatched = [*opened(1), port(0, "A", 2), port(0, "B", 2, tagged=True)]
    assert History(LAB, mismatched, []).count_loops() == 0


@pytest.mark.parametrize(("passes", "works"), [((True, False), "xy"), ((False, True), "yx")])
def test_a_one_way_link_is_a_path_in_one_direction(passes, works):
    graph = History(LAB, TREE, [link_change(1, 0, passes)]).graph_before(math.inf)
    assert graph.path(*works) and graph.path(*works[::-1]) is None


def test_the_graph_before_a_moment_lacks_that_moments_changes():
    history = History(LAB, TREE, [link_change(1, 0, DOWN)])
    assert history.graph_before(1).path("x", "y") == [[2], [0], [3]]
    assert history.graph_before(1.1).path("x", "y") is None


def test_convergence_ends_with_the_last_change_of_state_before_ready():
    changes = [port(2, "A", 1, "learning"), port(5, "A", 1), port(7, "A", 1), port(20, "A", 2)]
    assert History(LAB, changes, []).convergence_time(ready_at=10) == 3


def measured(played, pattern="1" * 10, ports=TREE, links=()):
    """One send a second from time 0, with that many answers."""
    log = ProbeLog()
    for time, answers in enumerate(pattern):
        log.record_sends([time], int(answers))
    network = SimpleNamespace(lab=LAB, probe_flight_time=0.5, simulated=False, speed=1)
    network.control_traffic = lambda start, end: None
    events = [Played(event, time, {}) for event, time in played]
    return measure_events(
        network, events, History(LAB, ports, links), [log], [], origin=0, finish=99
    )


def test_events_of_one_moment_share_the_window_that_the_first_opened():
    events = [(Event(2, "down", "A:1", 0), 2.25), (Event(2, "down", "A:2", 1), 4.5)]
    first, second = measured(events, "1100001111")
    assert (first["played_s"], second["played_s"]) == (2.25, 4.5)
    for event in (first, second):
        assert (event["probes"][0]["lost"], event["probes"][0]["recovery_s"]) == (4, 3.75)


def test_a_repair_is_on_the_path_that_follows_it():
    links = [link_change(-1, 0, DOWN), link_change(2, 0, UP)]
    (event,) = measured([(Event(2, "up", "A:1", 0), 2)], links=links)
    assert event["probes"][0]["on_path"] is True


@pytest.mark.parametrize("event", [Event(2, "down", "A:1", 0), Event(2, "controller", "kill")])
def test_neither_a_bundles_member_nor_the_controller_is_said_to_be_on_a_path(event):
    assert measured([(event, 2)], ports=BUNDLE)[0]["probes"][0]["on_path"] is None
