import select
import socket
import struct
import time

import pytest

from stplab.controller.wire.bpdu import RstBpdu, SenderRole, Times, Vector
from stplab.controller.wire.ethernet import BROADCAST, IEEE_BRIDGES, build_frame, parse_frame
from stplab.controller.wire.tree_frames import decode_tree_frame, ieee_frame
from stplab.experiments import run_lab
from stplab.topologies import load_lab

from live import TEST_TYPE, eventually, run_live


@pytest.mark.parametrize("name", ["rstp", "new-link-rstp"])
def test_rstp_needs_no_timer(name):
    """A stall of the machine may spoil a trial. A wait for a hello or a tick spoils them all."""
    for _ in range(3):
        (trial,) = run_lab(load_lab(name))["trials"]
        assert trial["loops"] == 0
        assert [c for c in trial["timeline"] if c["at_s"] > 0 and "timer" in c] == []
        worst = max(probe["outage_s"] for event in trial["events"] for probe in event["probes"])
        if worst < 0.1:
            break
    assert worst < 0.1


def test_the_interlock_keeps_a_one_way_link_from_looping():
    (trial,) = run_lab(load_lab("one-way-loop"), speed=10)["trials"]
    assert (trial["loops"], trial["probes"][0]["duplicates"]) == (0, 0)


def test_the_interlock_keeps_a_count_to_infinity_from_looping():
    # A frame in flight may come in by both the old root port and the new, so two copies are no loop.
    (trial,) = run_lab(load_lab("count-to-infinity"), speed=3)["trials"]
    assert trial["loops"] == 0 and trial["events"][0]["probes"][0]["outage_s"] is not None


SYNC_LAB = """
    mode: rstp
    switches: {A: {config: [spanning-tree transmit hold-count 20, set spantree portfast 3 enable]}}
    hosts: [old, new, watcher]
    links: [[old, A], [new, A], [watcher, A]]
"""
ARRIVAL_TIME = 35


def stamped(tap):
    """(the kernel's arrival time, frame) of all that a tap has heard."""
    while select.select([tap], [], [], 0)[0]:
        frame, ((_, _, stamp),), _, _ = tap.recvmsg(2000, 64)
        seconds, nanoseconds = struct.unpack("ll", stamp)
        yield seconds + nanoseconds / 1e9, parse_frame(frame)


def stream_through_a_sync(net):
    """Two hosts play bridges. Frames stream in at the old root port while the other proposes."""

    def propose(host, cost):
        vector = Vector(1, cost, net.lab.hosts[host].mac, 0x8001)
        net.taps[host].send(
            ieee_frame(2, RstBpdu(vector, Times(), SenderRole.DESIGNATED, proposal=True))
        )

    def stream(seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            net.taps["old"].send(build_frame(BROADCAST, 4, b"", ethertype=TEST_TYPE))
            time.sleep(0.0001)

    for tap in net.taps.values():
        tap.setsockopt(socket.SOL_SOCKET, ARRIVAL_TIME, 1)
    for cost in range(1000, 200, -100):
        propose("old", cost)
        eventually(lambda: net.role("A:1") == "root")
        stream(0.1)
        net.heard(net.taps["new"])
        propose("new", cost - 50)
        while net.role("A:2") != "root":
            stream(0.05)
        stream(0.1)
        agreed_at = eventually(lambda: [t for t, f in stamped(net.taps["new"]) if is_agreement(f)])[
            0
        ]
        passed = [
            t for t, frame in stamped(net.taps["watcher"]) if frame.type_or_length == TEST_TYPE
        ]
        assert passed and max(passed) < agreed_at


def is_agreement(frame):
    bpdu = decode_tree_frame(frame).message if frame.destination == IEEE_BRIDGES else None
    return bpdu is not None and bpdu.agreement and bpdu.role is SenderRole.ROOT


@pytest.mark.parametrize("flow_cache", [False, True])
def test_an_agreement_leaves_only_after_the_old_port_has_really_stopped(flow_cache):
    run_live(stream_through_a_sync, SYNC_LAB, speed=1, flow_cache=flow_cache)
