"""BPDU guard and filter, root guard, loop guard, and recovery from err-disable."""

from __future__ import annotations

from ..arguments import Ports
from ..context import Context
from ..grammar import GLOBAL, INTERFACE
from ..replies import name_ports

_STATES = {"enable": True, "disable": False}
_SWITCH = "<state:enable|disable>"


@GLOBAL.add(
    "set spantree [portfast] bpdu-guard <ports> <state:enable|disable|default>", what="guard"
)
@GLOBAL.add(
    "set spantree [portfast] bpdu-filter <ports> <state:enable|disable|default>", what="filter"
)
@INTERFACE.add(f"spanning-tree bpduguard {_SWITCH}", what="guard")
@INTERFACE.add(f"spanning-tree bpdufilter {_SWITCH}", what="filter")
@INTERFACE.add("no spanning-tree bpduguard [enable|disable]", what="guard", state="default")
@INTERFACE.add("no spanning-tree bpdufilter [enable|disable]", what="filter", state="default")
def set_bpdu_defence(
    context: Context, what: str, state: str, ports: Ports | None = None
) -> str | None:
    """Disable a port that hears a BPDU (guard), or have it neither hear nor send any (filter)."""
    for port in context.ports(ports):
        setattr(port, f"bpdu_{what}", _STATES.get(state))
    return f"Spantree {name_ports(ports)} bpdu {what} set to {state}." if ports else None


@GLOBAL.add(f"set spantree portfast|global-default bpdu-guard {_SWITCH}", what="bpdu_guard")
@GLOBAL.add(f"set spantree portfast|global-default bpdu-filter {_SWITCH}", what="bpdu_filter")
@GLOBAL.add(f"set spantree global-default loop-guard {_SWITCH}", what="loop_guard")
@GLOBAL.add("spanning-tree portfast [edge] bpduguard default", what="bpdu_guard")
@GLOBAL.add("spanning-tree portfast [edge] bpdufilter default", what="bpdu_filter")
@GLOBAL.add("spanning-tree loopguard default", what="loop_guard")
@GLOBAL.add(
    "no spanning-tree portfast [edge] bpduguard default", what="bpdu_guard", state="disable"
)
@GLOBAL.add(
    "no spanning-tree portfast [edge] bpdufilter default", what="bpdu_filter", state="disable"
)
@GLOBAL.add("no spanning-tree loopguard default", what="loop_guard", state="disable")
def set_guard_default(context: Context, what: str, state: str = "enable") -> None:
    """A guard for every port that it suits and that does not say otherwise."""
    setattr(context.settings, f"{what}_default", _STATES[state])


@GLOBAL.add("set spantree guard <guard:root|loop|none> <ports>")
@INTERFACE.add("spanning-tree guard <guard:root|loop|none>")
@INTERFACE.add("no spanning-tree guard [root|loop|none]", guard=None)
def set_guard(context: Context, guard: str | None, ports: Ports | None = None) -> str | None:
    """Block a port that hears of a better root (root), or that stops hearing BPDUs (loop)."""
    for port in context.ports(ports):
        port.guard = guard
    return f"Guard on {name_ports(ports)} set to {guard}." if ports else None


@GLOBAL.add(f"set errdisable-timeout {_SWITCH} bpdu-guard|all")
@GLOBAL.add("errdisable recovery cause bpduguard|all", state="enable")
@GLOBAL.add("no errdisable recovery cause bpduguard|all", state="disable")
def set_recovery(context: Context, state: str) -> None:
    """Bring an err-disabled port back after a while."""
    context.settings.errdisable_recovery = _STATES[state]


@GLOBAL.add("set errdisable-timeout interval <seconds:30-86400>")
@GLOBAL.add("errdisable recovery interval <seconds:30-86400>")
@GLOBAL.add("no errdisable recovery interval", seconds=300)
def set_recovery_interval(context: Context, seconds: int) -> None:
    """How long a port stays err-disabled."""
    context.settings.errdisable_interval = seconds
