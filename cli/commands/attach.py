"""`stplab attach`: sets up the user's own Open vSwitch bridges for the controller."""

from __future__ import annotations

import re
import shlex
from typing import Sequence

import click

from ...controller.bridges.attachment import Attachment, Change
from ...controller.bridges.database import DEFAULT_CONTROLLER
from ...controller.bridges.link_checks import CFM_INTERVALS, is_cfm_interval
from ...controller.console.suggest import unknown
from ...experiments.backends import own_vswitch
from ...topologies.labfile.units import parse_time
from .. import common


def _targets(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> dict[str, str]:
    """Each as Open vSwitch writes it, with its host."""
    targets = {}
    for text in texts:
        method, address = (text[:3], text[4:]) if text[:4] in ("tcp:", "ssl:") else ("tcp", text)
        if address != text and not re.search(r":\d+$", address):
            address += ":6653"  # as Open vSwitch reads a target without a port
        host, port = common.parse_address(address)
        targets[f"{method}:[{host}]:{port}" if ":" in host else f"{method}:{host}:{port}"] = host
    return targets


def _interval(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    try:
        seconds = None if text is None else parse_time(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    if seconds and not is_cfm_interval(seconds):
        raise click.BadParameter(CFM_INTERVALS)
    return seconds


@click.command()
@click.argument("bridges", metavar="BRIDGE...", nargs=-1, required=True)
@click.option(
    "--to",
    "targets",
    multiple=True,
    default=[DEFAULT_CONTROLLER],
    callback=_targets,
    metavar="HOST:PORT",
    show_default=True,
    help="The controller; ssl:HOST:PORT for one with --tls. Repeat it to add a standby.",
)
@click.option("--protect", is_flag=True, help="Also set up the links for protection.")
@click.option(
    "--link",
    "links",
    multiple=True,
    metavar="INTERFACE",
    help="With --protect: this interface, too, leads to another switch. May be repeated.",
)
@click.option(
    "--liveness",
    callback=_interval,
    metavar="TIME",
    help="With --protect: check each link by CFM this often, or with 0 never. Default: as on links"
    " that have a check already, or else 30ms.",
)
@click.option("--dry-run", is_flag=True, help="Print the commands, and change nothing.")
def attach(
    bridges: Sequence[str],
    targets: dict[str, str],
    protect: bool,
    links: Sequence[str],
    liveness: float | None,
    dry_run: bool,
) -> None:
    """Set up your own Open vSwitch bridges for the controller."""
    if links and not protect:
        raise click.UsageError("--link names a link to protect: add --protect")
    if liveness is not None and not protect:
        raise click.UsageError("--liveness sets protection's check of each link: add --protect")
    names, tables = list(dict.fromkeys(bridges)), own_vswitch.read_database()
    known = sorted(row["name"] for row in tables["Bridge"].values())
    for name in names:
        if name not in known:
            raise click.BadParameter(
                f'{unknown("bridge", name, known)}; "ovs-vsctl list-br" lists them',
                param_hint="BRIDGE",
            )
    _refuse_lockout(names, targets)
    attachment = Attachment(tables, names, list(targets))
    changes = list(attachment.changes())
    if protect:
        changes += attachment.protection_changes(_links_to_protect(attachment, links), liveness)
    if dry_run:
        _print_script(changes)
        return
    if changes:
        own_vswitch.change_database([command for change in changes for command in change.commands])
    for change in changes:
        click.echo(f"{change.subject}: {change.what}")
    for name in names:
        if all(change.subject != name for change in changes):
            click.echo(f"{name}: already set up")
    click.echo(
        "The bridges forward as the controller tells them. If none runs, start"
        f' "stplab controller{" --protect" if protect else ""}"; then "stplab wait".',
        err=True,
    )


def _refuse_lockout(bridges: Sequence[str], targets: dict[str, str]) -> None:
    for host in targets.values():
        if (interface := own_vswitch.interface_towards(host)) in bridges:
            raise click.BadParameter(
                f"this machine reaches {host} through {interface}, which forwards nothing until"
                " it has reached the controller. Give an address on another network",
                param_hint="--to",
            )


def _links_to_protect(attachment: Attachment, named: Sequence[str]) -> set[str]:
    interfaces = attachment.interfaces()
    for name in named:
        if name not in interfaces:
            raise click.BadParameter(unknown("interface", name, interfaces), param_hint="--link")
    links = attachment.links(own_vswitch.veth_peers()).union(named)
    if others := sorted(set(interfaces) - links):
        click.echo(
            f"Taken for host ports: {', '.join(others)}. If one leads to a switch, name it with"
            " --link, at both ends.",
            err=True,
        )
    return links


def _print_script(changes: Sequence[Change]) -> None:
    """One command, as it would be run."""
    for change in changes:
        click.echo(f"# {' '.join(change.subject.split())}: {' '.join(change.what.split())}")
    lines = [f"  -- {shlex.join(command)}" for change in changes for command in change.commands]
    click.echo(" \\\n".join(["ovs-vsctl", *lines]) if lines else "# nothing to change")
