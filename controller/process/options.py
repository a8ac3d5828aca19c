"""How one controller process is to run."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Callable

from ..fabric.plan import Plan
from ..json_types import Json
from ..switch.settings import MODES, Settings
from .control_socket.client import default_socket, socket_obstacle
from .ownership import may_replace, open_lock, owner_of
from .stored_plan import plan_as_data, plan_from


@dataclass(frozen=True)
class Options:
    plan: Plan = field(default_factory=Plan)
    host: str = "127.0.0.1"
    port: int = 6653
    speed: float = 1
    flow_cache: bool = True
    sockets: tuple[Path, ...] = ()
    state: Path | None = None
    record: Path | None = None
    metrics: tuple[str, int] | None = None
    # The controller's key and certificate, and the authority that signs the switches'.
    tls: tuple[Path, Path, Path] | None = None
    read_plan: Callable[[], Plan] | None = None
    # Further ports of `host` at which switches connect.
    more_ports: tuple[int, ...] = ()


def options_as_data(options: Options) -> Json:
    """For a lab's own controller, which has no use for the other options."""
    return {
        "plan": plan_as_data(options.plan),
        "speed": options.speed,
        "flow_cache": options.flow_cache,
        "sockets": [str(path) for path in options.sockets],
        "state": options.state and str(options.state),
    }


def options_from(data: Json) -> Options:
    return Options(
        plan_from(data["plan"]),
        speed=data["speed"],
        flow_cache=data["flow_cache"],
        sockets=tuple(map(Path, data["sockets"])),
        state=data["state"] and Path(data["state"]),
    )


def default_state(socket: Path) -> Path:
    return socket.with_name(socket.name + ".state")


def state_obstacle(path: Path) -> str | None:
    """Why we could not keep a state file there, and one remedy."""
    lock = path.with_name(path.name + ".lock")
    if not os.access(path.parent, os.W_OK | os.X_OK):
        return f"cannot write in {path.parent}: make it a folder of yours"
    if os.path.lexists(path) and not may_replace(path):
        return f"{path} belongs to {owner_of(path)}: have them remove it"
    try:
        os.close(open_lock(lock))
    except PermissionError:
        return f"{lock} belongs to {owner_of(lock)}: have them remove it"
    except OSError as error:
        return f"{lock} cannot be a lock ({error.strerror}): remove it"
    return None


def options_from_environment() -> Options:
    """For `ryu-manager`, whose command line is not ours to extend."""
    mode, source = os.environ.get("STPLAB_MODE") or None, os.environ.get("STPLAB_LAB")
    if mode not in (None, *MODES):
        raise SystemExit(f'STPLAB_MODE is "{mode}": set it to stp, rstp or mst')
    plan = Plan(unplanned=Settings(mode=mode or "rstp"))
    if source:
        # Labs are a layer above the controller, so their reader registers itself as a plug-in.
        points = metadata.distribution("stplab").entry_points
        plan = next(p for p in points if p.group == "stplab.plan_reader").load()(source, mode)
    plan = replace(plan, protection=True) if os.environ.get("STPLAB_PROTECT") == "1" else plan
    path = default_socket()
    if obstacle := socket_obstacle(path) or state_obstacle(default_state(path)):
        raise SystemExit(f"{obstacle}, or set STPLAB_SOCKET")
    return Options(plan, sockets=(path,), state=default_state(path))
