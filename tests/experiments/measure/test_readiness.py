"""A run fails if its network is not ready at the start, or does not settle at the end."""

import math

import pytest

from stplab.cli.terminal.results import print_failures
from stplab.experiments import run_lab
from stplab.experiments.backends.sim.network import SimNetwork
from stplab.experiments.campaigns.sweep import sweep_lab
from stplab.experiments.measure.expectations import failures
from stplab.experiments.measure.readiness import describe_wait, reasons_not_ready
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.trial import Trial
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab

from command_line import stplab
from scenario import lab_of, triangle_text

CUT = "probes: [{from: C, to: S}]\nevents: [{at: 1, down: 'A:2/1'}]\n"
PROBLEM = {"switch": "A", "kind": "rules", "message": "Its rules are gone: mend them."}


class Unsettled(SimNetwork):
    """Not ready whenever `is_busy` says so."""

    def __init__(self, extra, is_busy, problems=(PROBLEM,)):
        super().__init__(lab_of(triangle_text(extra=extra)))
        self.is_busy, self.problems, self.probing = is_busy, list(problems), False

    def start_probes(self, probes):
        self.probing = True
        return super().start_probes(probes)

    def stop_probes(self):
        self.probing = False
        return super().stop_probes()

    def is_ready(self):
        return super().is_ready() and not self.is_busy(self)

    def status(self):
        if not self.is_busy(self):
            return super().status()
        why = {"problems": self.problems, "waiting_for": ["D1 is busy"]}
        return {**super().status(), "ready": False, **why}


def judged(network, **options):
    return failures(network.lab, Trial(network).run(**options))


def test_a_network_that_never_becomes_ready_fails_and_says_why():
    assert judged(Unsettled("", lambda _: True)) == [
        "the network never became ready in a wait of 300 s: A: Its rules are gone: mend them; D1 is busy"
    ]


@pytest.mark.parametrize(
    ("duration", "words"),
    [("", "did not settle after down A:2/1"), ("duration: 36s", "was not ready at the end")],
)
def test_a_network_that_never_settles_again_fails_and_says_why(duration, words):
    (failure,) = judged(Unsettled(CUT + duration, lambda net: net.faults.applied))
    assert words in failure and failure.endswith("mend them; D1 is busy")


def test_a_network_that_only_traffic_unsettles_fails():
    assert judged(Unsettled(CUT + "duration: 36s", lambda net: net.faults.applied and net.probing))


def test_a_moment_of_ready_between_changes_is_not_settling():
    network = Unsettled(CUT + "duration: 36s", lambda net: net.faults.applied and net.now() % 3 > 1)
    assert judged(network)


def test_the_wait_after_a_fixed_duration_changes_no_figure():
    def play(patient):
        network = SimNetwork(lab_of(triangle_text(extra=CUT + "duration: 10s")))
        return Trial(network).run(patient=patient), network.now()

    (waited, ended), (hurried, earlier) = play(True), play(False)
    assert waited == hurried and ended > earlier + 20
    assert (waited["duration_s"], waited["final"]["ready"], waited["not_ready"]) == (10, False, [])
    assert waited["probes"][0]["outage_s"] is None


@pytest.mark.parametrize("problems", [[], [PROBLEM]])
def test_the_demos_haste_hides_no_problem(problems):
    network = Unsettled(CUT + "duration: 36s", lambda net: net.faults.applied, problems)
    assert len(judged(network, patient=False)) == len(problems)


@pytest.mark.parametrize("order", ["kill", "pause"])
@pytest.mark.parametrize("duration", ["", "duration: 5s"])
def test_a_controller_that_the_lab_left_away_is_no_failure(order, duration):
    events = f"events: [{{at: 1, down: 'A:2/1'}}, {{at: 2, controller: {order}}}]\n"
    (trial,) = run_lab(lab_of(triangle_text(extra=events + duration)), sim=True)["trials"]
    assert not trial["final"]["ready"] and trial["failures"] == []


def test_a_sweep_names_the_step_after_which_it_did_not_settle(monkeypatch, capsys):
    is_ready = SimNetwork.is_ready
    monkeypatch.setattr(SimNetwork, "is_ready", lambda n: is_ready(n) and n.faults.passes(1)[0])
    result = sweep_lab(load_lab("direct", mode="rstp"), "down", Backend(sim=True), Workers())
    assert [wait["when"] for wait in result["trials"][0]["not_ready"]] == ["after down A:2/1"]
    assert print_failures([result]) and "did not settle after down A:2/1" in capsys.readouterr().err


def test_a_tree_too_wide_for_its_timers_exits_1(tmp_path):
    timers = ["set spantree hello 2", "set spantree maxage 6", "set spantree fwddelay 4"]
    names = [f"s{n}" for n in range(20)]
    switches = ", ".join(f"{name}: {{config: {timers}}}" for name in names)
    links = [list(pair) for pair in zip(names, names[1:])]
    (tmp_path / "wide.yaml").write_text(f"switches: {{{switches}}}\nlinks: {links}")
    assert "never became ready" in stplab("run", tmp_path / "wide.yaml", "--sim", status=1).stderr


def test_without_reasons_from_the_controller_the_ports_tell():
    network = SimNetwork(load_lab("direct"))
    network.run_until(5)
    status = {"switches": network.status()["switches"]}
    reasons = reasons_not_ready(status)
    assert "A 2/1 is listening in VLAN 1" in reasons and not any("2/2" in r for r in reasons)
    told = describe_wait({"when": "start", "waited_s": math.pi, "why": list("abcdefg")})
    assert told == "the network never became ready in a wait of 3 s: a; b; c; d; e; and 2 more"
