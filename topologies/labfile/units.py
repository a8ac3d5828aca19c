"""Times and speeds as a lab file spells them."""

from __future__ import annotations

import re

from .. import limits

_SECONDS = {"": 1, "s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6, "m": 60, "min": 60, "h": 3600}
_MEGABITS = {"": 1, "m": 1, "g": 1_000, "t": 1_000_000}
_AMOUNT = r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)\s*"


def parse_time(text: object) -> float:
    """In seconds."""
    match = re.fullmatch(_AMOUNT + "([a-z]*)", str(text).strip().lower())
    if match is None or match[2] not in _SECONDS:
        raise ValueError(f'"{str(text)[:40]}" is not a time (write it like 2s, 1.5s or 10ms)')
    seconds = float(match[1]) * _SECONDS[match[2]]
    if seconds > limits.LONGEST_TIME:
        raise ValueError(f'"{text}" is longer than a day: shorten it')
    return round(seconds, 9)


def parse_speed(text: object) -> int:
    """In Mb/s."""
    match = re.fullmatch(_AMOUNT + "([mgt]?)(?:b|bps|b/s|bit|bit/s)?", str(text).strip().lower())
    speed = round(float(match[1]) * _MEGABITS[match[2]]) if match else 0
    if not 1 <= speed <= 1_000_000:
        raise ValueError(f'"{str(text)[:40]}" is not a speed from 1M to 1T (write it like 100M)')
    return speed


def format_time(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{seconds * 1000:.{0 if seconds >= 0.1 or seconds == 0 else 1}f} ms"
