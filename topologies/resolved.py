"""A lab written out again with its defaults, as the lab file that repeats a run."""

from __future__ import annotations

from typing import Any

from ..controller.wire.ethernet import format_mac
from .model import Event, Expectation, Lab
from .schema import FORMAT_VERSION


def resolved_document(lab: Lab, commands: dict[str, list[str]]) -> dict[str, Any]:
    """`commands` are the config lines that were understood, so no secret is among them."""
    return {
        "version": FORMAT_VERSION,
        "name": lab.name,
        "mode": lab.mode,
        "interlock": lab.interlock,
        "protection": lab.protection,
        "switches": {
            name: {
                "mac": format_mac(switch.mac),
                "dpid": switch.dpid and f"{switch.dpid:016x}",
                "engine": switch.engine,
                "config": commands[name],
            }
            for name, switch in lab.switches.items()
        },
        "hubs": list(lab.hubs),
        "hosts": {name: {"ip": h.ip, "mac": format_mac(h.mac)} for name, h in lab.hosts.items()},
        "links": [
            {
                "ends": [str(end) for end in link.ends],
                "speed": f"{link.speed}M",
                "state": "up" if link.starts_up else "down",
            }
            for link in lab.links
        ],
        "probes": [
            {"from": p.source, "to": p.target, "kind": p.kind, "interval": _time(p.interval)}
            for p in lab.probes
        ],
        "events": [_event(lab, event) for event in lab.events],
        "duration": _time(lab.duration),
    }


def _time(seconds: float | None) -> str | None:
    return None if seconds is None else f"{seconds:.6f}".rstrip("0").rstrip(".") + "s"


def _event(lab: Lab, event: Event) -> dict[str, Any]:
    entry: dict[str, Any] = {"at": _time(event.at), event.action: event.target}
    if event.action == "do":
        entry.update(switch=event.target, do=list(event.commands))
    elif event.link is not None and event.target in lab.hubs:
        entry[event.action] = [event.target, str(lab.links[event.link].ends[1 - event.side])]
    if event.expectations:
        entry["expect"] = [_expectation(expectation) for expectation in event.expectations]
    return entry


def _expectation(expectation: Expectation) -> dict[str, Any]:
    least, most = expectation.least, expectation.most
    bounds: dict[str, Any] = {expectation.figure: {"min": least, "max": most}}
    if expectation.figure == "outage_s":
        bounds = {"outage": {"min": _time(least), "max": _time(most)}}
    return {"from": expectation.source, "to": expectation.target, **bounds}
