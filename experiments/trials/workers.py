"""Where trials run: here, in local processes, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Callable, Iterator, Optional, Sequence, TypeVar

from ..backends.network import MachineError
from ..progress import Progress

T = TypeVar("T")
Task = Callable[[Optional[Progress]], T]

_CONNECT_TIMEOUT = 10


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    scheduler: str | None = None

    @property
    def is_serial(self) -> bool:
        return self.jobs == 1 and not self.scheduler

    def run(self, tasks: Sequence[Task[T]], progress: Progress | None) -> Iterator[T]:
        """The outcomes in the order of the tasks, however they were spread."""
        done, started, end = 0, time.monotonic(), 0.0

        def report(step: str, elapsed: float) -> None:
            left = f", about {_roughly(end - time.monotonic())} left" if end else ""
            count = f"{min(done + 1, len(tasks))} of {len(tasks)}{left}: " if len(tasks) > 1 else ""
            if progress:
                progress(count + step, elapsed)

        if not tasks:
            return
        if self.scheduler:
            outcomes = _on_cluster(tasks, self.scheduler)
        elif self.jobs > 1:
            outcomes = _in_processes(tasks, self.jobs)
        else:
            outcomes = (task(report) for task in tasks)
        for outcome in outcomes:
            end = started + (time.monotonic() - started) * len(tasks) / (done + 1)
            report("done", 0)
            done += 1
            yield outcome


def _roughly(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"


def _call(task: Task[T]) -> T:
    return task(None)


def _in_processes(tasks: Sequence[Task[T]], jobs: int) -> Iterator[T]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(jobs, len(tasks)), context, end_with_parent) as pool:
        yield from pool.map(_call, tasks)


def end_with_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(tasks: Sequence[Task[T]], address: str) -> Iterator[T]:
    try:
        from distributed import Client
    except ImportError:
        raise MachineError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise MachineError(
            f'no Dask scheduler at {address} ({error}): start "dask scheduler"'
        ) from None
    with client:
        # The scheduler hands a dead worker's trials to another.
        for future in [client.submit(_call, task, pure=False) for task in tasks]:
            yield future.result()


def side_by_side(tasks: Sequence[Callable[[], T]], most: int | None = None) -> list[T]:
    """On daemon threads, which an executor's are not: Ctrl-C must not wait for a lab to finish."""
    futures: list[Future[T]] = [Future() for _ in tasks]
    waiting = deque(zip(tasks, futures))

    def work() -> None:
        while True:
            try:
                task, future = waiting.popleft()
            except IndexError:
                return
            try:
                future.set_result(task())
            except Exception as error:
                future.set_exception(error)

    for _ in range(min(most or len(tasks), len(tasks))):
        threading.Thread(target=work, daemon=True).start()
    return [future.result() for future in futures]
