"""Changes as lines that a student can follow. Bridges get their names back here."""

from __future__ import annotations

import re
from typing import Iterator, Mapping

from ....controller.json_types import Json
from .diagram import Diagram, port_name
from .steps import Line

_BRIDGE_ID = re.compile(r"\b[0-9]{1,5}\.((?:[0-9a-f]{2}:){5}[0-9a-f]{2})\b")
_VERBS = {
    "forwarding": "forwards",
    "learning": "learns",
    "listening": "listens",
    "blocking": "blocks",
    "discarding": "discards",
    "disabled": "is disabled",
}
_ROLES = {
    "root": "the root port",
    "designated": "designated",
    "alternate": "an alternate port",
    "backup": "a backup port",
    "master": "the master port",
}
_MESSAGES = {
    "config": "Configuration BPDU",
    "tcn": "Topology change notification",
    "rst": "RST BPDU",
    "mst": "MST BPDU",
    "rlq-request": "Root Link Query request",
    "rlq-response": "Root Link Query response",
}
_EVENTS = {
    "down": "The link {link} goes down",
    "up": "The link {link} comes up",
    "silence": "The link {link} falls silent: it keeps its carrier and loses every frame",
    "one-way": "The link {link} loses every frame that {target} sends",
    "mend": "The link {link} passes frames again",
    "power-off": "{target} is powered off",
    "power-on": "{target} is powered on",
    "do": "{target} is given a command",
}
_MOVES = {
    "repair": "Protection repairs the tree: {}",
    "overlay": "Protection puts the frames on an overlay, and changes to {} beneath it",
    "hand-over": "Protection has handed the switches over to {}",
}
_CONTROLLER = {
    "pause": "is paused",
    "resume": "resumes",
    "kill": "is killed",
    "start": "starts again",
}


def name_bridges(text: str, names_by_mac: Mapping[str, str]) -> str:
    return _BRIDGE_ID.sub(lambda found: names_by_mac.get(found[1], found[0]), text)


def port_line(change: Json, state_before: str | None, diagram: Diagram) -> Line:
    """A change of role alone names the role."""
    keeps_state = change["state"] == state_before and "why" in change
    verb = f"becomes {_ROLES[change['role']]}" if keeps_state else _VERBS[change["state"]]
    line = _line(f"{port_name(change['switch'], change['port'])} {verb}", change, diagram)
    if "why" in change:
        line["why"] = name_bridges(change["why"], diagram.names_by_mac)
    return line


def root_line(change: Json, diagram: Diagram) -> Line:
    root, cost = name_bridges(change["root_id"], diagram.names_by_mac), change["root_cost"]
    title = "regional root" if change.get("instance") else "root"
    belief = (
        f"reaches the {title} {root} at cost {cost}" if cost else f"takes itself for the {title}"
    )
    return _line(f"{change['switch']} {belief}", change, diagram)


def freeze_line(change: Json) -> Line:
    deed = (
        "pins the tree in the switches"
        if change["pinned"]
        else "lets the switches follow the protocol"
    )
    return {"text": f"Protection {deed}: {change['reason']}"}


def move_line(move: Json) -> Line:
    return {"text": _MOVES[move["step"]].format(move["reason"]), "kind": "event"}


def steered_line(change: Json) -> Line:
    deed = "opens" if change["forwards"] else "closes"
    text = f"Protection {deed} {port_name(change['switch'], change['port'])} in the switch"
    return {"text": text, "vlan": change["vlan"]}


def detour_line(link: int, hops: list[int], diagram: Diagram) -> Line:
    ends = {end.node for end in diagram.links[link]}
    passed = {e.node: None for hop in hops for e in diagram.links[hop] if e.node not in ends}
    way = f"by {', '.join(passed)}" if passed else "over a parallel link"
    return {
        "text": f"The frames of {diagram.link_name(link)} take its detour {way}: the switches turn to it once carrier or liveness shows the link dead"
    }


def event_line(event: Json, diagram: Diagram) -> Line:
    action, target = event["action"], event["target"]
    if action == "controller":
        return {"text": f"The controller {_CONTROLLER[target]}", "kind": "event"}
    link = diagram.link_name(event["link"]) if "link" in event else f"at {target}"
    text = _EVENTS[action].format(link=link, target=target)
    if event.get("commands"):
        text += f": {'; '.join(event['commands'])}"
    line: Line = {"text": text, "kind": "event"}
    if event.get("output"):
        line["output"] = event["output"]
    return line


def _line(deed: str, change: Json, diagram: Diagram) -> Line:
    line: Line = {"text": f"{deed}: {change['reason']}", "vlan": change["vlan"]}
    if "instance" in change:
        line["instance"] = change["instance"]
    if "bpdu" in change:
        bpdu = change["bpdu"]
        line["evidence"] = (
            f"{_MESSAGES[bpdu['type']]} on {port_name(change['switch'], bpdu['port'])}"
        )
        line["fields"] = list(_bpdu_fields(bpdu, diagram.names_by_mac))
    elif "timer" in change:
        timer = change["timer"]
        line["evidence"] = f"Timer on {port_name(change['switch'], timer['port'])}: {timer['name']}"
    return line


def _bpdu_fields(bpdu: Json, names_by_mac: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    def bridge(identifier: str) -> str:
        name = name_bridges(identifier, names_by_mac)
        return identifier if name == identifier else f"{name} ({identifier})"

    if "root_id" not in bpdu:
        return
    yield "root", bridge(bpdu["root_id"])
    yield "cost", str(bpdu["root_cost"])
    if "region" in bpdu:
        yield "region", f"{bpdu['region'] or 'unnamed'}, revision {bpdu['revision']}"
        yield "regional root", bridge(bpdu["regional_root_id"])
        yield "internal cost", str(bpdu["internal_cost"])
        yield "hops", str(bpdu["remaining_hops"])
    yield "bridge", bridge(bpdu["bridge_id"])
    yield "port", bpdu["port_id"]
    if "role" in bpdu:
        yield "role", bpdu["role"]
    yield "flags", ", ".join(bpdu["flags"]) or "none"
    for timer in ("message age", "max age", "hello", "forward delay"):
        yield timer, f"{bpdu[timer.replace(' ', '_') + '_s']:g} s"
    if record := bpdu.get("msti"):
        yield "instance's root", bridge(record["regional_root_id"])
        yield "instance's cost", str(record["internal_cost"])
        yield "instance's hops", str(record["remaining_hops"])
        yield "instance's role", record["role"]
        yield "instance's flags", ", ".join(record["flags"]) or "none"


def blocked_ports(status: Json, trees: Mapping[str, Json]) -> Iterator[str]:
    """A sentence for each port of these switches' trees that has a link and passes nothing."""
    names_by_mac = {switch["mac"]: name for name, switch in status["switches"].items()}
    for name, tree in trees.items():
        for port, seen in tree["ports"].items():
            if "blocked_because" in seen:
                why = name_bridges(seen["blocked_because"], names_by_mac)
                yield f"{port_name(name, port)} {_VERBS[seen['state']]} because {why}"
