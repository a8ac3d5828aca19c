"""Under MST, what the flow tables do and how many messages that takes."""

import random

import pytest
from regions import mst_text, region

from stplab.controller.openflow import messages as of
from stplab.controller.openflow.reconciliation.reconciler import CHECK_PERIOD
from stplab.controller.openflow.tables import layout, leftovers, reading
from stplab.controller.openflow.tables.pipeline import Pipeline
from stplab.controller.switch.effects import (
    AttachPort,
    PortState,
    ResetTables,
    SetPortState,
    SetSharing,
    Tagging,
)
from stplab.controller.wire.ethernet import BROADCAST
from stplab.experiments.backends.sim.model_switch.reactions import FrameFields, Refusal
from stplab.experiments.backends.sim.model_switch.switch import ModelSwitch

from model_bench import ModelBench
from oracle import seeds

CLOSED, LEARNING, FORWARDING = PortState
TRUNK, HOST, VLANS = 1, 2, (10, 11, 12)


def triangle(vlans):
    every = f"set vlan 2-{vlans};{region(i1=f'1-{vlans // 2}', i2=f'{vlans // 2 + 1}-{vlans}')}"
    text = mst_text("D1-D2 A-D1 A-D2", {"C": ("A", vlans), "S": ("D2", vlans)}, every=every)
    bench = ModelBench(text).wait(10)
    assert bench.trace("C") == ["S"]
    return bench


def forbid_second_copies(bench):
    def judge(_):
        assert bench.trace("C") in ([], ["S"]) and bench.trace("S") in ([], ["C"])

    bench.after_each_message = judge


def teach_every_vlan(bench, vlans):
    """A station behind D1, as the other two see it."""
    for number, port in ((1, 1), (2, 1)):
        for vlan in range(1, vlans + 1):
            bench.driver.station_seen(number, layout.arrival(vlan, port), 0x0A01, bench.now)
    bench.drain()


def test_a_failover_takes_as_many_messages_for_many_vlans_as_for_few():
    counts = []
    for vlans in (4, 200):
        bench, messages = triangle(vlans), []
        teach_every_vlan(bench, vlans)
        bench.after_each_message = messages.append
        bench.set_link("A", 1, False).drain().set_link("A", 1, True).drain()
        counts.append(len(messages))
        assert bench.trace("C") == ["S"] and bench.wait(CHECK_PERIOD + 1).problems() == []
        assert bench.driver.fabric.switches["A"].station_count == 0
    assert counts[0] == counts[1]


def test_a_check_of_the_tables_reads_no_more_for_many_vlans_than_for_some():
    answered = []
    for vlans in (100, 800):
        bench = triangle(vlans).wait(CHECK_PERIOD)
        before = bench.answered_bytes
        answered.append(bench.wait(4 * CHECK_PERIOD).answered_bytes - before)
    assert answered[1] < 1.2 * answered[0]


@pytest.mark.parametrize("vlans", [4, 60])
@pytest.mark.parametrize("kind", ["a VLAN's rules", "one altered", "the groups", "all rules"])
def test_damage_is_repaired_and_makes_no_loop(vlans, kind):
    bench = triangle(vlans)
    before, shadow = bench.tables("A"), bench.driver._by_name["A"].channel.pipeline.shadow
    key, (_, cookie) = next(rule for rule in shadow.rules.items() if rule[1][1] & layout.VLAN_RULE)
    damage = {
        "a VLAN's rules": of.delete_flows(layout.VLAN_COOKIE | 3, layout.VLAN_RULE | 0xFFF),
        "one altered": of.add_flow(*key, b"", cookie),
        "the groups": of.delete_group(0xFFFF_FFFC),
        "all rules": of.delete_flows(0, 0),
    }[kind]
    assert bench.tamper("A", damage).tables("A") != before
    forbid_second_copies(bench)
    bench.wait(CHECK_PERIOD * (18 if kind == "one altered" else 2))
    assert bench.tables("A") == before and bench.problems() == []


def test_a_restart_takes_the_gates_as_they_are_and_loses_no_frame():
    bench = triangle(6)
    before = {name: bench.tables(name) for name in bench.models}

    def judge(_):
        assert bench.trace("C") == ["S"]

    bench.after_each_message = judge
    bench.start_controller(bench.driver.state()).wait(10)
    assert {name: bench.tables(name)[1:] for name in bench.models} == {
        n: t[1:] for n, t in before.items()
    }
    assert bench.driver.is_ready(bench.now)


def test_a_switch_that_refuses_a_gate_gets_rules_for_each_vlan():
    bench = triangle(6)
    gate = of.indirect_group(layout.gate_group(1, 1), b"")
    forbid_second_copies(bench)
    bench.sessions["A"].answer(Refusal(of.REQUIRED_XID, 6, 3, gate), bench.now)
    assert bench.drain().models["A"].groups == {} and bench.trace("C") == ["S"]
    assert bench.set_link("A", 1, False).wait(1).trace("C") == ["S"]


@pytest.mark.parametrize("seed", seeds(40))
def test_a_port_is_never_more_open_or_less_than_before_and_after_a_change(seed):
    rng, pipeline = random.Random(seed), Pipeline()
    model = ModelSwitch({TRUNK: 0, HOST: 0}, lambda _: True)
    wanted = dict.fromkeys(VLANS, CLOSED)

    def state_of(vlan):
        frame = FrameFields(0x0A01, BROADCAST, ((vlan, 0),))
        inward, outward = (model.forward(port, frame, 0) for port in (TRUNK, HOST))
        learns = LEARNING if inward.packet_ins else CLOSED
        return FORWARDING if inward.outputs else learns, bool(outward.outputs)

    def apply(effects, before):
        for message in model.split(
            b"".join(map(pipeline.translate, effects)) + pipeline.complete()
        ):
            model.handle(message, 0)
            for vlan in VLANS:
                (state, sends), (least, most) = state_of(vlan), sorted([before[vlan], wanted[vlan]])
                assert least <= state <= most and (least is FORWARDING) <= sends <= (
                    most is FORWARDING
                )

    hosts = [SetPortState(vlan, HOST, FORWARDING, Tagging.TAGGED) for vlan in VLANS]
    apply([ResetTables(), AttachPort(TRUNK, 0), AttachPort(HOST, 0), *hosts], dict(wanted))
    for _ in range(25):
        before, state = dict(wanted), rng.choice(list(PortState))
        changed = {v: state if rng.random() < 0.8 else rng.choice(list(PortState)) for v in VLANS}
        wanted.update((vlan, new) for vlan, new in changed.items() if rng.random() < 0.7)
        moves = [
            SetPortState(v, TRUNK, wanted[v], Tagging.TAGGED)
            for v in VLANS
            if wanted[v] != before[v]
        ]
        shared = {
            v: (Tagging.TAGGED, rng.choice([1, 1, 65]))
            for v in rng.sample(VLANS, rng.choice([0, 2, 3, 3]))
        }
        apply([*moves, *[SetSharing(TRUNK, shared)] * (rng.random() < 0.3)], before)
        assert {vlan: state_of(vlan) for vlan in VLANS} == {
            v: (s, s is FORWARDING) for v, s in wanted.items()
        }
        answers = [a.data for asked in reading.first_questions() for a in model.handle(asked, 0)]
        found = {
            p.vlan: p.forwards
            for p in leftovers.open_ports(reading.Reading(answers))
            if p.port == TRUNK
        }
        assert found == {vlan: state is FORWARDING for vlan, state in wanted.items() if state}
