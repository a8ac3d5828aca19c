import random

import pytest

from stplab.controller.openflow import decoding
from stplab.controller.openflow import messages as of
from stplab.controller.openflow.reconciliation.audit import MOST_STATIONS_READ
from stplab.controller.openflow.reconciliation.reconciler import CHECK_PERIOD
from stplab.controller.openflow.tables import layout
from stplab.experiments.backends.sim.model_switch.reactions import Refusal

from model_bench import ModelBench

# A's uplink to D1 is a bundle, crossed so that its ends choose different members for a frame.
# The other links are trunks with detours.
NETWORK = """
    mode: rstp
    protection: true
    switches:
      D1: {config: [set vlan 10, set trunk 3 on, set spantree root 1, interface range 1-2, channel-group 1 mode on]}
      A: {config: [set vlan 10, set trunk 3-4 on, interface range 1-2, channel-group 1 mode on]}
      D2: {config: [set vlan 10, set trunk 1-3 on]}
      D3: {config: [set vlan 10, set trunk 1-2 on]}
    hosts: [C, S]
    links: [["A:1", "D1:2"], ["A:2", "D1:1"], [A, D2], [D1, D2], [A, D3], [D2, D3], [C, A], [S, D2]]
"""
ALL_GROUPS, ALL_METERS, NORMAL, UNKNOWN_STATIONS = (
    0xFFFF_FFFC,
    0xFFFF_FFFF,
    0xFFFF_FFFA,
    0x0A00_0000_0000,
)
FOREIGN = 32768


@pytest.fixture
def bench():
    bench = ModelBench(NETWORK).wait(40)
    assert (
        bench.driver.is_ready(bench.now) and bench.send("C") == ["S"] and bench.send("S") == ["C"]
    )
    return bench


def forbid_second_copies(bench):
    def judge(_):
        assert bench.trace("C") in ([], ["S"]) and bench.trace("S") in ([], ["C"])

    bench.after_each_message = judge


def as_sent(bench, name):
    return bench.driver._by_name[name].channel.pipeline.shadow.rules


@pytest.mark.parametrize("name", ["A", "D1", "D2"])
@pytest.mark.parametrize(
    "damage",
    [of.delete_flows(0, 0), of.delete_group(ALL_GROUPS), of.delete_meter(ALL_METERS)],
    ids=["flows", "groups", "meters"],
)
def test_a_repair_makes_no_loop_at_any_step(bench, caplog, name, damage):
    before = bench.tables(name)
    forbid_second_copies(bench)
    assert bench.tamper(name, damage).tables(name) != before
    bench.wait(CHECK_PERIOD + 1)
    assert bench.tables(name) == before and bench.problems() == []
    assert f"problem with {name} (tables)" in caplog.text
    assert bench.send("C") == ["S"] and bench.trace("S", bench.lab.hosts["C"].mac) == ["C"]


def test_any_one_rule_that_is_deleted_or_altered_is_put_back(bench):
    before = bench.tables("D3")
    for index, (key, (steps, cookie)) in enumerate(list(as_sent(bench, "D3").items())):
        damage = [
            of.delete_flow(*key),
            of.add_flow(*key, b"" if steps else of.apply(of.output(of.CONTROLLER)), cookie),
            of.add_flow(*key, steps, cookie, idle=600),
        ]
        assert bench.tamper("D3", damage[index % 3]).tables("D3") != before
        assert bench.wait(CHECK_PERIOD + 1).tables("D3") == before


def test_it_stays_a_problem_while_another_application_fights_back(bench):
    rule = of.add_flow(0, FOREIGN, of.eth_type(0x86DD), of.apply(of.output(NORMAL)), 7)
    bench.after_each_message = lambda name: bench.tamper("A", rule)
    bench.wait(CHECK_PERIOD + 1)
    for _ in range(10):
        assert bench.wait(2).problems() == [("A", "tables")]
        assert not bench.driver.is_ready(bench.now)
    bench.after_each_message = lambda name: None
    assert bench.wait(2 * CHECK_PERIOD + 1).problems() == []


def test_a_repair_does_not_undo_what_was_sent_while_the_tables_were_read(bench, caplog):
    bench.tamper("A", of.delete_flows(layout.port_state_cookie(1, 5)))
    bench.now += CHECK_PERIOD
    bench.driver.check_switches(bench.now)
    bench.set_link("A", 5, up=False).wait(10)
    ingress = [rule for rule in bench.models["A"].rules() if rule.table == layout.INGRESS]
    assert ingress and layout.port_state_cookie(1, 5) not in {rule.cookie for rule in ingress}
    assert bench.problems() == [] and "Traceback" not in caplog.text


def learn_stations(bench, count):
    for source in range(UNKNOWN_STATIONS, UNKNOWN_STATIONS + count):
        bench.send("C", source)


def test_the_steady_cost_does_not_grow_with_stations(bench):
    costs = []
    for count in (2 * MOST_STATIONS_READ, 20 * MOST_STATIONS_READ):
        learn_stations(bench, count)
        before = bench.sent_bytes + bench.answered_bytes
        bench.wait(3 * CHECK_PERIOD)
        costs.append(bench.sent_bytes + bench.answered_bytes - before)
    assert costs[1] == pytest.approx(costs[0], rel=0.1)


@pytest.mark.parametrize("stations", [5, 3 * MOST_STATIONS_READ])
@pytest.mark.parametrize("table", [layout.DESTINATION, layout.SOURCE])
def test_a_stations_lost_rule_has_it_learned_anew(bench, stations, table):
    def rules():
        fields = decoding.ETH_DST, decoding.ETH_SRC
        return [r for r in bench.models["A"].rules() if UNKNOWN_STATIONS in map(r.field, fields)]

    learn_stations(bench, stations)
    arrival = of.metadata(layout.arrival(1, 5), layout.VLAN_MASK | layout.ARRIVAL_MASK)
    fields = of.metadata(1, layout.VLAN_MASK) + of.eth_dst(UNKNOWN_STATIONS)
    fields = fields if table == layout.DESTINATION else arrival + of.eth_src(UNKNOWN_STATIONS)
    bench.tamper("A", of.delete_flow(table, layout.ENTRY, fields))
    assert len(rules()) == 1
    bench.wait(CHECK_PERIOD + 2).send("C", UNKNOWN_STATIONS)
    assert len(rules()) == 2 and bench.problems() == []


@pytest.mark.parametrize("seed", range(4))
def test_our_own_changes_raise_no_alarm(bench, caplog, seed):
    chance = random.Random(seed)
    links = [end for end in bench.peers if end[0] in bench.models]
    for _ in range(80):
        bench.set_link(*chance.choice(links), up=chance.random() < 0.6)
        bench.driver.check_switches(bench.now)
        learn_stations(bench, chance.choice([0, 3, 100]))
        bench.wait(chance.choice([0, 0.3, 5, 17]))
    assert "problem" not in caplog.text


def refuse(bench, name, is_refused):
    model, handle = bench.models[name], bench.models[name].handle

    def refusing(message, now):
        if is_refused(message):
            return [Refusal(of.xid_of(message), 5, 1, message[:64])]
        return handle(message, now)

    model.handle = refusing
    return lambda: setattr(model, "handle", handle)


def test_a_switch_without_meters_is_no_problem_and_is_still_repaired(bench, caplog):
    metered = of.metered_copy_up(layout.LEARNING_METER, layout.HEADER_BYTES)
    bench.tamper("A", of.delete_meter(ALL_METERS))
    refuse(bench, "A", lambda message: message[1] == of.METER_MOD or metered in message)
    before = bench.start_controller().wait(40).tables("A")
    assert before[2] == {} and "problem" not in caplog.text
    assert bench.tamper("A", of.delete_flows(0, 0)).wait(10).tables("A") == before
    assert bench.send("C") == ["S"] and bench.driver.fabric.switches["A"].station_count == 1


def test_a_refused_rule_is_a_problem_until_its_port_is_tried_again(bench):
    relent = refuse(bench, "A", lambda message: message[1] == of.FLOW_MOD and not message[25])
    bench.set_link("A", 5, up=False).set_link("A", 5, up=True).wait(20)
    assert bench.problems() == [("A", "refused")]
    relent()
    assert bench.wait(20).problems() == [("A", "refused")] and bench.trace("C") == []
    bench.set_link("A", 5, up=False).set_link("A", 5, up=True).wait(20)
    assert bench.problems() == [] and bench.send("C") == ["S"]


def test_a_port_that_was_refused_for_a_deleted_group_opens_after_the_repair(bench):
    bench.tamper("A", of.delete_group(ALL_GROUPS))
    for port in (3, 4):
        bench.set_link("A", port, up=False).drain().set_link("A", port, up=True).drain()
    bench.driver.execute(0, "A", "set spantree portfast 5 enable", bench.now)
    bench.set_link("A", 5, up=False).set_link("A", 5, up=True).drain()
    assert bench.problems() == [("A", "refused")]
    assert bench.wait(40).problems() == [] and bench.send("C") == ["S"]


def leave_leftovers(bench):
    flood_from = of.metadata(layout.arrival(1, 5), (1 << 52) - 1)
    stale_bundle = of.add_or_modify(of.select_group(0x10009, [3]))[: len(of.select_group(1, [3]))]
    bench.tamper("A", stale_bundle)
    bench.tamper("A", of.add_flow(0, layout.ENTRY, of.in_port(9), of.goto(1), layout.COOKIE))
    outputs = of.apply(of.output(1)) + of.goto(layout.SOURCE)
    bench.tamper("A", of.add_flow(3, layout.EXCEPTION, flood_from, outputs, layout.COOKIE))


def test_a_warm_restart_loses_no_frame_and_leaves_nothing_over(bench, caplog):
    def judge(_):
        assert bench.trace("C") == bench.trace("C", bench.lab.hosts["S"].mac) == ["S"]
        assert bench.trace("S") == ["C"]

    def without_cookies(name):
        rules, *rest = bench.tables(name)
        ordered = lambda rule: frozenset(rule.instructions.actions)  # noqa: E731
        return {(*rule[:3], ordered(rule)) for rule in rules}, rest

    caplog.set_level("INFO")
    before = {name: without_cookies(name) for name in bench.models}
    leave_leftovers(bench)
    bench.after_each_message = judge
    bench.start_controller(bench.driver.state()).wait(20)
    assert caplog.text.count("its tables are taken up") == 4 and "problem" not in caplog.text
    assert {name: without_cookies(name) for name in bench.models} == before


def test_a_cold_start_deletes_our_groups_and_no_others(bench):
    theirs = of.add_or_modify(of.select_group(77, [1]))[: len(of.select_group(1, [1]))]
    leave_leftovers(bench.tamper("A", theirs))
    bench.start_controller()
    assert set(bench.models["A"].groups) == {77, 0x10001}


def test_tables_with_another_tagging_than_remembered_are_not_taken_up(bench, caplog):
    caplog.set_level("INFO")
    state = bench.driver.state()
    bench.driver.execute(0, "A", "set trunk 5 on", bench.now)
    bench.driver.execute(0, "A", "clear trunk 5 10", bench.now)
    bench.wait(40).start_controller(state)
    assert [line.split()[0] for line in caplog.messages if "starting cold" in line] == ["A"]


def test_only_a_trunk_may_send_up_the_bpdus_of_many_vlans(bench):
    def limit(port):
        meter = bench.models["A"].meters[layout.control_meter(port)]
        return int.from_bytes(meter[10:14], "big"), int.from_bytes(meter[14:18], "big")

    assert [limit(port) for port in (1, 2, 3, 5)] == [(100, 200)] * 2 + [(600, 2000), (100, 200)]
    for line in ("set trunk 3 off", "set trunk Po1 on"):
        bench.driver.execute(0, "A", line, bench.now)
    bench.drain()
    assert [limit(port) for port in (1, 2, 3)] == [(600, 2000)] * 2 + [(100, 200)]
