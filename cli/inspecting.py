"""Commands that start nothing: check, labs, doctor."""

from __future__ import annotations

import sys
from functools import partial

import click
from ruamel.yaml import YAML

from ..experiments.live.requirements import all_findings
from ..experiments.prediction import converged_network
from ..experiments.review import Finding, review
from ..topologies import load_lab
from ..topologies.generators import GENERATORS
from ..topologies.loader import find_document, shipped_labs
from . import common
from .printing import print_trees
from .progress import show_progress


@click.command()
@common.lab_argument
@common.mode_option
@common.protect_option
@common.json_option
def check(source: str, mode: str | None, protect: bool, as_json: bool) -> None:
    """Validate a lab, and print the trees that will form and any design warnings."""
    lab = load_lab(source, mode=mode, protect=protect)
    with show_progress({lab.name: None}) as report:
        network = converged_network(lab, partial(report, lab.name))
    status, findings = (
        network.status(),
        [*(Finding("config", w) for w in lab.warnings), *review(network)],
    )
    if as_json:
        warnings = [vars(finding) for finding in findings]
        common.print_json(
            {"lab": lab.name, **status, "skipped_lines": lab.skipped_lines, "warnings": warnings}
        )
        return
    click.echo(f"{lab.name}: {len(lab.switches)} switches, {len(lab.links)} links\n")
    print_trees(status)
    for name, count in lab.skipped_lines.items():
        click.echo(f"{name}: skipped {count} config lines that have nothing to do with bridging")
    for finding in findings:
        click.echo(f"warning: {finding.message}")


@click.command()
@click.argument("name", required=False)
@common.json_option
def labs(name: str | None, as_json: bool) -> None:
    """List the shipped labs, or print one to start from."""
    shipped = shipped_labs()
    if name is None:
        listing = {name: load_lab(path).description for name, path in shipped.items()}
        listing.update({g.example: f"Generator: {g.summary}" for g in GENERATORS.values()})
        rows = common.table("lab", "shows")
        for row in listing.items():
            rows.add_row(*row)
        common.print_json(listing) if as_json else common.console().print(rows)
    elif as_json:
        common.print_json(load_lab(name).resolved)
    elif name.lower() in shipped:
        click.echo(shipped[name.lower()].read_text(encoding="utf-8"), nl=False)
    else:
        writer = YAML(typ="safe", pure=True)
        writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
        writer.dump(find_document(name).data, sys.stdout)


@click.command()
@common.json_option
def doctor(as_json: bool) -> int:
    """Say what this machine lacks for live labs, and what mends it."""
    findings = all_findings()
    if as_json:
        common.print_json({"findings": [vars(finding) for finding in findings]})
    for finding in () if as_json else findings:
        click.echo(
            f"ok       {finding.subject}"
            if finding.ok
            else f"MISSING  {finding.subject}: {finding.remedy}"
        )
    return 0 if all(finding.ok for finding in findings) else common.MACHINE_LACKS


COMMANDS = (check, labs, doctor)
