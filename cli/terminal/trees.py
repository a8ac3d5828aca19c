"""A network's trees as text: MST's regions and instances, then each VLAN's own tree."""

from __future__ import annotations

from collections import defaultdict
from typing import Mapping

import click

from ...controller.json_types import Json
from ...controller.wire.region import CIST
from ...experiments.views.story.regions import RegionNames
from ...experiments.views.story.sentences import blocked_ports, name_bridges
from .output import print_rows


def print_trees(status: Json) -> None:
    regions: defaultdict[str, dict[str, Json]] = defaultdict(dict)
    names, others = RegionNames(), {}
    for name, switch in status["switches"].items():
        if "region" in switch:
            regions[names.of(switch["region"])][name] = switch["region"]
        else:
            others[name] = switch["vlans"]
    for label, members in regions.items():
        _print_region(status, label, members)
    for vlan in sorted({vlan for vlans in others.values() for vlan in vlans}, key=int):
        trees = {name: vlans[vlan] for name, vlans in others.items() if vlan in vlans}
        roots = [f"{n} ({t['root_id']})" for n, t in trees.items() if t["root_port"] is None]
        believed = _named(status, next(iter(trees.values()))["root_id"])
        click.echo(f"VLAN {vlan}: root {', '.join(roots) or believed}")
        _print_ports(status, trees, "root_cost")
    if "protection" in status:
        _print_protection(status["protection"])
    for problem in status.get("problems", []):
        click.echo(f"Problem ({problem['switch']}): {problem['message']}")


def _print_region(status: Json, label: str, members: Mapping[str, Json]) -> None:
    first = next(iter(members.values()))
    click.echo(
        f"Region {label} (revision {first['revision']}, digest {first['digest']}):"
        f" {', '.join(members)}\n"
    )
    for number, instance in first["instances"].items():
        trees = {name: region["instances"][number] for name, region in members.items()}
        heads = dict.fromkeys(_named(status, t["regional_root_id"]) for t in trees.values())
        lead = f"regional root {', '.join(heads)}"
        if int(number) == CIST:
            ways = dict.fromkeys(_way_out(status, region) for region in members.values())
            lead = f"root {', '.join(ways)}; {lead}"
        click.echo(f"MST{number} (VLANs {instance['vlans'] or 'none'}): {lead}")
        _print_ports(status, trees, "internal_cost")
    for name in members:
        for vlan, tree in status["switches"][name]["vlans"].items():
            held = {port: seen for port, seen in tree["ports"].items() if "interlock" in seen}
            for sentence in blocked_ports(status, {name: {"ports": held}}):
                click.echo(f"  In VLAN {vlan}, {sentence}")


def _way_out(status: Json, region: Json) -> str:
    cost = region["external_cost"]
    return _named(status, region["root_id"]) + (f" at external cost {cost}" if cost else "")


def _named(status: Json, identifier: str) -> str:
    name = name_bridges(identifier, {s["mac"]: name for name, s in status["switches"].items()})
    return identifier if name == identifier else f"{name} ({identifier})"


def _print_ports(status: Json, trees: Mapping[str, Json], cost: str) -> None:
    rows = [
        (
            name,
            str(tree[cost]),
            port,
            seen["role"],
            seen["state"],
            str(seen["cost"]),
            _boundary(seen),
        )
        for name, tree in trees.items()
        for port, seen in tree["ports"].items()
    ]
    print_rows(("switch", cost.replace("_", " "), "port", "role", "state", "cost", ""), rows)
    if reasons := list(blocked_ports(status, trees)):
        click.echo("".join(f"  {reason}\n" for reason in reasons))


def _boundary(seen: Json) -> str:
    return f"boundary ({seen['boundary'].upper()})" if "boundary" in seen else ""


def _print_protection(protection: Json) -> None:
    click.echo(f"Protection: {protection['state']}")
    rows = [
        (
            " - ".join(link["ends"]),
            f"detour {' > '.join(link['detour'])}"
            if link["protected"]
            else f"unprotected: {link['reason']}",
        )
        for link in protection["links"]
    ]
    print_rows(("link", ""), rows)
