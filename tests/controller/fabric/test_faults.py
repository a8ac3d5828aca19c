"""An exception in one switch's code closes that switch, is reported, and stops nothing else."""

import pytest

from stplab.controller.console.commands.show import catos
from stplab.controller.console.errors import CommandError
from stplab.controller.fabric.protection.protection import Protection
from stplab.controller.switch.switch import Switch
from stplab.experiments import run_lab

from oracle import assert_at_rest, forbid_cycles
from scenario import lab_of, triangle, triangle_text

pytestmark = pytest.mark.contains_faults


def sabotage(monkeypatch, method, name="D1", times=1):
    """Returns the calls that are still to fail."""
    original, left = getattr(Switch, method), [times]

    def broken(switch, *arguments):
        if switch.name == name and left[0]:
            left[0] -= 1
            raise KeyError("sabotage")
        return original(switch, *arguments)

    monkeypatch.setattr(Switch, method, broken)
    return left


def problems(net):
    return [(p["switch"], p["kind"]) for p in net.network.status()["problems"]]


@pytest.mark.parametrize("protect", ["false", "true"])
@pytest.mark.parametrize(
    "method", ["receive", "expire_timers", "finish", "station_seen", "set_link"]
)
def test_the_switch_starts_again_and_is_a_problem_for_a_minute(
    method, protect, monkeypatch, caplog
):
    net = triangle(mode="rstp", extra=f"protection: {protect}")
    net.do("D1", "set spantree hello 1")
    sabotage(monkeypatch, method)
    net.broadcast("C"), net.fault("down", "A:2/1").wait(1).fault("up", "A:2/1").wait(3)
    assert problems(net) == [("D1", "fault")] and not net.network.status()["ready"]
    assert "KeyError: 'sabotage'" in caplog.text and "Traceback" in caplog.text
    assert net.reaches("C", "S") and net.switch("D1").settings.times(1).hello == 1
    assert problems(net.wait(50)) and not problems(net.wait(11))
    assert_at_rest(net.settle())


def test_a_switch_that_keeps_failing_stays_closed_while_the_rest_are_served(monkeypatch):
    net = triangle(mode="rstp")
    forbid_cycles(net)
    left = sabotage(monkeypatch, "finish", times=1000)
    assert net.wait(300).reaches("C", "S") and net.state("A:2/2") == "forwarding"
    assert net.network.cabling.datapaths["D1"].open_ports() == []
    assert problems(net) == [("D1", "fault")] and 1000 - left[0] < 15
    assert "Root" in net.do("A", "show spantree")
    with pytest.raises(CommandError, match="D1 is not running"):
        net.do("D1", "show spantree")
    left[0] = 0
    assert_at_rest(net.wait(130).settle())


@pytest.mark.parametrize("method", ["reconfigure", "finish"])
def test_a_command_that_fails_is_refused_and_undone(method, monkeypatch):
    net = triangle(mode="rstp")
    net.do("A", "set spantree hello 3")
    sabotage(monkeypatch, method, "A")
    with pytest.raises(CommandError, match="starts again without this command"):
        net.do("A", "set spantree priority 0")
    settings = net.wait(3).switch("A").settings
    assert (settings.priority(1), settings.times(1).hello) == (32768, 3) and net.reaches("C", "S")


def test_a_show_command_that_fails_disturbs_no_port(monkeypatch):
    net = triangle()
    monkeypatch.setattr(catos, "front_panel", None)
    with pytest.raises(CommandError, match="a fault in stplab"):
        net.do("A", "show spantree")
    assert problems(net) == [("A", "fault")] and net.wait(1).reaches("C", "S")


def test_a_fault_in_what_the_switches_share_restarts_them_all(monkeypatch):
    net = triangle(mode="rstp", extra="protection: true")
    with monkeypatch.context() as patch:
        patch.setattr(Protection, "_look", None)
        net.fault("down", "A:2/1").wait(0.01)
    assert [name for name, _ in problems(net)] == ["A", "D1", "D2"]
    assert_at_rest(net.wait(65).settle())
    assert net.network.status()["protection"]["state"] == "protected"


def test_a_run_with_a_fault_fails_although_the_network_has_recovered(monkeypatch):
    sabotage(monkeypatch, "station_seen", "A")
    lab = lab_of(triangle_text(extra="mode: rstp\nprobes: [{from: C, to: S}]\nduration: 100"))
    (trial,) = run_lab(lab, sim=True)["trials"]
    assert trial["final"]["ready"]
    assert len(trial["failures"]) == 1 and "KeyError('sabotage')" in trial["failures"][0]
