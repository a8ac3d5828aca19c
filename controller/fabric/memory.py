"""What is remembered of a switch as plain data, and how a new one takes up from there."""

from __future__ import annotations

from typing import Any, Dict

from ..console.running_config import running_config
from ..console.session import Session
from ..switch.settings import Settings
from ..switch.switch import Switch
from ..tree import PortMemory, Role, State
from ..wire.bpdu import Times, Vector

Memory = Dict[str, Any]


def settings_as_data(settings: Settings) -> Memory:
    return {"ports": list(settings.ports), "config": running_config(settings)}


def settings_from(data: Memory) -> Settings:
    settings = Settings()
    for key in data["ports"]:
        settings.port(key)
    session = Session(Switch("", 0, settings))
    for line in data["config"]:
        session.load(line)
    return settings


def remember(switch: Switch) -> Memory:
    """A port that is on its way to forwarding is remembered as not having started."""
    partners = {
        str(n): m.last_heard.hex() for n, m in switch.channels.members.items() if m.last_heard
    }
    return {
        "settings": settings_as_data(switch.settings),
        "links_up": [number for number, port in switch.physical.items() if port.carrier],
        "err_disabled": [number for number, port in switch.physical.items() if port.err_disabled],
        "partners": partners,
        "trees": [
            {
                "vlan": vlan.number,
                "port": number,
                "role": port.role.value,
                "forwarding": vlan.state(number) is State.FORWARDING,
                "edge": port.edge,
                "legacy": port.speaks_legacy,
                "received": port.received and [*port.received, *port.received_times],
            }
            for vlan in switch.vlans.values()
            for number, port in vlan.tree.ports.items()
        ],
    }


def forwarding_ports(memory: Memory) -> set[tuple[int, int]]:
    return {(entry["vlan"], entry["port"]) for entry in memory["trees"] if entry["forwarding"]}


def read_trees(memory: Memory) -> dict[int, dict[int, PortMemory]]:
    trees: dict[int, dict[int, PortMemory]] = {}
    for entry in memory["trees"]:
        heard = entry["received"]
        trees.setdefault(int(entry["vlan"]), {})[int(entry["port"])] = PortMemory(
            Role(entry["role"]),
            bool(entry["forwarding"]),
            bool(entry["edge"]),
            bool(entry["legacy"]),
            Vector(*map(int, heard[:4])) if heard else None,
            Times(*map(float, heard[4:])) if heard else Times(),
        )
    return trees


def recall(switch: Switch, memory: Memory, now: float) -> None:
    """Bring a new switch to where the old one was. Changes since then are inputs that follow."""
    for number, port in switch.physical.items():
        port.err_disabled = number in memory["err_disabled"]
        switch.set_link(number, number in memory["links_up"], now)
    for number, frame in memory["partners"].items():
        switch.receive(int(number), bytes.fromhex(frame), now)
    switch.outbox.frames.clear()  # the neighbours are not to hear of a fresh start
    trees = read_trees(memory)
    for number, vlan in switch.vlans.items():
        switch.touch(vlan, now).resume(trees.get(number, {}))
