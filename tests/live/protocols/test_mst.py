"""MST on real switches: at a boundary with other bridges, and through changes under traffic."""

import pytest
from regions import mst_text, region

from stplab.experiments import run_lab
from stplab.experiments.review.prediction import converged_network
from stplab.topologies.model import Event

from live import eventually, live, run_live
from scenario import lab_of

QUICK = "set spantree maxage 6;set spantree fwddelay 4"
TRIANGLE = "A-D1 A-D2 D1-D2"
HOSTS = {"C": ("A", 3), "S": ("D2", 3)}
TWO = region(i1=2, i2=3)


def beside(engine, root):
    """X is the other bridge. Its port 1 leads to A, and its port 2 to B."""
    quick = QUICK if engine == "linux" else ""
    configs = {"A": region(i1=1), "B": region(i1=1), "X": "set spantree portfast 9 enable"}
    configs[root] += ";set spantree priority 4096"
    text = mst_text(
        "X-A X-B A-B", {"C": ("X", 1), "S": ("B", 1)}, trunks=False, every=quick, **configs
    )
    return text.replace("'X': {", f"'X': {{'engine': '{engine}', ")


def roles(status):
    return {
        (name, port): (seen["role"], seen["state"])
        for name, switch in status["switches"].items()
        for port, seen in switch["vlans"]["1"]["ports"].items()
    }


def agree_on_the_tree_and_heal(net, kind, seconds):
    assert roles(net.settle().network.status()) == roles(converged_network(net.lab).status())
    assert net.send("C") == {"S": 1} and net.send("S") == {"C": 1}
    region_of_a = net.network.status()["switches"]["A"]["region"]
    assert region_of_a["instances"]["1"]["ports"]["1"]["boundary"] == kind
    net.fault("down", "X:1")
    eventually(lambda: net.send("S", "C") == {"C": 1}, seconds)
    net.settle().fault("up", "X:1")
    eventually(lambda: net.state("A:1") == net.state("X:1") == "forwarding", seconds)
    assert net.settle().send("S", "C") == {"C": 1} and net.send("C") == {"S": 1}


@pytest.mark.parametrize("root", ["A", "X"])
@pytest.mark.parametrize(("engine", "kind", "seconds"), [("linux", "stp", 25), ("ovs", "rstp", 10)])
def test_a_region_beside_another_bridge(engine, kind, seconds, root):
    run_live(agree_on_the_tree_and_heal, beside(engine, root), speed=1, arguments=(kind, seconds))


@live(mst_text(TRIANGLE, HOSTS, every=f"set vlan 2-300;{region(i1='1-150', i2='151-300')}"))
def test_a_restart_and_the_checks_of_the_tables_find_the_gates_as_they_were_left(net):
    def tables():
        return sorted(net.ofctl("dump-groups", "A").splitlines()[1:])

    before = tables() if net.settle().send("C") == {"S": 1} else None
    for order in ("kill", "start"):
        net.trial.faults.apply(Event(0, "controller", order))
        assert net.send("C") == {"S": 1}
    status = net.wait(90).network.status()
    assert status["ready"] and tables() == before and len(before) == 4
    assert net.port("A:9", 3)["reason"] == "the controller took up the switch's tables"
    assert net.fault("down", "A:2").settle().send("C") == {"S": 1}


@live(mst_text(TRIANGLE, HOSTS, every=TWO), flow_cache=True)
def test_with_the_flow_cache_a_gate_still_moves_the_frames(net):
    assert net.settle().send("C") == {"S": 1}
    for action in ("down", "up"):
        assert net.fault(action, "A:2").settle().send("C") == {"S": 1}


def test_under_protection_a_change_of_mode_or_region_loses_nothing_and_a_cut_heals():
    changes = ["spanning-tree mode rapid-pvst", "spanning-tree mode mst", region(i1=3).split(";")]
    events = [{"at": 1 + 4 * n, "switch": "A", "do": lines} for n, lines in enumerate(changes)]
    more = {
        "probes": [{"from": "C", "to": "S", "interval": "5ms"}],
        "events": [*events, {"at": 13, "down": "A:1"}],
        "liveness": "100ms",
        "duration": 21,
    }
    text = mst_text(
        TRIANGLE, HOSTS, every=TWO, D1="spanning-tree mst 0-2 priority 0", protection="true"
    )
    (trial,) = run_lab(lab_of(f"{text[:-1]}, {str(more)[1:]}"))["trials"]
    probes = [event["probes"][0] for event in trial["events"]]
    assert trial["loops"] == 0 and trial["final"]["ready"]
    assert [probe["lost"] for probe in probes[:3]] == [0, 0, 0] and probes[3]["outage_s"] < 0.5
