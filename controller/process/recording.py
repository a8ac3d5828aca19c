"""Records a driver's inputs, and replays them to see whether it decides the same."""

from __future__ import annotations

import base64
import json
import logging
import zlib
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any, Iterable, NamedTuple, Sequence

from ..console.errors import CommandError
from ..fabric.plan import Plan, SwitchPlan
from ..fabric.restart.stored_settings import settings_as_data, settings_from
from ..openflow.driver import Driver, PortReport
from ..switch.ports import PortSpec
from .migrations import recordings
from .ownership import give_to_invoker

logger = logging.getLogger("stplab")

FORMAT = 3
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
    "check_switches",
    "read_replied",
    "self_test_returned",
    "rule_removed",
    "expire_timers",
    "stall_ended",
    "reload",
    "execute",
)
# Anything longer is a reading of tables, which repeats itself.
_LONGEST_PLAIN = 200


class Replay(NamedTuple):
    """`differs_at` is the first line at which the driver's messages were not the recorded ones."""

    driver: Driver
    inputs: int
    differs_at: int | None
    format: int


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
        if self._file.closed:
            return
        try:
            self._write([name, arguments, self._driver.checksum])
        except OSError as error:
            logger.error(
                "the recording ends here, since %s cannot be written (%s). To record again, make"
                " room and restart",
                *(self._file.name, error.strerror),
            )
            with suppress(OSError):
                self._file.close()

    def _write(self, entry: object) -> None:
        self._file.write(json.dumps(entry, default=_encode) + "\n")


def replay(lines: Iterable[str]) -> Replay:
    """Only a recording of the present format has checksums that can be compared."""
    entries = (json.loads(line, object_hook=_decode) for line in lines if line.endswith("\n"))
    header: dict[str, Any] = next(entries, {})
    number = header.get("format", 0)
    if number not in (*recordings.FORMATS, FORMAT):
        raise ValueError(f"it is not a recording of format 1 to {FORMAT}")
    player = _Player(header) if number == FORMAT else recordings.Player(header)
    count = 0
    for count, (name, arguments, checksum) in enumerate(entries, start=1):
        if name not in INPUTS:
            raise ValueError(f"line {count + 1} has an unknown input")
        with suppress(CommandError):
            player.play(name, arguments)
        if number == FORMAT and player.driver.checksum != checksum:
            return Replay(player.driver, count, count + 1, number)
    return Replay(player.driver, count, None, number)


class _Player:
    def __init__(self, header: dict[str, Any]) -> None:
        self.driver = Driver(header["plan"], lambda *_: None, header["speed"], header["flow_cache"])

    def play(self, name: str, arguments: Sequence[Any]) -> None:
        getattr(self.driver, name)(*arguments)


def _encode(value: Any) -> Any:
    if isinstance(value, bytes) and len(value) > _LONGEST_PLAIN:
        return {"$zlib": base64.b64encode(zlib.compress(value, 1)).decode()}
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
    if "$zlib" in value:
        try:
            return zlib.decompress(base64.b64decode(value["$zlib"]))
        except zlib.error as error:
            raise ValueError(error) from None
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
