import json
import random

import pytest
from pytest import approx

from stplab.experiments import run_lab
from stplab.experiments.backends.sim import probes
from stplab.topologies import load_lab, parse_lab


def over_a_link(keys, probe="interval: 10ms", rest="duration: 60s"):
    edge = "{config: set spantree portfast 2 enable}"
    lab = parse_lab(
        f"mode: rstp\nswitches: {{A: {edge}, B: {edge}}}\nhosts: [C, S]\n"
        f"links: [{{ends: ['A:1', 'B:1'], {keys}}}, [C, 'A:2'], [S, 'B:2']]\n"
        f"probes: [{{from: C, to: S, {probe}}}]\n{rest}"
    )
    return run_lab(lab, sim=True)["trials"][0]


def after_the_cut(**params):
    (trial,) = run_lab(load_lab("reroute", params=params), sim=True)["trials"]
    assert trial["failures"] == []
    return trial["events"][0]["probes"][0]


def test_the_round_trip_shows_the_longer_path():
    assert after_the_cut(lag="10ms")["rtt_s"] == {"before": approx(0.02), "after": approx(0.06)}


def test_frames_on_a_link_are_lost_with_it():
    """Requests of 20 ms are on their way out, and replies of 20 ms on their way back."""
    probe = after_the_cut(lag="20ms", protection=True)
    assert probe["outage_s"] == approx(0.04, abs=0.003) and probe["gap_count"] == 1


def test_rstp_pays_for_a_distant_controller_and_protection_does_not():
    def cost(protection):
        near, far = (
            after_the_cut(protection=protection, **{"control-delay": d}) for d in (0, "50ms")
        )
        return far["total_loss_s"] - near["total_loss_s"]

    assert cost(False) >= 0.2 and cost(True) == approx(0)


@pytest.mark.parametrize("kind", ["ping", "udp", "tcp"])
def test_background_loss_is_counted_and_is_no_outage(kind):
    (probe,) = over_a_link("loss: 3%", f"kind: {kind}", "duration: 300s")["probes"]
    assert probe["lost"] / probe["sent"] == approx(0.03 if kind == "udp" else 0.0591, rel=0.1)
    assert (probe["outage_s"], probe["background_lost"]) == (0, probe["lost"])
    assert probe["resolution_s"] > probe["interval_s"]


def test_a_real_outage_stands_out_from_background_loss():
    events = "events: [{at: 20s, silence: 'A:1'}, {at: 20.3s, mend: 'A:1'}]\nduration: 40s"
    trial = over_a_link("loss: 3%", rest=events)
    assert (trial["probes"][0]["outage_s"], trial["probes"][0]["gap_count"]) == (
        approx(0.3, abs=0.03),
        1,
    )
    assert trial["events"][0]["probes"][0]["outage_s"] is None


def test_protection_stays_put_on_lossy_links():
    data = load_lab("reroute", protect=True).resolved
    for link in data["links"][:4]:
        link["loss"] = "20%"
    data.update(events=[], duration="200s")
    (trial,) = run_lab(parse_lab(json.dumps(data)), sim=True)["trials"]
    assert "repair" not in [entry.get("step") for entry in trial["protection"]]
    assert trial["probes"][0]["gap_count"] == 0


def test_jitter_reorders_only_sends_that_are_close():
    close, apart = (
        over_a_link("delay: 10ms, jitter: 4ms", f"interval: {i}") for i in ("2ms", "20ms")
    )
    assert close["probes"][0]["reordered"] > 1000 and apart["probes"][0]["reordered"] == 0
    assert close["probes"][0]["lost"] == 0


@pytest.mark.parametrize(
    ("keys", "probe", "rate"),
    [
        ("rate: 10M", "protocol: tcp", 9.56e6),
        ("rate: 10M", "protocol: udp, rate: 50M", 9.72e6),
        ("loss: 10%", "protocol: udp, rate: 5M", 4.5e6),
    ],
)
def test_iperf_gets_what_the_link_leaves(keys, probe, rate):
    (stream,) = over_a_link(keys, f"kind: iperf, {probe}", "duration: 1s")["probes"]
    assert [bits for _, bits in stream["throughput"]] == [approx(rate, rel=0.01)] * stream["sent"]


@pytest.mark.parametrize("seed", range(12))
def test_repeating_a_frames_fate_gives_what_sending_each_does(seed, monkeypatch):
    rng = random.Random(seed)
    data = load_lab("mesh,4", mode=rng.choice(["rstp", "rstp", "stp"]), protect=seed % 2).resolved
    for link in data["links"]:
        link["delay"] = f"{rng.uniform(0, 30):.3f}ms"
    ends = [link["ends"][0] for link in rng.sample(data["links"][:6], 3)]
    data["events"] = [
        {"at": f"{rng.uniform(0.5, 3):.4f}s", rng.choice(["down", "silence"]): end} for end in ends
    ]
    data["probes"] = [
        {"from": "h2", "to": "h3", "kind": kind, "interval": "3ms"}
        for kind in ("ping", "udp", "broadcast")
    ]
    data.update({"duration": "4s", "control-delay": "1.234ms"})
    lab = parse_lab(json.dumps(data))
    quick = run_lab(lab, sim=True)["trials"][0]["probes"]
    monkeypatch.setattr(probes._Sender, "is_steady", False)
    assert quick == run_lab(lab, sim=True)["trials"][0]["probes"]
