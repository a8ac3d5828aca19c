import os
import re
import shutil
import subprocess

import pytest

from command_line import STPLAB, stplab
from judges import lacking


def at_the_prompt(tmp_path, *lines, **options):
    socket, script = tmp_path / "lab.sock", "\n".join(["wait", *lines])
    return stplab("up", "reroute", "--socket", socket, input=script, **options).stdout


def test_iperf_and_dpctl(tmp_path):
    said = at_the_prompt(
        tmp_path, "iperf", "iperfudp 2M server client", "dpctl dump-flows", "iperf client nobody"
    )
    assert len(re.findall(r"Results: \['[\d.]+ [kMG]b/s', '[\d.]+ [kMG]b/s'\]", said)) == 2
    assert "*** s4" in said and "goto_table" in said and 'no host "nobody"' in said


@pytest.mark.parametrize("host", ["", "localhost"], ids=["local", "as by ssh -X"])
def test_xterm_opens_a_shell_on_the_host(host, tmp_path):
    if not shutil.which("Xvfb") or not shutil.which("xterm"):
        lacking("Xvfb and xterm")
    shell = tmp_path / "shell"
    shell.write_text(
        f"#!/bin/sh\nip -brief address > {tmp_path}/draft; mv {tmp_path}/draft {tmp_path}/seen\n"
    )
    shell.chmod(0o755)
    # The display gets a network of its own, so that its port is open to nobody else.
    wait = f"sh for i in $(seq 200); do [ -e {tmp_path}/seen ] || sleep 0.1; done"
    script = f"""
        ip link set lo up
        Xvfb -displayfd 3 -listen tcp -ac 3>{tmp_path}/display & trap "kill $!" EXIT
        until [ -s {tmp_path}/display ]; do sleep 0.1; done
        DISPLAY={host}:$(cat {tmp_path}/display) "$@"
    """
    command = ["unshare", "--net", "--mount", "sh", "-ec", script, "sh", *STPLAB, "up", "reroute"]
    subprocess.run(
        [*command, "--socket", tmp_path / "lab.sock"],
        input=f"x client xterm -e {shell}\n{wait}\n".encode(),
        check=True,
    )
    assert "10.0.0.1/8" in (tmp_path / "seen").read_text()


def test_xterm_without_a_display_says_so(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    assert "there is no display" in at_the_prompt(tmp_path, "xterm client", env=environment)
