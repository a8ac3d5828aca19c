"""A stream of iperf3, with the rate at which it arrives."""

from __future__ import annotations

import os
import re
import select
import subprocess
import time
from typing import Mapping

from .....topologies import limits
from .....topologies.labfile.scenario import IPERF_INTERVAL
from .....topologies.model import Lab, Probe
from ....measure.probe_log import ProbeLog
from .. import kernel

_REPORT = re.compile(rb"([0-9.]+)-([0-9.]+) +sec .*? ([0-9.]+) Kbits/sec")
# One frame's worth. iperf's usual blocks would leave whole intervals of a slow stream empty.
_BLOCK_BYTES, _BLOCKS_OF_A_FAST_STREAM = 1448, 16
# Its set-up takes some round trips, and that of UDP does not survive a lost datagram.
_TRIES, _START_TIME, _FLIGHTS_TO_START = 3, 2.0, 16


class IperfStream:
    """The receiver is iperf's client, since only a client reports on time in every version."""

    def __init__(
        self,
        lab: Lab,
        probe: Probe,
        port: int,
        pids: Mapping[str, int],
        log: ProbeLog,
        speed: float,
    ) -> None:
        self.log = log
        self._lab, self._probe, self._port, self._pids, self._speed = lab, probe, port, pids, speed
        self._processes: list[subprocess.Popen[bytes]] = []
        self._unread = b""
        self._origin: float | None = None

    def fileno(self) -> int:
        output = self._processes[-1].stdout
        assert output is not None
        return output.fileno()

    def start(self) -> None:
        """Returns once it runs. One that cannot connect is a stream of which nothing arrives."""
        for _ in range(_TRIES):
            self._end_processes()
            self._spawn(self._probe.source, "--server", "--one-off", "--interval", "0")
            self._wait_for_output(time.monotonic() + _START_TIME)
            self._spawn(self._probe.target, *self._client_options())
            deadline = time.monotonic() + _START_TIME + _FLIGHTS_TO_START * self._lab.news_time
            while self._origin is None and self._wait_for_output(deadline):
                try:
                    self.read()
                except ConnectionResetError:
                    break
            if self._origin is not None:
                return
        self._origin = time.monotonic()

    def read(self) -> None:
        data = os.read(self.fileno(), 4096)
        if not data:
            raise ConnectionResetError
        *lines, self._unread = (self._unread + data).split(b"\n")
        for report in filter(None, map(_REPORT.search, lines)):
            _, end, kilobits = map(float, report.groups())
            if self._origin is None:
                self._origin = time.monotonic() - end
            self._record_until(round(end / IPERF_INTERVAL), kilobits * 1000)

    def stop(self) -> None:
        self._end_processes()
        assert self._origin is not None
        # If it has given up, nothing has arrived since.
        intervals = int((time.monotonic() - self._origin) / IPERF_INTERVAL)
        if intervals > len(self.log.sent) + 1 / IPERF_INTERVAL or not self.log.sent:
            self._record_until(intervals, 0)

    def _record_until(self, count: int, bits_a_second: float) -> None:
        assert self._origin is not None
        for number in range(len(self.log.sent), count):
            self.log.record_sends([(self._origin + number * IPERF_INTERVAL) * self._speed])
            self.log.record_bit_rate(number, bits_a_second)

    def _client_options(self) -> list[str]:
        probe, links = self._probe, self._lab.links
        is_fast = not probe.rate and not any(link.impairment.rate for link in links)
        return [
            *("--client", self._lab.hosts[probe.source].address, "--reverse", "--format", "k"),
            *("--interval", str(IPERF_INTERVAL), "--time", str(limits.LONGEST_TIME)),
            *("--length", str(_BLOCK_BYTES * (_BLOCKS_OF_A_FAST_STREAM if is_fast else 1))),
            *("--bitrate", str(probe.rate)),
            *(() if probe.is_tcp else ("--udp",)),
        ]

    def _spawn(self, host: str, *options: str) -> None:
        command = ["iperf3", "--forceflush", "--port", str(self._port), *options]
        with kernel.network_of(self._pids[host]):
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
        self._processes.append(process)
        os.set_blocking(self.fileno(), False)

    def _wait_for_output(self, deadline: float) -> bool:
        waiting = select.poll()
        waiting.register(self.fileno(), select.POLLIN)
        return bool(waiting.poll(max(deadline - time.monotonic(), 0) * 1000))

    def _end_processes(self) -> None:
        while self._processes:
            with self._processes.pop() as process:
                process.kill()
