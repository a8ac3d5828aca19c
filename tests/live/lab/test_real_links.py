import json
import statistics

import pytest
from pytest import approx

from stplab.experiments import run_lab
from stplab.topologies import load_lab, parse_lab

from judges import CHECKOUT
from live import live

EDGE = "{config: set spantree portfast 2 enable}"


def pair(keys, rest=""):
    return parse_lab(
        f"mode: rstp\nswitches: {{A: {EDGE}, B: {EDGE}}}\nhosts: [C, S]\n"
        f"links: [{{ends: ['A:1', 'B:1'], {keys}}}, [C, 'A:2'], [S, 'B:2']]\n{rest}"
    )


def measured(keys, probe, seconds=3, rest=""):
    lab = pair(keys, f"probes: [{{from: C, to: S, {probe}}}]\nduration: {seconds}s\n{rest}")
    result = run_lab(lab)
    print("delayed by", result["environment"].get("link_delay_by"))
    return result["trials"][0]


def test_a_delay_holds_in_both_directions_and_outlives_every_fault():
    actions = {1: "silence", 3: "mend", 9: "down", 10: "up"}
    events = ", ".join(f"{{at: {at}s, {action}: 'A:1'}}" for at, action in actions.items())
    trial = measured("delay: 50ms, rate: 10M", "interval: 50ms", 16, f"events: [{events}]")
    after = [event["probes"][0]["rtt_s"]["after"] for event in trial["events"]]
    assert after[0] is after[2] is None
    assert [0.1 <= after[n] < 0.15 for n in (1, 3)] == [True, True]


def test_the_share_lost_is_the_links_and_is_no_outage():
    (probe,) = measured("loss: 10%", "kind: udp, interval: 1ms", 12)["probes"]
    assert probe["lost"] / probe["sent"] == approx(0.1, rel=0.15)
    assert (probe["outage_s"], probe["background_lost"]) == (0, probe["lost"])


def test_jitter_reorders():
    (probe,) = measured("delay: 20ms, jitter: 10ms", "interval: 2ms")["probes"]
    assert probe["reordered"] > 100 and probe["lost"] == 0


@pytest.mark.parametrize("probe", ["protocol: tcp", "protocol: udp, rate: 8M"])
def test_iperf_is_held_to_the_links_rate(probe):
    (stream,) = measured("rate: 4M, delay: 5ms", f"kind: iperf, {probe}")["probes"]
    times, rates = zip(*stream["throughput"])
    assert statistics.median(rates) == approx(4e6, rel=0.15)
    assert times[-1] - times[-2] == approx(0.1, abs=0.002)


def test_iperf_shows_an_outage_and_comes_back():
    events = "events: [{at: 1s, down: 'A:1'}, {at: 2s, up: 'A:1'}]"
    (stream,) = measured("", "kind: iperf, protocol: udp, rate: 2M", 4, events)["probes"]
    assert not any(rate for at, rate in stream["throughput"] if 1.3 < at < 1.8)
    assert stream["outage_s"] > 0.6 and stream["throughput"][-1][1]


def test_a_cut_does_not_wait_for_the_links_delay_and_its_report_waits_for_the_control_delay():
    lab = pair("delay: 1500ms", "events: [{at: 0.1s, down: 'A:1'}]\nduration: 1s")
    lab = parse_lab(json.dumps(lab.resolved), params={"control-delay": "200ms"})
    (trial,) = run_lab(lab)["trials"]
    cut = trial["events"][0]["played_s"]
    seen = {c["switch"]: c["at_s"] - cut for c in trial["timeline"] if c.get("state") == "disabled"}
    assert 0.2 <= seen["A"] < 1 and 0.2 <= seen["B"] < 1


def test_protection_bears_a_lossy_link_and_still_finds_a_silent_fault():
    data = load_lab("reroute", protect=True).resolved
    data["links"][0].update(loss="10%", jitter="1ms")
    data.update(events=[{"at": "6s", "silence": "s1:1"}], duration="8s")
    (trial,) = run_lab(parse_lab(json.dumps(data)))["trials"]
    probe = trial["events"][0]["probes"][0]
    assert probe["rtt_s"]["before"] < 0.012 <= probe["rtt_s"]["after"]
    assert trial["probes"][0]["gap_count"] == 1 and probe["outage_s"] < 1


@live(load_lab(f"{CHECKOUT}/tests/topologies/topos.py:two_legs", mode="rstp"))
def test_a_host_with_two_links_talks_by_its_first(net):
    net.settle()
    assert net.testbed.nodes["h1"].intfNames() == ["h1-eth0", "h1-eth1"]
    assert net.testbed.net.pingAll(timeout=2) == 0
