"""Whether `stplab controller`, given no lab, would build another tree for a Topo file."""

from __future__ import annotations

from dataclasses import replace

from ...controller.status_types import Status
from ...controller.wire.ethernet import BROADCAST
from ...topologies.model import Lab
from .prediction import converged_network
from .tree_shape import trees_of

# What every veth pair reports, whatever its bw.
_VETH_SPEED = 10_000
_MOST_NAMED = 4


def tree_without_the_lab(lab: Lab, status: Status) -> str | None:
    """In words, if it differs. Such a controller knows only datapath IDs and the ports' speeds."""
    macs = {name: dpid & BROADCAST for name, dpid in lab.mininet_dpids.items()}
    if len(set(macs.values())) < len(lab.switches):  # Mininet itself could not run it
        return None
    switches = {
        name: replace(
            switch,
            mac=macs[name],
            ports=tuple(replace(port, speed=_VETH_SPEED) for port in switch.ports),
        )
        for name, switch in lab.switches.items()
    }
    alone = _outline(converged_network(replace(lab, switches=switches)).status())
    if alone == _outline(status):
        return None
    roots, blocked = (
        ", ".join(names[:_MOST_NAMED]) + ", ..." * bool(names[_MOST_NAMED:]) for names in alone
    )
    return f"root {roots}" + (f", and {blocked} blocked" if blocked else "")


def _outline(status: Status) -> tuple[list[str], list[str]]:
    trees = trees_of(status, 1)
    return [name for name, tree in trees.items() if tree["root_port"] is None], [
        f"{name}:{port}"
        for name, tree in trees.items()
        for port, seen in tree["ports"].items()
        if seen["role"] in ("alternate", "backup")
    ]
