from pytest import approx

from stplab.controller.switch.effects import Barrier, PortState, SendFrame, SetPortState
from stplab.controller.wire.bpdu import (
    ConfigBpdu,
    RstBpdu,
    SenderRole,
    TcnBpdu,
    Times,
    Vector,
    encode_bpdu,
)
from stplab.controller.wire.ethernet import IEEE_BRIDGES, build_frame, parse_frame
from stplab.controller.wire.tree_frames import RootLinkQuery, decode_tree_frame, ieee_frame
from stplab.topologies import load_lab

from scenario import Scenario, triangle

WORST = 0xF000_0000_0000_0009
RAW = "interlock: false"


def rapid(**configs):
    return triangle(mode="rstp", **configs)


def claim(root, **flags):
    return RstBpdu(Vector(root, 0, root, 0x8001), Times(), SenderRole.DESIGNATED, **flags)


def test_a_new_link_forwards_by_proposal_and_agreement():
    net = Scenario("{mode: rstp, switches: [R, A], links: [{ends: [R, A], state: down}]}")
    net.fault("up", "R:1").wait(0.01)
    assert (net.state("R:1"), net.state("A:1")) == ("forwarding", "forwarding")
    assert net.messages("R:1")[0][1].proposal
    assert {bpdu.role for _, bpdu in net.messages("A:1") if bpdu.agreement} == {SenderRole.ROOT}


def test_an_agreement_leaves_only_after_the_ports_it_vouches_for_are_closed():
    net = Scenario(load_lab("new-link-rstp")).settle()
    net.effects.clear()
    net.fault("up", "A:1").wait(0.1)
    steps = [effect for _, name, effect in net.effects if name == "A"]
    closing = steps.index(
        next(e for e in steps if isinstance(e, SetPortState) and e.port_state is PortState.CLOSED)
    )
    frames = [
        (i, decode_tree_frame(parse_frame(e.data)).message)
        for i, e in enumerate(steps)
        if isinstance(e, SendFrame) and e.port == 1
    ]
    assert (
        closing < steps.index(Barrier()) < next(index for index, bpdu in frames if bpdu.agreement)
    )
    assert (net.role("D:1"), net.state("A:3")) == ("alternate", "forwarding")


def test_alternate_and_backup_roles():
    net = Scenario("{mode: rstp, switches: [R, A], links: [[R, A], [R, A], [A, A]]}").settle()
    assert [(p["role"], p["state"]) for p in net.vlan("A")["ports"].values()] == [
        ("root", "forwarding"),
        ("alternate", "discarding"),
        ("designated", "forwarding"),
        ("backup", "discarding"),
    ]


def test_the_alternate_port_takes_over_and_the_change_flushes_other_switches():
    net = rapid()
    net.broadcast("C"), net.broadcast("S")
    start = net.fault("down", "A:2/1").now
    assert net.wait(0.005).state("A:2/2") == "forwarding"
    assert (net.station_port("D2", "C"), net.station_port("D2", "S")) == (None, "3/1")
    flagged = [
        time for time, bpdu in net.wait(10).messages("A:2/2", since=start) if bpdu.topology_change
    ]
    assert 2 <= flagged[-1] - start <= 4.01


def test_losing_a_link_or_an_edge_port_is_no_topology_change():
    net = rapid()
    before = net.vlan("D2")["topology_changes"]
    net.fault("down", "A:2/2").fault("down", "S").wait(1).fault("up", "S").wait(10)
    assert net.vlan("D2")["topology_changes"] == before


def test_inferior_information_from_the_designated_bridge_is_accepted_at_once():
    net = rapid().fault("down", "D1:1/1").wait(0.01)
    assert (net.vlan("D2")["root_port"], net.state("A:2/2")) == ("2/1", "forwarding")


def test_every_bridge_says_hello_and_information_ages_after_three_missed():
    net = rapid()
    start = net.fault("silence", "D1:1/1").now
    last_heard = net.messages("D1:1/1")[-1][0]
    assert len(net.wait(4).messages("D2:2/1", since=start)) == 2
    net.seconds_until("A:2/2", "forwarding")
    assert net.now - last_heard == approx(6, abs=0.1)


def test_edge_ports_configured_automatic_and_neither():
    net = Scenario("""
        mode: rstp
        switches: {A: {config: [int 1, spanning-tree portfast, int 3, no spanning-tree auto-edge]}}
        hosts: [a, b, c]
        links: [[a, A], [b, A], [c, A]]
    """)
    assert net.state("A:1") == "forwarding"
    assert net.seconds_until("A:2", "forwarding") == approx(3, abs=0.1)
    assert net.seconds_until("A:3", "forwarding") == approx(27, abs=0.1)
    assert not net.inject("A:2", ieee_frame(8, claim(WORST))).port("A:2")["edge"]


def test_an_unanswered_port_sends_the_flags_that_a_catalyst_does():
    net = Scenario(
        "{mode: rstp, switches: {A: {config: [int 1, no span auto-edge]}}, hosts: [a], links: [[a, A]]}"
    )
    flags = [(round(time), encode_bpdu(bpdu)[4]) for time, bpdu in net.wait(40).messages("A:1")]
    assert {flag for time, flag in flags if time < 15} == {0x0E}
    assert {flag for time, flag in flags if 15 < time < 30} == {0x1E}
    assert [flag for time, flag in flags if time >= 30][-3:] == [0x3C] * 3
    assert (30, 0x3D) in flags


def test_a_hub_falls_back_to_timers_unless_the_link_type_says_otherwise():
    lab = "{{mode: rstp, switches: {{R: {{config: [int 1, {}]}}, A: }}, hubs: [H], links: [[R, H], [A, H]]}}"
    assert Scenario(lab.format("no shutdown")).seconds_until("R:1", "forwarding") == approx(
        30, abs=0.1
    )
    assert (
        Scenario(lab.format("spanning-tree link-type point-to-point")).wait(0.1).state("R:1")
        == "forwarding"
    )


def test_hosts_on_a_hub_are_found_again_when_its_other_bridge_goes():
    net = Scenario("""
        {mode: rstp, switches: [R, A], hubs: [H], hosts: [r, h], links: [[R, A], [R, H], [A, H], [r, R], [h, H]]}
    """).settle()
    net.broadcast("h")
    assert net.fault("down", "R:2").settle().reaches("r", "h")


def test_the_dispute_rule_closes_a_one_way_link():
    net = rapid(extra=RAW).fault("one-way", "D2:2/1").wait(12)
    for _ in range(60):
        assert net.wait(1).state("D2:2/1") == "discarding"
    assert "dispute" in net.port("D2:2/1")["reason"]
    assert net.fault("mend", "D2:2/1").wait(2.1).state("D2:2/1") == "forwarding"


def test_the_transmit_hold_count():
    net = rapid(d2="spanning-tree transmit hold-count 3")
    start = net.now
    for cost in range(20, 40):
        net.do("D2", f"set spantree portcost 1/1 {cost}")
    sent = net.wait(1.5).messages("D2:3/1", since=start)
    assert 2 <= sum(time == start for time, _ in sent) <= 3
    assert sent[-1][1].vector.cost == 39


def test_a_port_falls_back_to_802_1d_after_the_migration_delay_and_only_that_port():
    net = rapid(a="spanning-tree mode pvst")
    first_legacy = net.messages("D1:2/1", ConfigBpdu)[0][0]
    assert 3 <= first_legacy <= 4.1
    assert net.messages("D1:1/1", ConfigBpdu) == []
    assert (net.port("D1:2/1")["peer"], net.state("A:2/2")) == ("stp", "blocking")


def test_a_legacy_tcn_is_acknowledged_and_passed_on():
    net = rapid(a="spanning-tree mode pvst;set spantree portfast 3/1 disable")
    start = net.fault("down", "C").now
    assert len(net.wait(10).messages("A:2/1", TcnBpdu, since=start)) == 1
    assert net.messages("D1:1/1", since=start)[0][1].topology_change
    assert net.tree("A").short_ageing


def test_toward_a_legacy_root_a_change_is_a_tcn():
    net = rapid(d1="spanning-tree mode pvst")
    start = net.fault("down", "A:2/1").now
    assert 1 <= len(net.wait(20).messages("D2:1/1", TcnBpdu, since=start)) <= 2


def test_clear_detected_protocols():
    net = rapid().inject("D1:2/1", ieee_frame(8, ConfigBpdu(Vector(WORST, 0, WORST, 1), Times())))
    net.fault("silence", "D1:2/1").wait(5)
    assert isinstance(net.messages("D1:2/1")[-1][1], ConfigBpdu)
    net.do("D1", "clear spanning-tree detected-protocols interface 2/1")
    assert isinstance(net.wait(5).messages("D1:2/1")[-1][1], RstBpdu)


def test_an_mst_bpdu_is_read_as_rst():
    body = bytearray(encode_bpdu(claim(1, proposal=True)) + b"\0\x40" + bytes(64))
    body[2] = 3
    net = rapid().inject("A:3/1", build_frame(IEEE_BRIDGES, 8, b"\x42\x42\x03" + body)).wait(0.1)
    assert net.vlan("A")["root_port"] == "3/1"
    assert any(bpdu.agreement for _, bpdu in net.messages("A:3/1", since=net.now - 0.2))


def test_uplinkfast_and_backbonefast_are_accepted_and_inactive():
    net = rapid(a="set spantree uplinkfast enable", every="set spantree backbonefast enable")
    net.broadcast("C")
    assert (
        net.fault("down", "A:2/1").wait(1).fault("up", "A:2/1").wait(0.1).state("A:2/1")
        == "forwarding"
    )
    assert net.fault("down", "D1:1/1").wait(5).messages("A:2/1", RootLinkQuery) == []
    assert net.switch("A").counters["station_updates"] == 0


def test_the_mode_changes_on_a_running_switch():
    net = triangle()
    for switch in net.lab.switches:
        net.do(switch, "spanning-tree mode rapid-pvst")
    assert net.wait(2.1).reaches("C", "S") and net.state("A:2/2") == "discarding"
    net.do("A", "set spantree mode pvst+")
    assert net.settle().state("A:2/2") == "blocking"
