"""Runs a job on a live network, in namespaces that vanish when it ends or when we do."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from typing import Any, Callable, Optional, TypeVar

from ...topologies.model import Lab
from ..network import MachineError
from ..trial import Progress
from .options import LiveOptions
from .requirements import require_live_backend, search_path

T = TypeVar("T")
Job = Callable[[Any, Optional[Progress]], T]

_GRACE = 5


def run_in_sandbox(
    lab: Lab,
    options: LiveOptions,
    job: Job[T],
    progress: Progress | None = None,
    interactive: bool = False,
) -> T:
    """`job` is pickled, and called with the `LiveNetwork` and a progress callback."""
    require_live_backend()
    ours, theirs = socket.socketpair()
    with theirs:
        worker = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.worker", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            cwd="/",  # or a user's own files could shadow our imports
            env={**os.environ, "PATH": search_path()},
            stdin=None if interactive else subprocess.DEVNULL,
            stdout=None if interactive else subprocess.DEVNULL,
            start_new_session=not interactive,
        )
    try:
        # Closing this line, however that comes about, is what ends the worker.
        with Connection(ours.detach()) as line:
            line.send(sys.path)
            line.send((lab, options, job, os.getcwd()))
            outcome: T = _await_outcome(line, progress)
            return outcome
    finally:
        try:
            worker.wait(_GRACE)
        except subprocess.TimeoutExpired:
            worker.kill()
            worker.wait()


def _await_outcome(line: Connection, progress: Progress | None) -> Any:
    while True:
        try:
            kind, payload = line.recv()
        except (EOFError, ConnectionError):
            raise MachineError('the lab ended unexpectedly. Run "stplab doctor"') from None
        if kind == "done":
            return payload
        if kind == "failed":
            raise payload
        if progress:
            progress(*payload)
