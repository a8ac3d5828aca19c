"""MST's settings: each instance's priorities and costs, the timers, and PVST simulation."""

from __future__ import annotations

from ...switch.settings import DEFAULT_MAX_HOPS, DEFAULT_PRIORITY, DEFAULT_TIMES, times_for_diameter
from ...wire.bpdu import Times
from ...wire.region import CIST
from ..arguments import Instances
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, INTERFACE
from .bridge import PRIORITY_STEP, root_macro_priority, timer_warnings
from .port import assign

_PORT_PRIORITY_STEP = 16


@GLOBAL.add("set spantree priority <priority:0-65535> mst [<instances>]")
@GLOBAL.add("spanning-tree mst <instances> priority <priority:0-65535>")
@GLOBAL.add("no spanning-tree mst <instances> priority [<ignored:0-65535>]")
def set_priority(
    context: Context,
    instances: Instances = (CIST,),
    priority: int = DEFAULT_PRIORITY,
    ignored: int = 0,
) -> None:
    """An instance's bridge priority."""
    if priority % PRIORITY_STEP:
        raise CommandError(
            f"under MST a priority is a multiple of {PRIORITY_STEP}:"
            f" try {priority - priority % PRIORITY_STEP}"
        )
    own = None if priority == DEFAULT_PRIORITY else priority
    assign(context.settings.mst_priorities, instances, own)
    context.claim_roots(True, instances, False)


@GLOBAL.add(
    "spanning-tree mst <instances> root <rank:primary|secondary>"
    " [diameter <diameter:2-7> [hello-time <hello:1-10>]]"
)
def set_root(
    context: Context, instances: Instances, rank: str, diameter: int = 0, hello: int = 2
) -> None:
    """Make this bridge an instance's root, or the next in line."""
    if diameter and CIST not in instances:
        raise CommandError("all instances share their timers: give the diameter for instance 0")
    running = context.switch.trees.instances if context.settings.runs_mst else {}
    for number in instances:
        priority = root_macro_priority(running.get(number), rank == "secondary", extended=True)
        set_priority(context, (number,), priority)
    context.claim_roots(True, instances, rank == "primary")
    if diameter:
        _assign_times(context, times_for_diameter(diameter, hello))


@GLOBAL.add("no spanning-tree mst <instances> root [primary|secondary]")
def clear_root(context: Context, instances: Instances) -> None:
    """Undo the root macro."""
    set_priority(context, instances)
    if CIST in instances:
        _assign_times(context, DEFAULT_TIMES)


@GLOBAL.add("spanning-tree mst max-age <seconds:6-40>", timer="max_age")
@GLOBAL.add("spanning-tree mst hello-time <seconds:1-10>", timer="hello")
@GLOBAL.add("spanning-tree mst forward-time <seconds:4-30>", timer="forward_delay")
@GLOBAL.add("no spanning-tree mst max-age [<ignored:6-40>]", timer="max_age")
@GLOBAL.add("no spanning-tree mst hello-time [<ignored:1-10>]", timer="hello")
@GLOBAL.add("no spanning-tree mst forward-time [<ignored:4-30>]", timer="forward_delay")
def set_timer(context: Context, timer: str, seconds: int = 0, ignored: int = 0) -> None:
    """A timer that this bridge hands out as the root of instance 0."""
    value = seconds or getattr(DEFAULT_TIMES, timer)
    _assign_times(context, context.settings.mst_times._replace(**{timer: value}))


@GLOBAL.add("set spantree mst maxhops <hops:1-255>")
@GLOBAL.add("spanning-tree mst max-hops <hops:1-255>")
@GLOBAL.add("no spanning-tree mst max-hops [<ignored:1-255>]")
def set_max_hops(context: Context, hops: int = DEFAULT_MAX_HOPS, ignored: int = 0) -> None:
    """How many bridges a regional root's BPDU may reach, itself included."""
    context.settings.max_hops = hops


@INTERFACE.add("spanning-tree mst <instances> cost <cost:1-200000000>")
@INTERFACE.add("no spanning-tree mst <instances> cost [<ignored:1-200000000>]", cost=None)
def set_cost(context: Context, instances: Instances, cost: int | None, ignored: int = 0) -> None:
    """Path cost in an instance."""
    for port in context.ports():
        assign(port.mst_costs, instances, cost)


@INTERFACE.add("spanning-tree mst <instances> port-priority <priority:0-240>")
@INTERFACE.add("no spanning-tree mst <instances> port-priority [<ignored:0-240>]", priority=None)
def set_port_priority(
    context: Context, instances: Instances, priority: int | None, ignored: int = 0
) -> None:
    """Port priority in an instance."""
    if priority and priority % _PORT_PRIORITY_STEP:
        raise CommandError(
            f"under MST a port priority is a multiple of {_PORT_PRIORITY_STEP}:"
            f" try {priority - priority % _PORT_PRIORITY_STEP}"
        )
    for port in context.ports():
        assign(port.mst_priorities, instances, priority)


@GLOBAL.add("spanning-tree mst simulate pvst global", simulates=True)
@GLOBAL.add("no spanning-tree mst simulate pvst global", simulates=False)
def set_simulation_default(context: Context, simulates: bool) -> None:
    """Whether a port works with a PVST+ neighbour, or blocks."""
    context.settings.simulates_pvst = simulates


@INTERFACE.add("spanning-tree mst simulate pvst", simulates=True)
@INTERFACE.add("spanning-tree mst simulate pvst disable", simulates=False)
@INTERFACE.add("no spanning-tree mst simulate pvst [disable]", simulates=None)
def set_simulation(context: Context, simulates: bool | None) -> None:
    """Whether this port works with a PVST+ neighbour, or blocks."""
    for port in context.ports():
        port.simulates_pvst = simulates


def _assign_times(context: Context, times: Times) -> None:
    context.settings.mst_times = times
    context.warnings += timer_warnings([times])
