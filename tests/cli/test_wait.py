"""`wait` and `status` against a controller whose answers are given, on a clock of our own."""

from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from stplab.cli.commands import status, wait
from stplab.controller.openflow.reconciliation.reconciler import CHECK_PERIOD

PROBLEM = {"switch": "s1", "message": "s1 loops. Attach it"}
REASONS = [f"s{number} port 1 is learning" for number in range(3)]


@pytest.fixture
def run(monkeypatch):
    clock = SimpleNamespace(now=0)
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(wait, "time", clock)

    def run(command, *arguments, ready_at=1000, has_problem=lambda now: False, kind="standalone"):
        def ask(request):
            problems = [{**PROBLEM, "kind": kind}] if has_problem(clock.now) else []
            state = {"ready": clock.now >= ready_at and not problems, "problems": problems}
            if request == "status":
                return {**state, "switches": {}, "waiting_for": REASONS}
            return {**state, "missing": [], "connected": 1, "since_arrival": 9}

        client = SimpleNamespace(ask=ask, close=lambda: None)
        for module in (wait, status):
            monkeypatch.setattr(module, "Client", lambda path: client)
        done = CliRunner().invoke(command, arguments, standalone_mode=False, catch_exceptions=False)
        return done.return_value, done.output, clock.now

    return run


def test_wait_fails_on_a_problem_without_waiting_for_its_timeout(run):
    code, output, took = run(wait.wait, has_problem=lambda now: True)
    assert (code, output) == (1, "Problem (s1): s1 loops. Attach it\n") and took < 3


def test_wait_outlasts_problems_that_mend_themselves(run):
    code, output, took = run(wait.wait, ready_at=14, has_problem=lambda now: now % 4 < 2)
    assert (code, output) == (0, "") and took >= 14


def test_wait_allows_the_controller_to_notice_that_a_bridge_was_put_right(run):
    stale = {"has_problem": lambda now: now < CHECK_PERIOD, "kind": "own-stp"}
    assert run(wait.wait, ready_at=0, **stale)[0] == 0


@pytest.mark.parametrize("command", [(wait.wait, "--timeout", "5"), (status.status,)])
def test_what_keeps_the_network_from_being_ready_is_listed(run, command):
    lines = run(*command)[1].splitlines()
    assert "not ready" in lines[0]
    assert [line.strip() for line in lines[1:]] == REASONS
