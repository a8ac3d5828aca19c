"""`stplab controller`, the controller on its own."""

from __future__ import annotations

import ipaddress
import signal
import socket as sockets
import ssl
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..controller.fabric.plan import Plan
from ..controller.options import Options, default_state
from ..controller.service.client import (
    default_socket,
    is_served,
)
from ..controller.switch.settings import Settings
from ..experiments import MachineError
from ..experiments.web.controller_watch import watch_controller
from ..experiments.web.server import open_door
from . import common

_FILE = click.Path(dir_okay=False, path_type=Path)


def _address(
    context: click.Context, _: click.Parameter, text: str | None
) -> tuple[str, int] | None:
    if text is None:
        return None
    host, _colon, port = text.rpartition(":")
    host = "127.0.0.1" if host in ("", "localhost") else host.strip("[]")
    try:
        ipaddress.ip_address(host)
        if not 0 < int(port) < 65536:
            raise ValueError
    except ValueError:
        raise click.BadParameter("write an address and a port, like 127.0.0.1:6653") from None
    return host, int(port)


def _claim(host: str, port: int, option: str) -> None:
    """eventlet would share a port with another controller, and each would get some switches."""
    with sockets.socket(sockets.AF_INET6 if ":" in host else sockets.AF_INET) as trial:
        trial.setsockopt(sockets.SOL_SOCKET, sockets.SO_REUSEADDR, True)
        try:
            trial.bind((host, port))
        except OSError as error:
            raise MachineError(
                f"cannot listen on {host}:{port}: {error.strerror}. Stop whatever has it"
                f' ("ss -ltnp" shows that), or choose another with {option}'
            ) from None


@click.command()
@click.argument("source", metavar="[LAB]", required=False)
@click.option(
    "--listen",
    default="127.0.0.1:6653",
    callback=_address,
    metavar="HOST:PORT",
    show_default=True,
    help="Where switches connect.",
)
@common.mode_option
@common.protect_option
@common.speed_option
@click.option(
    "--no-flow-cache",
    is_flag=True,
    help="The switches have flow-limit=0, so never wait for a cache.",
)
@click.option(
    "--state",
    type=_FILE,
    help="Kept for restarts; a second controller given the same one stands by. Default: SOCKET.state.",
)
@click.option(
    "--record", type=_FILE, help='Record every input in this new file, for "stplab replay".'
)
@click.option(
    "--metrics",
    callback=_address,
    metavar="[HOST:]PORT",
    help="Serve Prometheus metrics; on loopback unless HOST is given.",
)
@click.option(
    "--tls",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    nargs=3,
    metavar="KEY CERT CA",
    help="Speak TLS, to switches whose certificates CA signed.",
)
@common.socket_option
@common.web_options
def controller(
    source: str | None, listen: tuple[str, int], mode: str | None, socket: Path | None, **more: Any
) -> None:
    """Run the controller alone, for a network of your own. Without LAB, the mode is rstp."""

    def read_plan() -> Plan:
        plan = (
            common.open_lab(source, mode, more["protect"]).plan()
            if source
            else Plan(protection=more["protect"])
        )
        return replace(plan, unplanned=Settings(mode=mode)) if mode else plan

    plan, path = read_plan(), socket or default_socket()
    for option, address in (("--listen", listen), ("--metrics", more["metrics"])):
        if address:
            _claim(address[0], address[1], option)
    if more["record"] and more["record"].exists():
        raise click.BadParameter("that file exists: name a new one", param_hint="--record")
    if more["tls"]:
        _check_certificates(*more["tls"])
    if is_served(path):
        raise MachineError(f"another controller answers at {path}: stop it, or use --socket")
    if more["web_port"] is not None:
        door = open_door(more["web_port"], with_token=False)
        watch_controller(door, path, source or "your network", more["speed"])
        click.echo(f"Live view: {door.address}", err=True)
    from ..controller.launch import run_controller  # eventlet is for this command alone

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    click.echo(
        f"Listening for switches on {listen[0]}:{listen[1]}; control socket {path}", err=True
    )
    chosen = {name: more[name] for name in ("speed", "record", "metrics", "tls")}
    state, reload = more["state"] or default_state(path), read_plan if source else None
    run_controller(
        Options(
            plan,
            *listen,
            flow_cache=not more["no_flow_cache"],
            sockets=(path,),
            state=state,
            read_plan=reload,
            **chosen,
        )
    )


def _check_certificates(key: Path, certificate: Path, authority: Path) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, key)
        context.load_verify_locations(authority)
    except ssl.SSLError as error:
        raise click.BadParameter(
            f"give three PEM files, in this order ({error})", param_hint="--tls"
        ) from None


COMMANDS = (controller,)
