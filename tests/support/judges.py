"""Outside judges, and the optional folder of other people's captures and configs."""

import os
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def lacking(what):
    """Under CI, what a test needs must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def samples(pattern):
    folder = Path(os.environ.get("STPLAB_SAMPLES", CHECKOUT.parent / "shared"))
    absent = pytest.param(None, marks=pytest.mark.skip(reason="no folder of public samples"))
    return [pytest.param(path, id=path.name) for path in sorted(folder.glob(pattern))] or [absent]


def write_pcap(path, frames):
    records = (struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame for frame in frames)
    path.write_bytes(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1) + b"".join(records))
    return path


def tshark(path, *fields, only=None):
    """One dict a frame."""
    if not shutil.which("tshark"):
        lacking("tshark")
    command = ["tshark", "-n", "-r", "-", "-T", "fields", *(f"-e{field}" for field in fields)]
    command += ["-Y", only] if only else []
    output = subprocess.run(
        command, input=path.read_bytes(), capture_output=True, check=True
    ).stdout
    return [dict(zip(fields, line.split("\t"))) for line in output.decode().splitlines()]


def complaints(path):
    return tshark(path, "frame.number", "_ws.expert.message", only="_ws.expert || _ws.malformed")


def read_capture(path):
    """(seconds from the first, bytes) of each frame of a pcap or pcapng file."""
    if not shutil.which("tshark"):
        lacking("tshark")
    command = ["tshark", "-r", "-", "-F", "pcap", "-w", "-"]
    data = subprocess.run(command, input=path.read_bytes(), capture_output=True, check=True).stdout
    frames, offset = [], 24
    while offset < len(data):
        seconds, micros, size, _ = struct.unpack_from("<IIII", data, offset)
        frames.append((seconds + micros / 1e6, data[offset + 16 : offset + 16 + size]))
        offset += 16 + size
    return [(time - frames[0][0], frame) for time, frame in frames]
