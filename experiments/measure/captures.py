"""A pcap file for each link."""

from __future__ import annotations

import re
import struct
from pathlib import Path
from typing import Dict

from ...controller.process.ownership import write_atomically
from ...topologies.model import Lab

MOST_BYTES_A_LINK = 50_000_000

_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)

Files = Dict[str, bytes]


class Captures:
    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._frames: list[list[tuple[float, bytes]]] = [[] for _ in lab.links]
        self._sizes = [0] * len(lab.links)

    def add(self, link: int, time: float, frame: bytes) -> None:
        if self._sizes[link] < MOST_BYTES_A_LINK:
            self._sizes[link] += len(frame)
            self._frames[link].append((time, frame))

    def files(self) -> Files:
        files = {}
        for index, link in enumerate(self._lab.links):
            name = re.sub(r"[^A-Za-z0-9_-]+", ".", f"{link.ends[0]}--{link.ends[1]}")[:120]
            records = (
                struct.pack("<IIII", *divmod(round(time * 1e6), 10**6), len(frame), len(frame))
                + frame
                for time, frame in sorted(self._frames[index], key=lambda record: record[0])
            )
            files[f"{index + 1:02}-{name}.pcap"] = _HEADER + b"".join(records)
        return files


def save_captures(files: Files, folder: Path) -> None:
    for name, data in files.items():
        write_atomically(folder / name, data)
