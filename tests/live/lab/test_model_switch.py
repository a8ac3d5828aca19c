"""The same messages and the same frames go to the model switch and to Open vSwitch."""

import itertools
import select
import socket
import struct

from stplab.controller.openflow import decoding
from stplab.controller.openflow import messages as of
from stplab.controller.openflow.tables import layout, reading
from stplab.controller.openflow.tables.pipeline import Pipeline
from stplab.controller.switch.effects import (
    AttachPort,
    ForgetPort,
    LearnStation,
    PortState,
    ResetTables,
    SetBundle,
    SetDetourHop,
    SetFailover,
    SetPortState,
    Tagging,
)
from stplab.controller.switch.ports import FIRST_BUNDLE
from stplab.controller.wire.ethernet import BROADCAST, IEEE_BRIDGES, build_frame
from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import SCRATCH
from stplab.experiments.backends.sim.model_switch.reactions import FrameFields, Refusal
from stplab.experiments.backends.sim.model_switch.switch import ModelSwitch

from live import TEST_TYPE, eventually, live

PORTS = range(1, 8)
STAR = f"""
switches: {{A: }}
hosts: {[f"h{port}" for port in PORTS]}
links: {[[f"h{port}", "A"] for port in PORTS]}
"""
KNOWN, BUNDLED, UNKNOWN = 0x0A01, 0x0A02, 0x0A03
TAGS = [(), ((0, 5),), ((10, 0),), ((20, 3),), ((10, 0), (20, 0)), ((8, 1),), ((8, 1), (20, 0))]
SOL_PACKET, PACKET_AUXDATA, TAG_WAS_TAKEN_OFF = 263, 8, 0x10
HELLO, ERROR, SET_CONFIG, PACKET_IN, BARRIER_REPLY = 0, 1, 9, 10, 21


class Twins:
    def __init__(self, net):
        self.net, self.dead, self.sent = net, set(), 0
        self.model = ModelSwitch(dict.fromkeys(PORTS, 0), lambda port: port not in self.dead)
        self.real = socket.socket(socket.AF_UNIX)
        self.real.connect(str(SCRATCH / f"{net.bridge('A')}.mgmt"))
        self.real.sendall(struct.pack("!BBHI", 4, HELLO, 8, 0))
        self.real.sendall(struct.pack("!BBHIHH", 4, SET_CONFIG, 12, 0, 0, 0xFFFF))
        for tap in net.taps.values():
            tap.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)

    def said(self, kind):
        self.real.sendall(of.barrier(1))
        messages = []
        while not messages or messages[-1][1] != BARRIER_REPLY:
            header = self.real.recv(8, socket.MSG_WAITALL)
            rest = int.from_bytes(header[2:4], "big") - 8
            messages.append(header + (self.real.recv(rest, socket.MSG_WAITALL) if rest else b""))
        return [message for message in messages if message[1] == kind]

    def program(self, data):
        self.real.sendall(data)
        reactions = [r for m in self.model.split(data) for r in self.model.handle(m, 0)]
        refused = [(r.xid, r.kind, r.code) for r in reactions if isinstance(r, Refusal)]
        assert refused == [struct.unpack_from("!IHH", error, 4) for error in self.said(ERROR)]
        assert len(self.model.rules()) == self.net.ofctl("dump-flows", "A").count("cookie=")

    def compare_readings(self):
        questions = b"".join(reading.first_questions())
        self.real.sendall(questions)
        real = reading.Reading(self.said(of.READ_REPLY))
        answers = [
            a.data for asked in reading.first_questions() for a in self.model.handle(asked, 0)
        ]
        model = reading.Reading(answers)
        assert (real.groups, real.meters) == (model.groups, model.meters)
        assert {rule.decoded() for rule in real.rules} == {rule.decoded() for rule in model.rules}

    def compare_frames(self):
        """Returns how many copies left."""
        ports = [port for port in PORTS if port not in self.dead]
        destinations = BROADCAST, KNOWN, BUNDLED, IEEE_BRIDGES
        expected, seen = {}, {}
        for port, tags in itertools.product(ports, TAGS):
            for destination, source in itertools.product(destinations, (UNKNOWN, KNOWN)):
                self.sent += 1
                frame = FrameFields(source, destination, tags, TEST_TYPE)
                outputs, packet_ins = self.model.forward(port, frame, 0)
                expected[self.sent] = (
                    sorted((bridge_port(out), tags) for out, tags in outputs if out in ports),
                    packet_ins,
                )
                seen[self.sent] = [], []
                self.net.taps[f"h{port}"].send(packed(frame, self.sent))
            self.collect(seen, ports)
        eventually(lambda: self.collect(seen, ports) or count(seen) >= count(expected))
        self.net.wait(0.2), self.collect(seen, ports)
        assert seen == expected
        return sum(len(outputs) for outputs, _ in seen.values())

    def collect(self, seen, ports):
        for _ in range(3):
            for message in self.said(PACKET_IN):
                fields, data = decoding.cut_match(message[24:])
                match = {name: value for name, value, _ in decoding.read_match(fields)}
                told = message[15], match.get(decoding.METADATA, 0), match[decoding.IN_PORT]
                if b"frame " in data:
                    seen[number_of(data)][1].append(told)
        for port in ports:
            for data, tags in arrivals(self.net.taps[f"h{port}"]):
                seen[number_of(data)][0].append((bridge_port(port), tags))
                seen[number_of(data)][0].sort()


def bridge_port(port):
    """Which member a select group takes is each switch's own choice."""
    return FIRST_BUNDLE if port in (5, 6) else port


def count(fates):
    return sum(len(outputs) + len(packet_ins) for outputs, packet_ins in fates.values())


def packed(frame, number):
    data = build_frame(frame.destination, frame.source, b"frame %d;" % number, ethertype=TEST_TYPE)
    tags = b"".join(struct.pack("!HH", 0x8100, pcp << 13 | vlan) for vlan, pcp in frame.tags)
    return data[:12] + tags + data[12:]


def number_of(data):
    return int(data.split(b"frame ")[1].split(b";")[0])


def arrivals(tap):
    while select.select([tap], [], [], 0)[0]:
        data, [(_, _, extra)], _, _ = tap.recvmsg(2000, 64)
        status, outer = struct.unpack_from("I12xH", extra)
        controls = [outer] if status & TAG_WAS_TAKEN_OFF else []
        while data[12:14] == b"\x81\x00":
            controls.append(int.from_bytes(data[14:16], "big"))
            data = data[:12] + data[16:]
        if b"frame " in data:
            yield data, tuple((control & 0xFFF, control >> 13) for control in controls)


@live(STAR)
def test_the_model_forwards_and_refuses_as_open_vswitch_does(net):
    net.settle().network.order_controller("kill")
    daemons.run("ovs-vsctl", "set", "Open_vSwitch", ".", "other_config:vlan-limit=2")
    twins, pipeline = Twins(net), Pipeline()

    def carry_out(*effects):
        twins.program(b"".join(map(pipeline.translate, effects)) + pipeline.complete())

    twins.program(of.delete_meter(0xFFFF_FFFF) + pipeline.translate(ResetTables()))
    carry_out(*[AttachPort(port, port) for port in PORTS])
    twins.program(of.set_meter(layout.LEARNING_METER, 100_000, 100_000))
    carry_out(
        SetBundle(FIRST_BUNDLE, (5, 6)),
        SetPortState(10, 1, PortState.FORWARDING, Tagging.ACCESS),
        SetPortState(20, 2, PortState.LEARNING, Tagging.ACCESS),
        SetPortState(10, 3, PortState.FORWARDING, Tagging.NATIVE),
        *[
            SetPortState(20, port, PortState.FORWARDING, Tagging.TAGGED)
            for port in (3, 4, FIRST_BUNDLE)
        ],
        *[
            SetPortState(10, port, PortState.FORWARDING, Tagging.TAGGED)
            for port in (4, FIRST_BUNDLE)
        ],
        LearnStation(10, KNOWN, 4, 300),
        LearnStation(20, BUNDLED, FIRST_BUNDLE, 300),
        SetFailover(4, 2, 3),
        SetDetourHop(7, 7, 2, ends_here=False, present=True),
        SetDetourHop(7, 3, 4, ends_here=True, present=True),
    )
    assert twins.compare_frames() > 100
    twins.compare_readings()

    for port in (4, 5):
        net.fault("down", f"A:{port}"), twins.dead.add(port)
    eventually(lambda: net.ofctl("show", "A").count("LINK_DOWN") == 3)
    carry_out(ForgetPort(20, FIRST_BUNDLE), SetFailover(4, 2, 3))
    assert twins.compare_frames() > 50

    twins.program(of.delete_group(FIRST_BUNDLE) + of.delete_meter(layout.control_meter(1)))
    carry_out(SetPortState(10, 1, PortState.CLOSED, Tagging.ACCESS))
    twins.program(of.add_flow(0, 1, b"", of.metered(99), 0) + of.port_power(99, 0, False))
    assert twins.compare_frames() > 0
