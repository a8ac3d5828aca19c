"""`stplab doctor`: what this machine lacks for live labs."""

from __future__ import annotations

import click

from ...experiments.backends.live.requirements import all_findings
from .. import common
from ..terminal import output


@click.command()
@common.json_option
def doctor(as_json: bool) -> int:
    """Say what this machine lacks for live labs, and what mends it."""
    findings = all_findings()
    if as_json:
        output.print_json({"findings": [vars(finding) for finding in findings]})
    for finding in () if as_json else findings:
        click.echo(
            f"ok       {finding.subject}"
            if finding.ok
            else f"MISSING  {finding.subject}: {finding.remedy}"
        )
    return 0 if all(finding.ok for finding in findings) else common.MACHINE_LACKS
