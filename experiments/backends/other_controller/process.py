"""The other controller's process, and its log."""

from __future__ import annotations

import datetime
import os
import shlex
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Callable

from ....controller.process.ownership import give_to_invoker, make_directory
from ..live.daemons import Daemon
from ..network import ControllerError
from . import manager
from .description import OLD_OPENFLOW_PORT, OPENFLOW_PORT, OtherController
from .ryu_setup import ryu_folder

_LISTENING = "0A"


class ControllerProcess(Daemon):
    def __init__(self, controller: OtherController) -> None:
        self._controller, command = controller, _command(controller)
        if controller.log:
            make_directory(controller.log.parent)
            with controller.log.open("a") as log:
                started = datetime.datetime.now().isoformat(" ", "seconds")
                shown = controller.command or shlex.join(
                    [controller.framework, *controller.arguments]
                )
                print(f"--- {started}: {shown}", file=log)
            give_to_invoker(controller.log)
        os.environ.update(PYTHONUNBUFFERED="1", PYTHONDONTWRITEBYTECODE="1")
        folder = controller.folder if os.path.isdir(controller.folder) else "/"
        super().__init__(controller.name, *command, log=controller.log, folder=folder)

    def check(self) -> None:
        """A command may well end, having left a daemon behind."""
        status = self.process.poll()
        if status or (status == 0 and not listening_port()):
            how = f"by signal {-status}" if status < 0 else f"with exit status {status}"
            raise self.failure(f"ended {how}")

    def await_port(self) -> int:
        never = (
            f"did not listen on port {OPENFLOW_PORT} in {self._controller.start_time:g} s."
            " Write {port} where its command takes the OpenFlow port"
        )
        self.insist_on(lambda: bool(listening_port()), lambda: never)
        return listening_port() or OPENFLOW_PORT

    def insist_on(self, condition: Callable[[], bool], otherwise: Callable[[], str]) -> None:
        deadline = time.monotonic() + self._controller.start_time
        while not condition():
            self.check()
            if time.monotonic() > deadline:
                raise self.failure(otherwise())
            time.sleep(0.05)

    def signal_all(self, number: int) -> None:
        """With whatever it has started."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def failure(self, what: str) -> ControllerError:
        said = self.last_words()
        where = f" (all of it is in {self._controller.log})" if self._controller.log else ""
        output = f"Its last lines{where}:\n{said}" if said else "It printed nothing."
        return ControllerError(f"the controller {self.name} {what}. {output}")


def listening_port() -> int | None:
    """From the kernel's table, since a trial connection would look like a switch."""
    tables = (Path("/proc/thread-self/net", name) for name in ("tcp", "tcp6"))
    rows = [line.split() for t in tables if t.exists() for line in t.read_text().splitlines()[1:]]
    ports = {int(row[1].rpartition(":")[2], 16) for row in rows if row[3] == _LISTENING}
    return next((port for port in (OPENFLOW_PORT, OLD_OPENFLOW_PORT) if port in ports), None)


def _command(controller: OtherController) -> list[str]:
    if controller.command:
        return ["/bin/sh", "-c", controller.command.replace("{port}", str(OPENFLOW_PORT))]
    folder = ryu_folder() if controller.framework == "ryu" else ""
    return [sys.executable, manager.__file__, controller.framework, folder, *controller.arguments]
