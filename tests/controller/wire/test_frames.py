import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stplab.controller.wire.bpdu import ConfigBpdu, TcnBpdu, Times, Vector, decode_bpdu, encode_bpdu
from stplab.controller.wire.ethernet import MalformedFrame, format_mac, parse_frame, parse_mac
from stplab.controller.wire.lacp import Lacpdu, LacpParty, lacp_frame
from stplab.controller.wire.pagp import PagpInfo, PagpParty, pagp_frame
from stplab.controller.wire.station_update import station_updates
from stplab.controller.wire.tree_frames import (
    RootLinkQuery,
    decode_tree_frame,
    ieee_frame,
    pvst_frame,
    query_frame,
)

from judges import complaints, tshark, write_pcap
from scenario import triangle

VECTOR = Vector(0x2000_0200_0000_0001, 19, 0x8000_0200_0000_0002, 0x8003)
CONFIG = ConfigBpdu(VECTOR, Times(1.5, 20, 2, 15), topology_change=True, acknowledgement=True)


def test_a_config_bpdu_has_the_standards_bytes():
    assert ieee_frame(0x0600_0001_0001, CONFIG).hex() == (
        "0180c2000000" "060000010001" "0026" "424203" "0000" "00" "00" "81"
        "2000020000000001" "00000013" "8000020000000002" "8003" "0180" "1400" "0200" "0f00"
        + "00" * 8
    )  # fmt: skip


def test_tshark_reads_our_frames_without_complaint(tmp_path):
    frames = [
        ieee_frame(2, CONFIG),
        ieee_frame(2, TcnBpdu()),
        query_frame(2, RootLinkQuery(False, VECTOR, Times()), None),
        query_frame(2, RootLinkQuery(True, VECTOR, Times()), 7),
        *station_updates(0x0200_0001_0001, None, all_protocols=False),
    ]
    capture = write_pcap(tmp_path / "ours.pcap", frames)
    rows = tshark(capture, "stp.type", "stp.root.cost", "stp.msg_age", "llc.cisco_pid", "eth.dst")
    assert complaints(capture) == []
    assert [row["stp.type"] for row in rows[:2]] == ["0x00", "0x80"]
    assert (rows[0]["stp.root.cost"], rows[0]["stp.msg_age"]) == ("19", "1.5")
    assert [row["llc.cisco_pid"] for row in rows[2:]] == ["0x0108", "0x0109", "0x0115"]
    assert rows[4]["eth.dst"] == "01:00:0c:cd:cd:cd"


def test_all_protocols_sends_four_updates_a_station():
    frames = station_updates(2, None, all_protocols=True)
    assert [frame[12:14].hex() for frame in frames] == ["002e", "809b", "8137", "0806"]
    assert {len(frame) for frame in frames} == {60}


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\0\1\0\x80",
        b"\0\0\0\x55" + bytes(31),
        encode_bpdu(CONFIG)[:34],
        b"\0\0\1\2" + bytes(32),
        b"\0\0\2\2" + bytes(31),
    ],
    ids=["empty", "protocol", "type", "short", "rapid type in version 1", "short rapid"],
)
def test_an_invalid_bpdu_is_refused(data):
    with pytest.raises(MalformedFrame):
        decode_bpdu(data)


def test_padding_does_not_complete_a_short_bpdu():
    frame = bytearray(ieee_frame(2, CONFIG))
    frame[13] = 20
    with pytest.raises(MalformedFrame):
        decode_tree_frame(parse_frame(bytes(frame)))


def test_a_priority_tag_counts_as_no_tag():
    frame = ieee_frame(2, CONFIG)
    tagged = parse_frame(frame[:12] + b"\x81\x00\xe0\x00" + frame[12:])
    assert (tagged.tag, decode_tree_frame(tagged).message) == (None, CONFIG)


def test_a_malformed_frame_is_counted_and_dropped():
    net = triangle()
    before = net.vlan("A")
    net.inject("A:2/1", ieee_frame(2, CONFIG)[:30]).inject("A:2/1", b"\1\2").wait(1)
    assert net.switch("A").counters["malformed_frames"] == 2
    assert net.vlan("A") == before


@settings(derandomize=True, database=None)
@given(
    st.builds(Vector, *(st.integers(0, 2**bits - 1) for bits in (64, 32, 64, 16))),
    st.builds(Times, *[st.integers(0, 0xFFFF).map(lambda ticks: ticks / 256)] * 4),
    st.booleans(),
    st.booleans(),
)
def test_any_config_bpdu_reads_back(vector, times, change, acknowledgement):
    bpdu = ConfigBpdu(vector, times, change, acknowledgement)
    assert decode_bpdu(encode_bpdu(bpdu)) == bpdu


@pytest.mark.parametrize("text", ["00:90:D9:5a:a8:00", "00-90-d9-5a-a8-00", "0090.d95a.a800"])
def test_mac_spellings(text):
    assert format_mac(parse_mac(text), ".") == "0090.d95a.a800"


def test_a_pvst_bpdu_has_a_catalysts_layout():
    frame = pvst_frame(2, CONFIG, vlan=5, tag=5)
    assert (len(frame), frame[:6].hex(), frame[12:26].hex()) == (
        68,
        "01000ccccccd",
        "8100e0050032aaaa0300000c010b",
    )
    assert frame[-7:].hex() == "00000000020005"


def test_channel_pdus_have_a_catalysts_layout():
    pagp = pagp_frame(
        2, PagpInfo(PagpParty(3, 2, 128, 21, 0xD0001), PagpParty(), True, False, False, "S", "1")
    )
    assert (
        pagp[14:44].hex()
        == "aaaa0300000c0104" + "0102" + "000000000003028000000015000d000100000000"
    )
    assert pagp[64:].hex() == "00000002" + "0001000553" + "0002000531"
    lacp = lacp_frame(2, Lacpdu(LacpParty(0x8000, 3, 13, 0x8000, 22, 0x3D), LacpParty()))
    assert (len(lacp), lacp[12:36].hex()) == (
        124,
        "88090101" + "01148000000000000003000d800000163d000000",
    )
