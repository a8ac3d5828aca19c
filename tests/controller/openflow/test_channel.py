from stplab.controller.openflow.channel import Channel
from stplab.controller.openflow.tables import layout
from stplab.controller.openflow.tables.pipeline import Pipeline
from stplab.controller.switch.effects import Barrier, PortState, SendFrame, SetPortState, Tagging

from openflow import flow_mods, split


def port_state(port, level):
    return SetPortState(1, port, level, Tagging.ACCESS)


def hand_over(settle):
    sent = []
    channel = Channel(sent.append, Pipeline(), settle)
    channel.submit([port_state(1, PortState.FORWARDING), port_state(3, PortState.FORWARDING)])
    sent.clear()
    channel.submit(
        [
            port_state(1, PortState.CLOSED),
            Barrier(),
            port_state(2, PortState.FORWARDING),
            SendFrame(2, bytes(60)),
        ]
    )
    return channel, sent


def flooded_ports(data):
    floods = [
        f for f in flow_mods(data) if f.table_id == layout.EGRESS and f.match["metadata"][0] == 1
    ]
    return [[action.port for action in flood.instructions[0].actions] for flood in floods]


def test_without_a_flow_cache_everything_goes_in_one_write_in_order():
    _, (data,) = hand_over(settle=0)
    kinds = [kind for kind, _, _ in split(data)]
    assert kinds[-1] == "packet-out" and kinds.count("barrier") == 1
    assert flooded_ports(data) == [[3], [3, 2]]


def test_with_a_flow_cache_the_opening_waits_for_the_reply_and_the_settling_time():
    channel, sent = hand_over(settle=0.02)
    kind, xid, _ = split(sent[0])[-1]
    assert (kind, flooded_ports(sent[0])) == ("barrier", [[3]])
    assert not channel.pass_barrier(100)
    channel.barrier_replied(xid + 1, 100)
    assert not channel.pass_barrier(200)
    channel.barrier_replied(xid, 200)
    assert not channel.pass_barrier(200.01) and len(sent) == 1
    assert channel.pass_barrier(200.021)
    assert (split(sent[1])[-1][0], flooded_ports(sent[1])) == ("packet-out", [[3, 2]])
