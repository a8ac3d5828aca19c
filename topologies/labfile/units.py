"""Times, speeds and shares as a lab file spells them."""

from __future__ import annotations

import re

from .. import limits

_SECONDS = {"": 1, "s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6, "m": 60, "min": 60, "h": 3600}
_MEGABITS = {"": 1, "k": 0.001, "m": 1, "g": 1_000, "t": 1_000_000}
_BITS = "(?:b|bps|b/s|bit|bit/s)?"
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
    match = re.fullmatch(_AMOUNT + "([mgt]?)" + _BITS, str(text).strip().lower())
    speed = round(float(match[1]) * _MEGABITS[match[2]]) if match else 0
    if not 1 <= speed <= 1_000_000:
        raise ValueError(f'"{str(text)[:40]}" is not a speed from 1M to 1T (write it like 100M)')
    return speed


def parse_delay(text: object) -> float:
    seconds = parse_time(text)
    if seconds > limits.LONGEST_DELAY:
        raise ValueError(f'"{text}" is over {limits.LONGEST_DELAY} s: give its unit, like 20ms')
    return seconds


def parse_rate(text: object) -> int:
    """In bits a second. A bare number is megabits, as in a speed."""
    match = re.fullmatch(_AMOUNT + "([kmgt]?)" + _BITS, str(text).strip().lower())
    rate = round(float(match[1]) * _MEGABITS[match[2]] * 1e6) if match else 0
    if not 10_000 <= rate <= 1e12:
        raise ValueError(f'"{str(text)[:40]}" is not a rate from 10k to 1T (write it like 10M)')
    return rate


def parse_loss(text: object) -> float:
    """As a share. A bare number could be meant as that or as a percentage, so only 0 is taken."""
    match = re.fullmatch(_AMOUNT + "(%?)", str(text).strip())
    if match is None or float(match[1]) > (100 if match[2] else 0):
        raise ValueError(f'"{str(text)[:40]}" is not a loss from 0% to 100% (write it like 0.5%)')
    return round(float(match[1]) / 100, 12)


def format_rate(bits_a_second: float) -> str:
    units = ((1e9, "Gb/s"), (1e6, "Mb/s"), (1e3, "kb/s"))
    size, unit = next(((size, unit) for size, unit in units if bits_a_second >= size), (1, "b/s"))
    return f"{round(bits_a_second / size, 2):g} {unit}"


def format_time(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{seconds * 1000:.{0 if seconds >= 0.1 or seconds == 0 else 1}f} ms"


def time_or_never(seconds: float | None) -> str:
    return "never" if seconds is None else format_time(seconds)
