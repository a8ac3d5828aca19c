import json
from types import SimpleNamespace

import pytest

from stplab.controller.bridges import hello, inspection
from stplab.controller.bridges.connected import ConnectedBridge
from stplab.controller.bridges.database_monitor import _messages
from stplab.controller.bridges.refusals import MOST_LINES, QUIET_TIME, Refusals
from stplab.controller.fabric.problems import Problems

MAC = "02:00:00:00:00:01"


def test_refusals_are_logged_at_a_bounded_rate(caplog):
    clock = SimpleNamespace(now=0)
    refusals = Refusals(lambda: clock.now)
    for port in range(100):
        refusals.note(("::1", port, 0, 0), "why")
    assert caplog.messages == ["the connection from [::1]:0 failed: why"]
    for host in range(100):
        refusals.note((f"10.0.0.{host}", 1), "why")
    assert len(caplog.messages) == MOST_LINES
    clock.now = QUIET_TIME
    refusals.note(("::1", 7, 0, 0), "why")
    assert len(caplog.messages) == MOST_LINES + 1


@pytest.mark.parametrize(
    ("greeting", "versions"),
    [
        ("0100 0008 00000001", [1]),
        ("0600 0008 00000001", [1, 2, 3, 4, 5, 6]),
        ("0500 0010 00000001 0001 0008 00000022", [1, 5]),
        ("0500 0018 00000001 0009 0005 ff000000 0001 0008 00000020", [5]),
        ("0400 0010 00000001 0009 0000 00000000", [1, 2, 3, 4]),
    ],
)
def test_the_versions_that_a_hello_offers(greeting, versions):
    assert hello.offered_versions(bytes.fromhex(greeting)) == versions


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_databases_messages_are_found_however_they_are_cut(size):
    sent = [{"name": "é} {"}, {"rows": {"a": {}}}]
    data = "".join(json.dumps(message, ensure_ascii=False) for message in sent).encode()
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    assert list(_messages(SimpleNamespace(recv=lambda _: next(pieces, b"")))) == sent


@pytest.fixture
def site(monkeypatch):
    """The lab's switch A is the bridge br0, whose own STP `look` turns on or off."""
    bridge = {
        "name": "br0",
        "datapath_id": "0000000000000001",
        "controller": [],
        "fail_mode": "secure",
        "other_config": {},
        "rstp_enable": False,
    }
    tables = {"Bridge": {"b": bridge}, "Interface": {"i": {"name": "br0", "mac_in_use": MAC}}}
    monitor = SimpleNamespace(tables=tables, version=0, follow=lambda: None)
    monkeypatch.setattr(inspection, "DatabaseMonitor", lambda: monitor)
    problems, connected = Problems(), [ConnectedBridge("A", "br0", 1, MAC, None)]
    inspector = inspection.Inspection(problems, SimpleNamespace(now=lambda: connected))

    def look(own_stp):
        bridge["stp_enable"] = own_stp
        monitor.version += 1
        inspector.look()
        return [(problem.switch, problem.message[:14]) for problem in problems]

    return problems, look


def test_a_problem_that_another_reported_is_neither_replaced_nor_cleared(site):
    problems, look = site
    problems.report("A", "own-stp", "seen otherwise")
    assert look(own_stp=True) == look(own_stp=False) == [("A", "seen otherwise")]


def test_a_problem_that_another_cleared_is_back_for_as_long_as_its_cause(site):
    problems, look = site
    assert look(own_stp=True) == [("A", "br0 runs Open ")]
    problems.clear("A", "own-stp")
    assert look(own_stp=True) == [("A", "br0 runs Open ")]
    assert look(own_stp=False) == []
