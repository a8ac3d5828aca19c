"""MST BPDUs and region digests, held to real switches and to tshark."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from regions import Regions, region

from stplab.controller.wire.bpdu import (
    MstBpdu,
    MstiRecord,
    RstBpdu,
    SenderRole,
    Times,
    Vector,
    decode_bpdu,
    encode_bpdu,
)
from stplab.controller.wire.ethernet import MalformedFrame, format_mac, parse_frame
from stplab.controller.wire.region import MOST_INSTANCES, Region
from stplab.controller.wire.tree_frames import decode_tree_frame

from judges import complaints, read_capture, samples, tshark, write_pcap

RECORD = MstiRecord(0x8001 << 48 | 7, 20_000, 8, 8, 19, SenderRole.ROOT, agreement=True)
RAPID = RstBpdu(Vector(1, 2, 3, 0x8001), Times(), SenderRole.DESIGNATED, proposal=True)
BPDU = MstBpdu(
    **vars(RAPID),
    region=Region("one", 3).identifier,
    internal_cost=5,
    sender=9,
    remaining_hops=20,
    records=(RECORD, RECORD._replace(regional_root=0x8002 << 48 | 7, master=True)),
)
FIELDS = {
    "config_name": lambda b: b.region.readable_name,
    "config_revision_level": lambda b: b.region.revision,
    "config_digest": lambda b: b.region.digest.hex(),
    "cist_internal_root_path_cost": lambda b: b.internal_cost,
    "cist_bridge.hw": lambda b: format_mac(b.sender),
    "cist_bridge.prio": lambda b: b.sender >> 48,
    "cist_remaining_hops": lambda b: b.remaining_hops,
}
RECORD_FIELDS = {
    "msti.msti_id": lambda r: r.instance,
    "msti.root.hw": lambda r: format_mac(r.regional_root),
    "msti.root_cost": lambda r: r.internal_cost,
    "msti.bridge_priority": lambda r: r.bridge_priority,
    "msti.port_priority": lambda r: r.port_priority,
    "msti.remaining_hops": lambda r: r.remaining_hops,
}


def assert_read_as_by_tshark(path):
    names = [f"mstp.{name}" for name in (*FIELDS, *RECORD_FIELDS)]
    rows = tshark(path, *names, "stp.flags.port_role", "stp.flags.agreement")
    assert rows
    for (_, data), row in zip(read_capture(path), rows):
        frame = parse_frame(data)
        bpdu = decode_tree_frame(frame).message
        ours = [str(read(bpdu)) for read in FIELDS.values()]
        ours += [",".join(str(read(r)) for r in bpdu.records) for read in RECORD_FIELDS.values()]
        for name in ("role", "agreement"):
            ours.append(",".join(str(int(getattr(each, name))) for each in (bpdu, *bpdu.records)))
        assert ours == [value.replace("True", "1").replace("False", "0") for value in row.values()]
        assert encode_bpdu(bpdu) == frame.payload[3:]


@pytest.mark.parametrize("capture", samples("captures/*MSTP*"))
def test_a_catalysts_bpdus_read_as_tshark_reads_them_and_encode_to_the_same_bytes(capture):
    assert_read_as_by_tshark(capture)


def test_tshark_reads_ours_alike_and_without_complaint(tmp_path):
    east, west = region("east", i1=1, i4094=2), region("west", 65535, i7="2-3")
    net = Regions("A-B B-C C-D", A=east, B=east, C=west, D=west).settle()
    frames = [data for end in ("A:1", "B:1", "B:2", "C:2", "D:1") for _, data in net.frames(end)]
    path = write_pcap(tmp_path / "ours.pcap", frames)
    assert_read_as_by_tshark(path)
    assert complaints(path) == []


@pytest.mark.parametrize(
    ("instances", "digest"),
    [
        ({}, "AC36177F50283CD4B83821D8AB26DE62"),
        ({1: range(1, 4095)}, "E13A80F11ED0856ACD4EE3476941C73B"),
        ({1: [10], 2: [20]}, "9357EBB7A8D74DD5FEF4F2BAB50531AA"),
    ],
)
def test_the_digest_is_the_one_that_real_switches_show(instances, digest):
    mapped = Region("the name does not count", 7)
    for instance, vlans in instances.items():
        mapped = mapped.with_vlans_in(instance, vlans)
    assert mapped.identifier.digest.hex().upper() == digest


def with_length(data, length):
    return data[:36] + length.to_bytes(2, "big") + data[38:]


@pytest.mark.parametrize("count", [0, 1, MOST_INSTANCES])
def test_a_whole_one_comes_back_also_with_padding_or_a_later_version(count):
    bpdu = replace(BPDU, records=(RECORD,) * count)
    data = encode_bpdu(bpdu)
    assert len(data) == 102 + 16 * count
    assert decode_bpdu(data) == decode_bpdu(b"\0\0\4" + data[3:] + bytes(21)) == bpdu


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:35],
        lambda data: data[:101],
        lambda data: data[:-1],
        lambda data: data[:35] + b"\1" + data[36:],
        lambda data: with_length(data, 48),
        lambda data: with_length(data, 64 + 17),
        lambda data: with_length(data, 64 + 48),
        lambda data: data[:2] + b"\2" + data[3:],
        lambda _: encode_bpdu(replace(BPDU, records=(RECORD,) * (MOST_INSTANCES + 1))),
    ],
)
def test_one_whose_mst_part_does_not_add_up_is_an_rst_bpdu(spoil):
    assert decode_bpdu(spoil(encode_bpdu(BPDU))) == RAPID


@given(st.integers(0, 140), st.integers(0, 133), st.binary(max_size=4))
def test_no_damage_raises_anything_but_malformed_frame(length, place, junk):
    data = encode_bpdu(BPDU)
    try:
        decode_bpdu((data[:place] + junk + data[place + len(junk) :])[:length])
    except MalformedFrame:
        assert length < 36 or place < 4
