"""The result file: made, saved and read back."""

from __future__ import annotations

import datetime
import itertools
import json
import os
import platform
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Iterator

from ...controller.json_types import Json
from ...controller.process.ownership import write_atomically
from ...topologies.model import Lab
from ...topologies.problems import refuse
from ...topologies.text_files import read_text
from ..result_types import Result
from .exports import as_csv, as_junit
from .migrations import with_all_figures
from .series import series
from .stats import ranked

FORMAT = 1
RESULT_NAME = "result.json"

_LARGEST_RESULT = 1_000_000_000


def new_result(lab: Lab, sim: bool, speed: float, seed: int) -> Result:
    return {
        "format": FORMAT,
        "lab": lab.name,
        "backend": "sim" if sim else "live",
        "speed": int(speed) if speed == int(speed) else speed,
        "environment": {**machine(), "seed": seed, "lab": lab.resolved},
        "trials": [],
    }


def machine() -> Json:
    return {
        "date": datetime.datetime.now(datetime.timezone.utc).isoformat(timespec="seconds"),
        "stplab": metadata.version("stplab"),
        "python": platform.python_version(),
        "kernel": platform.release(),
        "machine": platform.machine(),
        "processor": _processor(),
        "processors": os.cpu_count(),
        "load": round(os.getloadavg()[0], 2),
    }


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as facts:
        names = (line.partition(":")[2].strip() for line in facts if line.startswith("model name"))
        return next(names, "")
    return platform.processor()


def save_result(result: Json, folder: Path) -> Path:
    """As JSON, CSV and JUnit XML. An earlier result in the folder is kept, under a number."""
    path = folder / RESULT_NAME
    files = {
        ".json": json.dumps(result, indent=1).encode() + b"\n",
        ".csv": as_csv(result),
        ".xml": as_junit(result),
    }
    number = next(n for n in itertools.count(1) if not path.with_suffix(f".{n}.json").exists())
    for suffix, data in files.items():
        if path.with_suffix(suffix).exists():
            path.with_suffix(suffix).rename(path.with_suffix(f".{number}{suffix}"))
        write_atomically(path.with_suffix(suffix), data)
    return path


def load_result(path: str | os.PathLike[str]) -> Json:
    """Read a result file, or the one in a folder. Raises `LabError` if it is not one."""
    file = Path(path) / RESULT_NAME if os.path.isdir(path) else Path(path)
    return _checked(_read_json(file), str(file))


def load_results(path: str) -> Iterator[tuple[str, Json]]:
    """Each with its place. A demo is several results: in one file, or in a folder each."""
    file = Path(path) / RESULT_NAME if os.path.isdir(path) else Path(path)
    inner = [] if file.exists() else sorted(Path(path).glob(f"*/{RESULT_NAME}"))
    for found in inner or [file]:
        document = _read_json(found)
        if isinstance(document, dict) and isinstance(document.get("results"), list):
            for number, result in enumerate(document["results"], start=1):
                yield f"{found}, result {number}", _checked(result, str(found))
        else:
            yield str(found), _checked(document, str(found))


def _read_json(file: Path) -> object:
    try:
        return json.loads(read_text(file, _LARGEST_RESULT))
    except (ValueError, RecursionError) as error:
        message = "is not JSON: name a file that --out or --json wrote"
        raise refuse(str(file), message, getattr(error, "lineno", None)) from None


def _checked(result: object, place: str) -> Json:
    if not isinstance(result, dict) or "format" not in result:
        raise refuse(place, "is not a result: name a file that --out or --json wrote")
    if result["format"] != FORMAT:
        raise refuse(place, f"has format {result['format']!r}, not {FORMAT}: upgrade stplab")
    try:
        for measured in series(with_all_figures(result)).values():
            ranked([*measured.outages, *measured.total_losses, 0.0])
        _ = result["lab"], result["backend"], result["speed"], result["environment"]
    except (LookupError, TypeError, ValueError, AttributeError):
        message = "is not a whole result of run, sweep or bench: name one that --out wrote"
        raise refuse(place, message) from None
    return result
