import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from stplab.experiments import ControllerError
from stplab.experiments.backends.other_controller.description import by_command
from stplab.experiments.campaigns.study import Study
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.workers import Workers

from command_line import stplab, stplab_json
from judges import CHECKOUT, lacking

REROUTE = CHECKOUT / "examples/reroute.py"
OTHERS = CHECKOUT / ".venv-faucet"
LINE = """\
switches: [s1, s2]
hosts: [h1, h2, h3]
links: [["s1:1", "s2:1"], [h1, "s1:2"], [h2, "s2:2"], [h3, "s2:3"]]
probes: [{from: h1, to: h2}, {from: h3, to: h2}]
events: [{at: 1s, down: "s1:1"}, {at: 2s, up: "s1:1"}]
"""
FAUCET = """\
vlans: {lab: {vid: 100}}
dps:
  s1: {dp_id: 1, interfaces: {1: {native_vlan: lab}, 2: {native_vlan: lab}}}
  s2: {dp_id: 2, interfaces: {1: {native_vlan: lab}, 2: {native_vlan: lab}, 3: {native_vlan: lab}}}
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.yaml").write_text(LINE)


def installed(path):
    if not (OTHERS / path).exists():
        lacking(f'{path} ("sudo ./lab test" installs it)')
    return shlex.quote(str(OTHERS / path))


def assert_carries_the_line(*options):
    (trial,) = stplab_json("run", "line.yaml", *options)["trials"]
    down, up = trial["events"]
    assert [probe["on_path"] for probe in down["probes"]] == [True, False]
    assert [probe["outage_s"] for probe in down["probes"]] == [None, 0]
    assert up["probes"][0]["on_path"] and up["probes"][0]["outage_s"] is not None
    assert down["control"]["by_type"]["port-status"] >= 2 and down["rules"]["before"] > 0
    assert trial["final"]["ready"]


def test_ryus_own_spanning_tree_needs_two_forward_delays():
    options = "--controller", "ryu.app.simple_switch_stp_13", "--out", "stp"
    done = stplab("run", "direct", *options)
    (trial,) = json.loads(Path("stp/result.json").read_text())["trials"]
    (probe,) = trial["events"][0]["probes"]
    assert probe["outage_s"] == approx(30, abs=1) and probe["on_path"]
    assert trial["converged_s"] > 29 and "knows nothing of the config" in done.stderr
    assert "FORWARD" in Path("stp/controller.log").read_text()
    stplab("report", "stp")


def test_a_subclass_of_a_sample_beside_a_second_application():
    Path("helper.py").write_text("GREETING = 'my own module is found'")
    Path("mine.py").write_text(
        "from ryu.app.simple_switch_13 import SimpleSwitch13\nimport helper\n"
        "print(helper.GREETING)\nclass Mine(SimpleSwitch13): pass\n"
    )
    assert_carries_the_line("--controller", "mine.py", "--controller", "ryu.app.ofctl_rest")
    log = Path("results/controller.log").read_text()
    assert "my own module is found" in log and "wsgi starting up" in log


def test_an_application_for_os_ken():
    text = REROUTE.read_text().replace("RyuApp", "OSKenApp").replace("from ryu", "from os_ken")
    Path("newer.py").write_text(text)
    result = stplab_json("run", "reroute", "--controller", "newer.py")
    assert result["environment"]["controller"]["framework"] == "os_ken"
    assert result["trials"][0]["events"][0]["probes"][0]["outage_s"] < 1


def test_ovs_testcontroller_as_a_daemon_that_does_not_outlive_the_run(tmp_path):
    program = installed("usr/bin/ovs-testcontroller")
    options = f"--detach --unixctl={tmp_path}/control ptcp:{{port}}"
    assert_carries_the_line("--controller-command", f"{program} {options}")
    commands = (path.read_bytes() for path in Path("/proc").glob("[0-9]*/cmdline") if path.exists())
    assert not any(f"{tmp_path}/control".encode() in command for command in commands)


def test_faucet():
    Path("faucet.yaml").write_text(FAUCET)
    variables = "FAUCET_CONFIG=faucet.yaml FAUCET_LOG=STDERR FAUCET_EXCEPTION_LOG=STDERR"
    command = f"PATH={installed('bin')}:$PATH {variables} faucet --ryu-ofp-tcp-listen-port={{port}}"
    assert_carries_the_line("--controller-command", command)


def test_a_storm_is_ended_and_reported():
    done = stplab(
        "run", "direct", "--controller", "ryu.app.simple_switch_13", "--out", ".", status=1
    )
    (trial,) = json.loads(Path("result.json").read_text())["trials"]
    assert "a storm: frames went round" in done.stderr
    assert trial["loops"] and trial["converged_s"] is None and not trial["not_ready"]


def test_a_sweep_says_which_cuts_no_probe_crossed():
    done = stplab("sweep", "reroute", "--controller", REROUTE, "--settle", "1s", "--out", ".")
    events = json.loads(Path("result.json").read_text())["trials"][0]["events"]
    assert [event["probes"][0]["on_path"] for event in events[::2]] == [True, False, False, False]
    assert "proves nothing" in done.stdout
    stplab("report", ".")


def test_its_rules_outlive_a_controller_that_the_lab_kills():
    orders = ("pause", "resume", "kill", "start")
    events = [{"at": n + 1, "controller": order} for n, order in enumerate(orders)]
    Path("line.yaml").write_text(f"{LINE.partition('events')[0]}events: {json.dumps(events)}")
    (trial,) = stplab_json("run", "line.yaml", "--controller", "ryu.app.simple_switch")["trials"]
    assert [event["probes"][0]["lost"] for event in trial["events"][:3]] == [0, 0, 0]
    assert (
        trial["events"][2]["control"]["messages"] == 0 < trial["events"][3]["control"]["messages"]
    )


def test_at_the_prompt():
    script = "wait\nstatus\npingall\ns1 show spantree\n"
    done = stplab("up", "line.yaml", "--controller", "ryu.app.simple_switch", input=script)
    said = done.stdout + done.stderr
    assert "ready after" in said and "0% dropped" in said and "has no console" in said


def test_contenders_in_the_bench_are_struck_on_the_uplink_that_they_use():
    chosen = "--topology", "triangle", "--fault", "direct", "--contender", "rstp", "--trials", 2
    others = "--controller", REROUTE, "--controller", "ryu.app.simple_switch_13"
    ours, rerouter, flooder = stplab_json("bench", *chosen, *others)["cells"]
    assert (rerouter["contender"], rerouter["never_healed"]) == ("reroute", 0)
    assert all(ours["control_messages"]) and all(rerouter["control_messages"])
    assert "the fault was off the probe's path" not in rerouter["refused"]
    assert "a storm" in flooder["refused"][0]


def test_a_crash_shows_its_last_lines():
    Path("broken.py").write_text("import ryu\nraise SystemExit('no such idea')")
    said = stplab("run", "line.yaml", "--controller", "broken.py", status=2).stderr
    assert "broken ended with exit status 1" in said and said.rstrip().endswith("no such idea")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("echo thinking; sleep 100", "did not listen on port 6653(.|\n)*thinking"),
        ("python3 -m http.server -b 127.0.0.1 {port}", "accepted 0 of 2 switches"),
    ],
)
def test_one_that_never_connects_is_given_up(command, words):
    study = Study("line.yaml", Backend(), other=replace(by_command(command), start_time=8))
    with pytest.raises(ControllerError, match=words):
        study.run(study.setups(None, print), Workers())
