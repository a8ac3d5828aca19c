import json
import os
import signal
import subprocess
import uuid
from pathlib import Path

import pytest

from command_line import STPLAB, stplab, stplab_json
from live import eventually


def processes_with(mark):
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (folder / "environ").read_bytes():
                found[int(folder.name)] = (folder / "comm").read_text().strip()
        except OSError:
            pass
    return found


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
def test_nothing_is_left_behind(ending, tmp_path):
    def machine():
        return (
            sorted(os.listdir("/sys/class/net")),
            os.listdir("/run/lock"),
            Path("/proc/sys/kernel/pty/max").read_text(),
        )

    before, mark = machine(), uuid.uuid4().hex
    environment = {**os.environ, "MARK": mark, "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [*STPLAB, "run", "direct"],
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        eventually(lambda: list(processes_with(mark).values()).count("bash") == 5, seconds=60)
        assert "ovs-vswitchd" in processes_with(mark).values()
        run.send_signal(ending)
        assert b"Traceback" not in run.stderr.read()
    eventually(lambda: not processes_with(mark))
    assert machine() == before and list(tmp_path.iterdir()) == []


def test_names_never_reach_a_shell_and_files_go_to_the_sudo_user(tmp_path):
    switch, host = "$(touch x)", "a b;`touch x`'\""
    lab = {
        "switches": {switch: {"config": "spanning-tree portfast default"}},
        "hosts": [host, "lo"],
        "links": [[host, f"{switch}:;touch y"], ["lo", switch]],
        "probes": [{"from": host, "to": "lo"}],
        "events": [{"at": 1, "silence": host}, {"at": 3, "mend": host}],
    }
    (tmp_path / "odd.yaml").write_text(json.dumps(lab))
    environment = {**os.environ, "SUDO_UID": "12345", "SUDO_GID": "54321"}
    result = stplab_json(
        "run", "odd.yaml", "--speed", 5, "--out", "a/b", cwd=tmp_path, env=environment
    )
    assert 1 < result["trials"][0]["probes"][0]["outage_s"] < 4
    made = [path for path in tmp_path.rglob("*") if path.name != "odd.yaml"]
    assert {(path.name, path.stat().st_uid, path.stat().st_gid) for path in made} == {
        (name, 12345, 54321) for name in ("a", "b", "result.json", "result.csv", "result.xml")
    }
    assert not Path("/x").exists() and not Path("/y").exists()


def test_the_live_prompt(tmp_path):
    script = "wait\npingall\ndown A:2/1\nC ping -c 1 S\nA show spantree uplinkfast\n"
    socket = tmp_path / "control.sock"
    done = stplab("up", "uplinkfast", "--speed", 10, "--socket", socket, input=script)
    output = done.stdout + done.stderr
    assert "0% dropped (2/2 received)" in output and "1 received" in output
    assert "UFAST_PORTFWD" in output and "2/2(fwd)" in output
    assert not socket.exists()


def test_doctor_names_what_is_missing():
    assert "MISSING" not in stplab("doctor").stdout
    done = stplab("doctor", env={"PATH": "/nowhere"}, status=3)
    assert "MISSING  mnexec: sudo apt-get install mininet" in done.stdout
