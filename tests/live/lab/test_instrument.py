import signal
import subprocess
import threading
import time
from dataclasses import replace

from pytest import approx

from stplab.experiments import run_lab
from stplab.experiments.campaigns.bench.failover_trial import QUICK, Attempt, time_outage
from stplab.topologies import load_lab
from stplab.topologies.model import Event

from command_line import STPLAB, stplab_json
from judges import tshark
from live import eventually, live
from scenario import triangle_text

STEADY = replace(QUICK, interval=0.005, steady=0.5, give_up=2)


@live(triangle_text(extra="mode: rstp"), speed=1)
def test_the_stopwatch_times_known_outages_and_refuses_a_fault_off_the_path(net):
    network, silence = net.settle().network, Event(0, "silence", "C", 3)
    set_loss = network.set_loss
    for length in (0.3, 1.2):
        moments = []

        def for_a_while(link, side, lossy, length=length, moments=moments):
            set_loss(link, side, lossy)
            moments.append(network.now())
            if lossy and side:
                threading.Timer(length, net.fault, ["mend", "C"]).start()

        network.set_loss = for_a_while
        outage = time_outage(Attempt("C", "S", 1, [silence], STEADY), network, None)["outage_s"]
        assert outage == approx(moments[-1] - moments[0], abs=0.2)
    network.set_loss = set_loss
    off_path = time_outage(
        Attempt("C", "S", 2, [Event(0, "down", "A:2/2", 2)], STEADY), network, None
    )
    assert off_path["refused"] == "the fault was off the probe's path"
    assert off_path["outage_s"] is None
    assert time_outage(Attempt("C", "S", 1, [silence], STEADY), network, None)["outage_s"] is None


@live(triangle_text(extra="mode: rstp"), speed=1)
def test_the_stopwatch_listens_until_the_network_has_settled(net):
    """The second gap comes long after the path has healed, but before the network is ready."""
    network = net.settle().network
    set_cable, is_ready, is_over = network.set_cable, network.is_ready, threading.Event()

    def lose_more():
        network.set_loss(3, 0, True)
        time.sleep(0.3)
        network.set_loss(3, 0, False)
        is_over.set()

    def cut(*how):
        set_cable(*how)
        network.is_ready = lambda: is_over.is_set() and is_ready()
        threading.Timer(2, lose_more).start()

    network.set_cable = cut
    timed = time_outage(Attempt("C", "S", 1, [Event(0, "down", "A:2/1", 1)], STEADY), network, None)
    assert timed["settled"] and timed["recovery_s"] > 2.25
    assert timed["total_loss_s"] >= timed["outage_s"] > 0.25


def test_an_interrupted_benchmark_resumes(tmp_path):
    arguments = [
        "bench",
        "--topology",
        "triangle",
        "--fault",
        "direct",
        "--contender",
        "rstp",
        "--contender",
        "floor",
        "--trials",
        "2",
        "--out",
    ]
    journal = tmp_path / "bench-journal.jsonl"
    with subprocess.Popen([*STPLAB, *arguments, tmp_path], stderr=subprocess.DEVNULL) as first:
        eventually(lambda: journal.exists() and "outage_s" in journal.read_text(), seconds=90)
        first.send_signal(signal.SIGKILL)
    result = stplab_json(*arguments, tmp_path)
    assert result["environment"]["resumed_trials"] >= 1 and not journal.exists()
    assert [cell["trials"] + len(cell["refused"]) for cell in result["cells"]] == [2, 2]
    assert all(outage < 1 for cell in result["cells"] for outage in cell["outages_s"])


def test_a_live_capture_holds_bpdus_and_probes_from_before_and_after_a_cut(tmp_path):
    lab = load_lab("rstp")
    run_lab(replace(lab, events=lab.events[:2], duration=12), speed=5, pcap=tmp_path)
    (uplink,) = tmp_path.glob("02-*")
    times = [
        float(row["frame.time_relative"])
        for row in tshark(uplink, "frame.time_relative", only="icmp")
    ]
    assert max(later - earlier for earlier, later in zip(times, times[1:])) > 1
    assert tshark(uplink, "stp.type", only="stp") and not tshark(
        uplink, "frame.number", only="_ws.malformed"
    )
