"""Real switches' BPDUs, read by us and by tshark."""

import pytest

from stplab.controller.wire.bpdu import TcnBpdu, encode_bpdu
from stplab.controller.wire.ethernet import format_mac, parse_frame
from stplab.controller.wire.tree_frames import decode_tree_frame

from judges import read_capture, samples, tshark

FIELDS = "frame.number type flags root.prio root.ext root.hw root.cost bridge.prio bridge.ext bridge.hw port msg_age max_age hello forward pvst.origvlan"
ISL_HEADER = 26


def identifier(row, name):
    return int(row[f"{name}.prio"]) + int(row[f"{name}.ext"] or 0), row[f"{name}.hw"]


@pytest.mark.parametrize("capture", samples("captures/*.pcap*"))
def test_every_bpdu_decodes_to_what_tshark_says(capture):
    names = FIELDS.split()
    frames = [frame for _, frame in read_capture(capture)]
    rows = tshark(capture, names[0], *(f"stp.{name}" for name in names[1:]), only="stp")
    if not rows:
        pytest.skip("it holds no BPDU")
    for row in (dict(zip(names, (value.split(",")[0] for value in row.values()))) for row in rows):
        data = frames[int(row["frame.number"]) - 1]
        decoded = decode_tree_frame(
            parse_frame(data[ISL_HEADER:] if data[:5] == b"\1\0\x0c\0\0" else data)
        )
        bpdu = decoded.message
        assert encode_bpdu(bpdu)[3] == int(row["type"], 16)
        if not isinstance(bpdu, TcnBpdu):
            root, cost, bridge, port = bpdu.vector
            assert (root >> 48, format_mac(root)) == identifier(row, "root")
            assert (bridge >> 48, format_mac(bridge)) == identifier(row, "bridge")
            assert (cost, port) == (int(row["root.cost"]), int(row["port"], 16))
            assert encode_bpdu(bpdu)[4] == int(row["flags"], 16)
            assert bpdu.times == tuple(
                float(row[t]) for t in ("msg_age", "max_age", "hello", "forward")
            )
            assert str(decoded.origin_vlan or "") == row["pvst.origvlan"]
