"""The user's own Open vSwitch, read and changed through ovs-vsctl, and its machine's interfaces."""

from __future__ import annotations

import json
import shutil
import subprocess
from typing import Any, Sequence

from ...controller.bridges.database import Tables, plain
from .live.requirements import search_path
from .network import MachineError

_TABLES = ("Open_vSwitch", "Bridge", "Port", "Interface", "Controller")
_PATIENCE = 30


def read_database() -> Tables:
    listings = _vsctl([["--format=json"], *(["list", table] for table in _TABLES)])
    tables: Tables = {}
    for table, line in zip(_TABLES, listings.splitlines()):
        listing = json.loads(line)
        rows = (dict(zip(listing["headings"], map(plain, values))) for values in listing["data"])
        tables[table] = {row["_uuid"]: row for row in rows}
    return tables


def change_database(commands: Sequence[Sequence[str]]) -> None:
    """In one transaction, so that no bridge is ever without both its own STP and ours."""
    _vsctl([[], *commands])


def veth_peers() -> dict[str, str]:
    """Of the pairs that have both ends in this namespace."""
    links = _ip("link", "show", "type", "veth")
    return {link["ifname"]: link["link"] for link in links if link.get("link")}


def interface_towards(address: str) -> str | None:
    """From the routing table: nothing is sent."""
    return next((str(route["dev"]) for route in _ip("route", "get", address)), None)


def _ip(*words: str) -> list[dict[str, Any]]:
    done = _run("ip", "iproute2", "-json", *words)
    return json.loads(done.stdout or "[]") if done.returncode == 0 else []


def _vsctl(parts: Sequence[Sequence[str]]) -> str:
    """The first part holds the options, and each other one a command."""
    words = [*parts[0], *(word for command in parts[1:] for word in ("--", *command))]
    done = _run("ovs-vsctl", "openvswitch-switch", f"--timeout={_PATIENCE}", *words)
    if done.returncode == 0:
        return done.stdout
    complaint = done.stderr.strip()
    if "Permission denied" in complaint:
        raise MachineError(f"{complaint}. Run this with sudo")
    if done.returncode < 0:
        complaint = f"Open vSwitch did not answer in {_PATIENCE} s, and may make the changes later"
    raise MachineError(
        f"{complaint}. Check that Open vSwitch runs: sudo systemctl start openvswitch-switch"
    )


def _run(program: str, package: str, *words: str) -> subprocess.CompletedProcess[str]:
    path = shutil.which(program, path=search_path())
    if path is None:
        raise MachineError(f"this needs {program}: sudo apt-get install {package}")
    return subprocess.run([path, *words], capture_output=True, text=True, stdin=subprocess.DEVNULL)
