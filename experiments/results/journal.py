"""Every finished trial, written down at once so that an interrupted run can resume."""

from __future__ import annotations

import json
import threading
from pathlib import Path

from ...controller.json_types import Json
from ...controller.process.ownership import give_to_invoker, make_directory


class Journal:
    def __init__(self, folder: Path, name: str = "bench") -> None:
        make_directory(folder)
        self.path = folder / f"{name}-journal.jsonl"
        self.entries: list[Json] = []
        self._lock = threading.Lock()
        for line in (
            self.path.read_text(errors="replace").splitlines() if self.path.exists() else []
        ):
            try:
                entry = json.loads(line)
            except ValueError:
                continue  # the line that was being written when the run was cut off
            if isinstance(entry, dict):
                self.entries += [entry]
        self.resumed = len(self.entries)

    def find(self, **wanted: object) -> list[Json]:
        return [
            e for e in self.entries if all(e.get(key) == value for key, value in wanted.items())
        ]

    def add(self, entry: Json) -> None:
        with self._lock, self.path.open("a") as file:
            file.write(f"\n{json.dumps(entry)}")
            self.entries.append(entry)
        give_to_invoker(self.path)

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
