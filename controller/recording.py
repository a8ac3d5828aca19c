"""Records a driver's inputs, and replays them to see whether it decides the same."""

from __future__ import annotations

import json
from dataclasses import astuple
from pathlib import Path
from typing import Any, Iterable

from .fabric.plan import Plan, SwitchPlan
from .fabric.stored_settings import settings_as_data, settings_from
from .openflow.driver import Driver, PortReport
from .ownership import give_to_invoker
from .switch.ports import PortSpec

FORMAT = 2
INPUTS = (
    "take_over",
    "connected",
    "disconnected",
    "port_changed",
    "port_removed",
    "frame_received",
    "station_seen",
    "station_silent",
    "barrier_replied",
    "message_refused",
    "expire_timers",
    "stall_ended",
    "reload",
    "execute",
)


class Recorder:
    """Each line has an input, its arguments, and a checksum of all that was sent up to its end."""

    def __init__(self, path: Path, driver: Driver) -> None:
        self._file = path.open("x", buffering=1)
        give_to_invoker(path)
        self._driver = driver
        self._write(
            {
                "format": FORMAT,
                "plan": driver.plan,
                "speed": driver.speed,
                "flow_cache": driver.flow_cache,
            }
        )

    def note(self, name: str, arguments: tuple[Any, ...]) -> None:
        self._write([name, arguments, self._driver.checksum])

    def _write(self, entry: object) -> None:
        self._file.write(json.dumps(entry, default=_encode) + "\n")


def replay(lines: Iterable[str]) -> tuple[Driver, int, int | None]:
    """The driver at the end, how many inputs it had, and the first line at which it differed."""
    entries = (json.loads(line, object_hook=_decode) for line in lines if line.endswith("\n"))
    header: dict[str, Any] = next(entries, {})
    if header.get("format") not in (1, FORMAT):
        raise ValueError(f"it is not a recording of format 1 or {FORMAT}")
    driver = Driver(header["plan"], lambda *_: None, header["speed"], header["flow_cache"])
    driver.watch_detours = header["format"] == 1
    count = 0
    for count, (name, arguments, checksum) in enumerate(entries, start=1):
        if name not in INPUTS:
            raise ValueError(f"line {count + 1} has an unknown input")
        getattr(driver, name)(*arguments)
        if driver.checksum != checksum:
            return driver, count, count + 1
    return driver, count, None


def _encode(value: Any) -> Any:
    if isinstance(value, bytes):
        return {"$bytes": value.hex()}
    if isinstance(value, PortReport):
        return {"$port": [*astuple(value.spec), value.carrier]}
    switches = [
        [s.name, s.mac, settings_as_data(s.settings), list(map(astuple, s.ports)), s.dpid]
        for s in value.switches
    ]
    flags = value.interlock, value.protection, value.has_foreign_bridges
    return {"$plan": [switches, settings_as_data(value.unplanned), *flags]}


def _decode(value: dict[str, Any]) -> Any:
    if "$bytes" in value:
        return bytes.fromhex(value["$bytes"])
    if "$port" in value:
        return PortReport(PortSpec(*value["$port"][:-1]), value["$port"][-1])
    if "$plan" not in value:
        return value
    switches, unplanned, *flags = value["$plan"]
    plans = tuple(
        SwitchPlan(
            name, mac, settings_from(settings), tuple(PortSpec(*port) for port in ports), dpid
        )
        for name, mac, settings, ports, dpid in switches
    )
    return Plan(plans, settings_from(unplanned), *flags)
