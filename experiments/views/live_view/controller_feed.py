"""The live view of a user's own network, drawn from what its controller has found out."""

from __future__ import annotations

import multiprocessing
import os
import signal
import time
from pathlib import Path

from ....controller.json_types import Json
from ....controller.process.control_socket.client import Client, ControllerUnreachable
from ...trials.workers import end_with_parent
from ..story.story import Story
from .feed import Feed
from .learned_diagram import LearnedDiagram
from .server import ListeningSocket, serve_view

# Links are found by BPDUs, which may come with no port changing.
_WIRING_PERIOD = 2


class ControllerFeed(Feed):
    def __init__(self, path: Path, title: str, speed: float) -> None:
        faster = f", timers {speed:g} times faster" if speed != 1 else ""
        description = {
            "title": title,
            "simulated": False,
            "provenance": f"measured on your own switches{faster}",
            "can_act": False,
            "probes": [],
        }
        super().__init__(Story(), description)
        self._path, self._speed = path, speed
        self._client: Client | None = None
        self._next_notice = 0
        self._learned = LearnedDiagram()
        self._connected: set[str] = set()
        self._wiring_due = 0.0

    def _now(self) -> float:
        return time.monotonic() * self._speed

    def _look(self) -> tuple[list[Json], bool]:
        client = self._client = self._client or Client(self._path)
        try:
            reply = client.ask("notices", since=self._next_notice)
            entries = reply["notices"]
            if entries or time.monotonic() >= self._wiring_due:
                entries += self._take_wiring(client.ask("wiring"))
            state = client.ask("ready")
        except ControllerUnreachable:
            client.close()
            self._client = None
            raise
        self._next_notice, self._problems = reply["next"], state["problems"]
        return entries, bool(state["ready"])

    def _take_wiring(self, wiring: Json) -> list[Json]:
        self._wiring_due = time.monotonic() + _WIRING_PERIOD
        diagram = self._learned.update(wiring)
        if diagram != self._story.diagram:
            self._story.diagram, self._diagram_version = diagram, self._diagram_version + 1
        gone, self._connected = self._connected - set(wiring["switches"]), set(wiring["switches"])
        return [{"time": self._now(), "switch": name, "gone": True} for name in sorted(gone)]


def show_controller(listening: ListeningSocket, path: Path, title: str, speed: float) -> None:
    """In a process of its own, so that drawing never holds up a failover."""
    context = multiprocessing.get_context("fork")
    context.Process(target=_serve, args=(listening, path, title, speed), daemon=True).start()
    os.close(listening.descriptor)


def _serve(listening: ListeningSocket, path: Path, title: str, speed: float) -> None:
    end_with_parent()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # it asks the controller to reload
    serve_view(listening, ControllerFeed(path, title, speed))
    signal.pause()
