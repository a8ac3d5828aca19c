import pytest

from stplab.controller.openflow import messages as of

from openflow import DATAPATH, PARSER, flow_mods, serialised

ANY = 0xFFFF_FFFF


def test_ryu_reads_a_flow_as_we_meant_it():
    fields = (
        of.in_port(3) + of.metadata(5, 0xFFF) + of.eth_src(0x0200_0000_0001) + of.vlan_vid(0x1007)
    )
    actions = of.POP_TAG + of.push_tag(9) + of.output(2) + of.to_group(7)
    instructions = of.metered(4) + of.apply(actions) + of.write_metadata(1, 3) + of.goto(2)
    (flow,) = flow_mods(of.add_flow(1, 2000, fields, instructions, cookie=6, idle=15))
    assert (flow.table_id, flow.priority, flow.cookie, flow.idle_timeout, flow.flags) == (
        1,
        2000,
        6,
        15,
        1,
    )
    assert dict(flow.match.items()) == {
        "in_port": 3,
        "metadata": (5, 0xFFF),
        "eth_src": "02:00:00:00:00:01",
        "vlan_vid": 0x1007,
    }
    meter, applied, metadata, goto = flow.instructions
    assert (meter.meter_id, metadata.metadata_mask, goto.table_id) == (4, 3, 2)
    _, push, set_vlan, output, group = applied.actions
    assert (push.ethertype, set_vlan.value, output.port, group.group_id) == (0x8100, 0x1009, 2, 7)


@pytest.mark.parametrize(
    ("ours", "ryus"),
    [
        (
            of.packet_out(2, b"x" * 60),
            PARSER.OFPPacketOut(
                DATAPATH, ANY, of.CONTROLLER, [PARSER.OFPActionOutput(2, 0xFFFF)], b"x" * 60
            ),
        ),
        (
            of.select_group(9, [4]),
            PARSER.OFPGroupMod(
                DATAPATH,
                1,
                1,
                9,
                [PARSER.OFPBucket(1, 4, ANY, [PARSER.OFPActionOutput(4, 0xFFFF)])],
            ),
        ),
        (
            of.set_meter(1, 50, 5),
            PARSER.OFPMeterMod(DATAPATH, 1, 6, 1, [PARSER.OFPMeterBandDrop(50, 5)]),
        ),
        (of.port_power(3, 2, False), PARSER.OFPPortMod(DATAPATH, 3, "00:00:00:00:00:02", 1, 1, 0)),
        (of.barrier(of.REQUIRED_XID), PARSER.OFPBarrierRequest(DATAPATH)),
    ],
    ids=["packet-out", "group", "meter", "port", "barrier"],
)
def test_a_message_has_the_bytes_that_ryu_gives_it(ours, ryus):
    assert ours == serialised(ryus, of.REQUIRED_XID)
