from pytest import approx

from stplab.controller.wire.bpdu import ConfigBpdu, TcnBpdu, Times, Vector
from stplab.controller.wire.tree_frames import ieee_frame

from scenario import Scenario, triangle, triangle_text

WORST = 0xF000_0000_0000_0009


def foreign_bpdu(root=WORST, times=Times()):  # noqa: B008
    return ieee_frame(8, ConfigBpdu(Vector(root, 0, root, 0x8001), times))


def test_the_triangle_elects_its_root_and_blocks_one_port():
    net = triangle()
    assert net.vlan("A")["root_id"] == "8192.02:00:00:00:00:01"
    assert (net.vlan("A")["root_port"], net.vlan("A")["root_cost"]) == ("2/1", 100)
    assert (net.role("A:2/2"), net.state("A:2/2")) == ("alternate", "blocking")
    assert net.vlan("D1")["root_port"] is None


def test_a_port_listens_then_learns_then_forwards():
    net = Scenario("{switches: [A], hosts: [C, S], links: [[C, 'A:1'], [S, 'A:2']]}").wait(14.9)
    assert (net.state("A:1"), net.broadcast("C"), net.station_port("A", "C")) == (
        "listening",
        {},
        None,
    )
    net.wait(15)
    assert (net.state("A:1"), net.broadcast("C"), net.station_port("A", "C")) == (
        "learning",
        {},
        "1",
    )
    net.wait(0.2)
    assert (net.state("A:1"), net.broadcast("C")) == ("forwarding", {"S": 1})


def test_parallel_links_are_decided_by_the_senders_port_id():
    net = Scenario("{switches: [R, B], links: [['R:1', 'B:2'], ['R:2', 'B:1']]}").settle()
    assert net.vlan("B")["root_port"] == "2"
    net.do("B", "set spantree portpri 1 0")
    assert net.settle().vlan("B")["root_port"] == "2"
    net.do("R", "set spantree portpri 2 16")
    assert net.settle().vlan("B")["root_port"] == "1"


def test_on_a_hub_the_receivers_port_id_decides():
    net = Scenario("{switches: [R, B], hubs: [H], links: [['R:1', H], ['B:2', H], ['B:1', H]]}")
    assert (net.settle().role("B:1"), net.role("B:2")) == ("root", "alternate")


def test_a_self_looped_port_blocks():
    net = Scenario("{switches: [A], links: [['A:1', 'A:2']]}").settle()
    assert (net.state("A:1"), net.role("A:2"), net.state("A:2")) == (
        "forwarding",
        "backup",
        "blocking",
    )


def test_timers_come_from_the_root_and_age_grows_by_a_second_a_hop():
    net = triangle(d1="set spantree root 1 dia 3 hello 3", d2="set spantree hello 5")
    (before, _), (time, bpdu) = net.wait(7).messages("D2:2/1", ConfigBpdu)[-2:]
    assert bpdu.times == Times(1, 16, 3, 11)
    assert time - before == approx(3, abs=0.01)


def test_only_designated_ports_send_and_only_when_the_root_does():
    net = triangle()
    start = net.fault("silence", "D1:1/1").now
    net.wait(15)
    assert net.messages("D2:2/1", since=start) == net.messages("A:2/2", since=start) == []


def test_an_inferior_bpdu_is_answered_but_only_once_a_hold_time():
    net = triangle()
    start = net.now
    for _ in range(40):
        net.inject("D1:2/1", foreign_bpdu()).wait(0.1)
    times = [time for time, _ in net.messages("D1:2/1", ConfigBpdu, since=start)]
    assert [later - earlier for earlier, later in zip(times, times[1:])] == approx(
        [1] * 3, abs=0.01
    )


def test_a_bpdu_as_old_as_max_age_is_ignored():
    net = triangle().inject("A:2/2", foreign_bpdu(root=1, times=Times(20, 20, 2, 15))).wait(1)
    assert net.vlan("A")["root_port"] == "2/1"


def test_stored_information_lasts_for_max_age_less_its_message_age():
    net = triangle().inject("A:3/1", foreign_bpdu(root=1, times=Times(12, 20, 2, 15)))
    assert net.wait(7.9).vlan("A")["root_port"] == "3/1"
    assert net.wait(0.2).vlan("A")["root_port"] != "3/1"


def test_a_root_with_zero_timers_cannot_rush_our_ports():
    net = triangle().inject("A:2/2", foreign_bpdu(root=1, times=Times(0, 20, 0, 0))).wait(1)
    assert net.state("A:2/2") == "listening"


def test_a_tcn_is_repeated_until_acknowledged_and_the_root_flags_it_for_35_seconds():
    net = triangle(a="set spantree portfast 3/1 disable")
    start = net.fault("one-way", "A:2/1").fault("down", "C").now
    assert len(net.wait(5).messages("A:2/1", TcnBpdu, since=start)) == 3
    net.fault("mend", "A:2/1").wait(60)
    heard = net.messages("A:2/1", TcnBpdu, since=start)
    sent = net.messages("D1:2/1", ConfigBpdu, since=start)
    assert len(heard) == 4
    assert sum(bpdu.acknowledgement for _, bpdu in sent) == 1
    flagged = [time for time, bpdu in sent if bpdu.topology_change]
    assert 33 <= flagged[-1] - heard[-1][0] <= 35


def test_a_silent_station_ages_out_after_300_seconds_whatever_is_sent_to_it():
    net = triangle()
    net.broadcast("C")
    for _ in range(29):
        assert net.wait(10).reaches("S", "C")
    assert net.station_port("D1", "C") == "2/1"
    assert net.wait(11).station_port("D1", "C") is None
    assert net.station_port("D2", "S") == "3/1"


def test_a_topology_change_shortens_ageing_to_forward_delay():
    net = triangle()
    net.broadcast("C")
    net.wait(20).broadcast("S")
    net.inject("D1:1/1", ieee_frame(8, TcnBpdu())).wait(0.1)
    assert (net.station_port("D1", "C"), net.station_port("D1", "S")) == (None, "1/1")
    assert net.wait(15).station_port("D1", "S") is None


def test_a_station_that_moves_is_followed():
    net = triangle()
    net.broadcast("C")
    net.fault("down", "A:2/1").wait(31).broadcast("C")
    assert net.station_port("D2", "C") == "2/1"


def test_the_secondary_takes_over_when_the_root_loses_power():
    net = triangle().fault("power-off", "D1").settle()
    assert net.vlan("A")["root_id"] == "16384.02:00:00:00:00:02"
    assert net.reaches("C", "S")


def test_portfast_forwards_at_once_and_causes_no_tcn():
    net = triangle()
    start = net.now
    assert net.fault("down", "C").wait(1).fault("up", "C").wait(0.01).state("A:3/1") == "forwarding"
    assert net.wait(40).messages("A:2/1", TcnBpdu, since=start) == []


def test_a_bpdu_ends_portfast_until_the_link_bounces():
    net = triangle().inject("A:3/1", foreign_bpdu())
    assert (net.port("A:3/1")["edge"], net.state("A:3/1")) == (False, "forwarding")
    assert net.fault("down", "C").wait(1).fault("up", "C").wait(1).port("A:3/1")["edge"]


def test_a_portfast_port_that_was_blocked_listens_and_learns():
    net = Scenario(triangle_text(a="set spantree portfast 2/2 enable")).settle()
    assert net.state("A:2/2") == "blocking"
    assert net.fault("down", "A:2/1").seconds_until("A:2/2", "forwarding") == approx(30, abs=0.1)


def test_a_bpdu_that_overtakes_the_link_up_notice_is_not_lost():
    net = triangle().fault("down", "C").wait(1)
    net.inject("A:3/1", foreign_bpdu(root=1)).fault("up", "C").wait(0.01)
    assert net.vlan("A")["root_port"] == "3/1"
