"""A result's figures as rows of text, for the terminal and the page alike."""

from __future__ import annotations

from typing import Iterable, NamedTuple, Sequence

from ..topologies.units import format_time
from .figures import ranked
from .network import Json

_MOST_PAIRS_NAMED = 3


class Table(NamedTuple):
    """A heading that ends in ">" is over a column of figures."""

    headings: list[str]
    rows: list[list[str]]


def provenance(result: Json) -> str:
    environment = result["environment"]
    if result["backend"] == "sim":
        return "simulated, not measured"
    if "open_vswitch" not in environment:
        return "measured"
    faster = f", timers {result['speed']:g} times faster" if result["speed"] != 1 else ""
    return (
        f"measured on Open vSwitch {environment['open_vswitch']},"
        f" {environment['datapath']} datapath{faster}"
    )


def format_outage(seconds: float | None) -> str:
    return "did not recover" if seconds is None else format_time(seconds)


def probe_name(probe: Json) -> str:
    return f"{probe['kind']} {probe['from']} > {probe['to']}"


def proves_nothing(probes: Iterable[Json]) -> bool:
    return all(probe.get("on_path") is False and not probe["lost"] for probe in probes)


def event_table(trials: Sequence[Json]) -> Table:
    several = len(trials) > 1
    outage = ["median outage>", "worst>"] if several else ["outage>"]
    table = Table(["at>", "event", "probe", *outage, "lost>", "duplicates>", ""], [])
    whole_run = [[{"at_s": 0, "action": "whole run", "target": "", **trial}] for trial in trials]
    events = [trial["events"] for trial in trials] if trials[0]["events"] else whole_run
    for repeats in zip(*events):
        event = repeats[0]
        lead = [f"{event['at_s']:g} s", f"{event['action']} {event['target']}"]
        if not event["probes"]:
            table.rows.append(lead)
        for probes in zip(*(repeat["probes"] for repeat in repeats)):
            table.rows.append([*lead, *_probe_cells(probes, several)])
            lead = ["", ""]
    return table


def _probe_cells(probes: tuple[Json, ...], several: bool) -> list[str]:
    outages = sorted((p["outage_s"] for p in probes), key=lambda s: (s is None, s))
    shown = [outages[len(outages) // 2], outages[-1]] if several else outages
    return [
        probe_name(probes[0]),
        *(format_outage(outage) if probes[0]["sent"] else "nothing sent" for outage in shown),
        str(sum(p["lost"] for p in probes)),
        str(sum(p["duplicates"] for p in probes)),
        "off this probe's path: proves nothing" if proves_nothing(probes) else "",
    ]


def swept_events(result: Json) -> list[tuple[Json, list[Json]]]:
    """Each event of a sweep, with its probes' figures from all trials."""
    return [
        (repeats[0], [probe for event in repeats for probe in event["probes"]])
        for repeats in zip(*(trial["events"] for trial in result["trials"]))
    ]


def worst_probe(probes: Iterable[Json]) -> Json:
    return max(probes, key=lambda probe: ranked([probe["outage_s"]]))


def sweep_method(result: Json) -> str:
    sweep, loops = result["sweep"], sum(trial["loops"] for trial in result["trials"])
    pairs = f"a seeded sample of {sweep['probed_pairs']} of the"
    pairs = "all" if sweep["probed_pairs"] == sweep["pairs"] else pairs
    interval = format_time(sweep["interval_s"])
    return f"pings every {interval} between {pairs} {sweep['pairs']} host pairs; loops: {loops}"


def sweep_table(result: Json) -> Table:
    table = Table(["event", "worst outage>", "between", ""], [])
    for event, probes in swept_events(result):
        worst = worst_probe([p for p in probes if p["outage_s"] is not None] or probes)
        cut_off = list(dict.fromkeys(_pair(probe) for probe in probes if probe["outage_s"] is None))
        note = f"{len(cut_off)} never recovered: {', '.join(cut_off[:_MOST_PAIRS_NAMED])}"
        table.rows.append(
            [
                f"{event['action']} {event['target']}",
                format_outage(worst["outage_s"]),
                _pair(worst) if worst["outage_s"] else "",
                "on no probe's path: proves nothing"
                if proves_nothing(probes)
                else note * bool(cut_off),
            ]
        )
    return table


def sweep_worst_case(result: Json) -> str:
    worst = worst_probe(
        {**event, **probe} for event, probes in swept_events(result) for probe in probes
    )
    outage = format_outage(worst["outage_s"])
    return f"worst case: {outage}, {_pair(worst)}, after {worst['action']} {worst['target']}"


def _pair(probe: Json) -> str:
    return f"{probe['from']} - {probe['to']}"


def bench_table(cells: Iterable[Json]) -> Table:
    headings = ["topology", "fault", "contender", "cache", "trials>", "median>", "95%>", "max>", ""]
    return Table(headings, [_bench_row(cell) for cell in cells])


def _bench_row(cell: Json) -> list[str]:
    def bound(key: str) -> str:
        return (
            "-" if not cell["trials"] else "never" if cell[key] is None else format_time(cell[key])
        )

    remarks = {
        f"{cell.get('never_healed')} never healed": cell.get("never_healed"),
        f"{len(cell['refused'])} refused: {''.join(cell['refused'][:1])}": cell["refused"],
        f"probe's longest pause {format_time(cell['longest_pause_s'])}": cell["fault"] == "none",
    }
    return [
        *(cell[key] for key in ("topology", "fault", "contender")),
        "on" if cell["flow_cache"] else "off",
        str(cell["trials"]),
        *map(bound, ("median_s", "p95_s", "max_s")),
        "; ".join(remark for remark, applies in remarks.items() if applies),
    ]
