"""The live TCP probe's reading of its echoes, on a clock that the test sets."""

import struct
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from stplab.experiments.backends.live.probes import prober
from stplab.topologies.model import Host, Probe

INTERVAL = 0.01


@pytest.fixture
def outage_of(monkeypatch):
    def play(stall, holes):
        """Of 50 sends. From send 10 on, echoes are held up for `stall` seconds."""
        now, seen, echoes = 0.0, 0, []
        monkeypatch.setattr(prober, "time", SimpleNamespace(monotonic=lambda: now))
        monkeypatch.setattr(prober, "_receive", lambda _: echoes.pop(0))
        monkeypatch.setattr(prober, "_segments_after_a_hole", lambda _: seen)
        owner = SimpleNamespace(speed=1, open=lambda *_: Mock(), listen=lambda *_: None)
        owner.round_trip, owner.new_log = 0, lambda _: prober.ProbeLog()
        probe = Probe("a", "b", "tcp", INTERVAL)
        stream = prober._Connection(owner, probe, Host("b", "10.0.0.2/8", 2), 1)
        stream.log.record_sends([n * INTERVAL for n in range(50)])
        for sequence, sent in enumerate(stream.log.sent):
            now = sent + 0.001
            if sequence >= 10:
                now, seen = max(now, 10 * INTERVAL + stall), holes
            echoes.append(struct.pack("!Q", sequence))
            stream._read()
        return stream.log.figures(0, 50, 0)["outage_s"]

    return play


@pytest.mark.parametrize(
    ("stall", "holes", "outage"),
    [(0.205, 0, 0.2), (0.205, 1, 0.2), (0.035, 1, 0.03), (0.011, 1, 0.01), (0.035, 0, 0)],
)
def test_a_stall_is_whole_and_a_short_one_needs_a_lost_segment(stall, holes, outage, outage_of):
    assert outage_of(stall, holes) == pytest.approx(outage)
