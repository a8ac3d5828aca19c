"""Mininet's own prompt, with the words mended that do not work as they are inside a lab."""

from __future__ import annotations

import json
import os
import shlex
import shutil
import subprocess
from typing import Any

import click
from mininet.cli import CLI

from ...experiments.backends.live import kernel
from ...experiments.backends.live.network import LiveNetwork
from ...topologies.labfile.units import format_rate, parse_rate
from ...topologies.names import find_name
from .display import Displays

_IPERF_SECONDS, _IPERF_PATIENCE, _CONNECT_MILLISECONDS = 5, 30, 5000
_IPERF_PORT = "5201"


class MininetWords(CLI):  # type: ignore[misc]
    def __init__(self, network: LiveNetwork) -> None:
        self._network, self._displays = network, Displays()
        super().__init__(network.testbed.net)

    def run(self) -> None:
        pass  # it is given a line at a time

    def initReadline(self) -> None:
        pass  # it would write ~/.mininet_history as root

    def do_iperf(self, line: str) -> None:
        """Mininet's hangs with iperf 2.1."""
        self._iperf(shlex.split(line), "TCP", [])

    def do_iperfudp(self, line: str) -> None:
        rate, *hosts = shlex.split(line) or ["10M"]
        self._iperf(hosts, "UDP", ["--udp", "--bitrate", str(parse_rate(rate))])

    def do_dpctl(self, line: str) -> None:
        """Mininet's speaks OpenFlow 1.0, which cannot show groups or several tables."""
        words = shlex.split(line)
        if not words:
            raise ValueError("write: dpctl COMMAND, such as: dpctl dump-flows")
        has_version = any(word.startswith(("-O", "--protocols")) for word in words)
        for switch in self._network.lab.switches.values():
            if switch.engine != "linux":
                bridge = self._network.testbed.topo.names[switch.name]
                click.echo(f"*** {switch.name} ({bridge}) ".ljust(79, "-"))
                command = next((n for n, word in enumerate(words) if _is_command(words, n)), 0)
                arguments = [*words[: command + 1], bridge, *words[command + 1 :]]
                subprocess.run(["ovs-ofctl", *["-OOpenFlow13"] * (not has_version), *arguments])

    def do_xterm(self, line: str, term: str = "xterm") -> None:
        names, title = shlex.split(line), "-title" if term == "xterm" else "--title"
        if not names:
            raise ValueError(f"write: {term} NODE...")
        program = "xterm" if term == "xterm" else "gnome-terminal"
        for name in [find_name("node", name, self._network.testbed.nodes) for name in names]:
            self._open_window(name, [program, title, f"Node: {name}"])

    def do_x(self, line: str) -> None:
        words = shlex.split(line)
        if len(words) < 2:
            raise ValueError("write: x NODE COMMAND")
        self._open_window(find_name("node", words[0], self._network.testbed.nodes), words[1:])

    def _open_window(self, node: str, command: list[str]) -> None:
        """Mininet's reaches the display through process 1, which here is not the machine's."""
        if not os.environ.get("DISPLAY"):
            raise ValueError('there is no display: log in with "ssh -X", and start with "sudo -E"')
        _require(command[0])
        pid = self._network.testbed.pids[node]
        self._displays.reach_from(pid)
        with kernel.network_of(pid):
            subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)

    def _iperf(self, names: list[str], protocol: str, options: list[str]) -> None:
        hosts = self._network.lab.hosts
        if len(names) not in (0, 2) or len(hosts) < 2:
            raise ValueError("iperf takes two hosts, or none for the first and the last")
        _require("iperf3")
        sender, receiver = (find_name("host", n, hosts) for n in names or _first_and_last(hosts))
        click.echo(f"*** Iperf: testing {protocol} bandwidth between {sender} and {receiver}")
        server = self._start_iperf(receiver, "--server", "--one-off", "--forceflush")
        try:
            assert server.stdout is not None
            server.stdout.readline()
            how = "--time", str(_IPERF_SECONDS), "--connect-timeout", str(_CONNECT_MILLISECONDS)
            client = self._start_iperf(
                sender, "--client", hosts[receiver].address, "--json", *how, *options
            )
            try:
                report = json.loads(client.communicate(timeout=_IPERF_PATIENCE)[0])
            except (subprocess.TimeoutExpired, ValueError):
                report = {"error": "it stalled"}
            finally:
                _end(client)
        finally:
            _end(server)
        if "error" in report:
            raise ValueError(f'iperf failed: {report["error"]}. Type "wait", and try again')
        click.echo(f"*** Results: {[format_rate(rate) for rate in _rates(report['end'])]}")

    def _start_iperf(self, host: str, *options: str) -> subprocess.Popen[bytes]:
        with kernel.network_of(self._network.testbed.pids[host]):
            command = ["iperf3", "--port", _IPERF_PORT, *options]
            return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)


def _rates(totals: dict[str, Any]) -> tuple[float, float]:
    """As received, and as sent: Mininet's order."""
    if "sum" in totals:
        sent = totals["sum"]["bits_per_second"]
        return sent * (1 - totals["sum"]["lost_percent"] / 100), sent
    return totals["sum_received"]["bits_per_second"], totals["sum_sent"]["bits_per_second"]


def _is_command(words: list[str], index: int) -> bool:
    return not words[index].startswith("-") and words[index - 1 : index] not in (["-O"], ["-F"])


def _first_and_last(names: dict[str, Any]) -> list[str]:
    return [next(iter(names)), next(reversed(names))]


def _require(program: str) -> None:
    if not shutil.which(program):
        raise ValueError(f"there is no {program} here: sudo apt-get install {program}")


def _end(process: subprocess.Popen[bytes]) -> None:
    with process:
        process.kill()
