"""How one controller process is to run."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from .fabric.plan import Plan


@dataclass(frozen=True)
class Options:
    plan: Plan = field(default_factory=Plan)
    host: str = "127.0.0.1"
    port: int = 6653
    speed: float = 1
    flow_cache: bool = True
    sockets: tuple[Path, ...] = ()
