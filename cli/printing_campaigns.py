"""Sweeps and benchmarks as text."""

from __future__ import annotations

import click

from ..experiments.figures import ranked
from ..experiments.network import Json
from ..topologies.units import format_time
from .common import console, table
from .printing import format_outage, provenance

_MOST_PAIRS_NAMED = 3


def print_sweep(result: Json) -> None:
    sweep, trials = result["sweep"], result["trials"]
    pairs = (
        f"all {sweep['pairs']}"
        if sweep["probed_pairs"] == sweep["pairs"]
        else f"a seeded sample of {sweep['probed_pairs']} of the {sweep['pairs']}"
    )
    click.echo(f"{result['lab']}: {provenance(result)}")
    click.echo(
        f"pings every {format_time(sweep['interval_s'])} between {pairs} host pairs; loops: {sum(t['loops'] for t in trials)}\n"
    )
    rows, outages = table("event", "worst outage>", "between", ""), []
    for repeats in zip(*(trial["events"] for trial in trials)):
        probes = [probe for event in repeats for probe in event["probes"]]
        healed = [probe for probe in probes if probe["outage_s"] is not None]
        worst = max(healed, key=lambda probe: probe["outage_s"], default=None)
        cut_off = list(dict.fromkeys(_pair(probe) for probe in probes if probe["outage_s"] is None))
        note = (
            f"{len(cut_off)} never recovered: {', '.join(cut_off[:_MOST_PAIRS_NAMED])}"
            if cut_off
            else ""
        )
        if all(probe["on_path"] is False and not probe["lost"] for probe in probes):
            note = "on no probe's path: proves nothing"
        name = f"{repeats[0]['action']} {repeats[0]['target']}"
        outages += [(ranked([probe["outage_s"]]), name, probe) for probe in probes]
        rows.add_row(
            name,
            format_outage(worst and worst["outage_s"]),
            _pair(worst) if worst and worst["lost"] else "",
            note,
        )
    console().print(rows)
    _, name, probe = max(outages, key=lambda entry: entry[0])
    click.echo(f"\nworst case: {format_outage(probe['outage_s'])}, {_pair(probe)}, after {name}")


def _pair(probe: Json) -> str:
    return f"{probe['from']} - {probe['to']}"


def print_bench(result: Json) -> None:
    if result["cells"]:
        click.echo(f"Outage, {provenance(result)}\n")
        rows = table(
            "topology", "fault", "contender", "cache", "trials>", "median>", "95%>", "max>", ""
        )
        for cell in result["cells"]:
            figures = [
                _bound(cell[key]) if cell["trials"] else "-"
                for key in ("median_s", "p95_s", "max_s")
            ]
            lead = (
                cell["topology"],
                cell["fault"],
                cell["contender"],
                "on" if cell["flow_cache"] else "off",
            )
            rows.add_row(*lead, str(cell["trials"]), *figures, _remarks(cell))
        console().print(rows)
        click.echo()
    for target in result["targets"]:
        click.echo(
            f"{'met   ' if target['met'] else 'MISSED'}  {target['target']}: {target['measured']}"
        )


def _bound(seconds: float | None) -> str:
    return "never" if seconds is None else format_time(seconds)


def _remarks(cell: Json) -> str:
    remarks = {
        f"{cell.get('never_healed')} never healed": cell.get("never_healed"),
        f"{len(cell['refused'])} refused: {''.join(cell['refused'][:1])}": cell["refused"],
        f"probe's longest pause {format_time(cell['longest_pause_s'])}": cell["fault"] == "none",
    }
    return "; ".join(remark for remark, applies in remarks.items() if applies)
