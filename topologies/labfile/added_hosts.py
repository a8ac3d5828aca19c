"""Gives a lab that has no hosts one on each switch, so that it can be measured."""

from __future__ import annotations

import copy
from collections import Counter
from dataclasses import replace

from ...controller.switch.port_names import canonical_name
from ...controller.switch.settings import DEFAULT_VLAN
from ..model import OUR_ENGINE, Lab
from .builder import build_lab
from .document import Document


def with_hosts(lab: Lab) -> Lab:
    """A warning says so. A lab that has hosts stays as it is."""
    if lab.hosts:
        return lab
    data, vlan, taken = copy.deepcopy(lab.resolved), _widest_vlan(lab), {*lab.switches, *lab.hubs}
    for name, switch in lab.switches.items():
        if vlan not in switch.settings.vlans:
            continue
        host, port = f"h-{name}"[:56], 1 + max((spec.number for spec in switch.ports), default=0)
        host = f"{host}-{len(taken)}" if host in taken else host
        taken.add(host)
        data["hosts"][host] = {}
        data["links"].append([host, f"{name}:{port}"])
        if switch.engine == OUR_ENGINE:
            commands = (
                f"interface {port}",
                f"switchport access vlan {vlan}",
                "spanning-tree portfast",
            )
            data["switches"][name]["config"] += commands
    built = build_lab(Document(data, lab.name))
    warning = f"{lab.name} has no hosts, so one is added to each switch that has VLAN {vlan}"
    return replace(built, description=lab.description, warnings=(*lab.warnings, warning))


def _widest_vlan(lab: Lab) -> int:
    """The one that most ports carry."""
    carried = Counter(
        vlan
        for switch in lab.switches.values()
        for spec in switch.ports
        for port in [switch.settings.port(canonical_name(spec.name))]
        for vlan in switch.settings.vlans
        if port.carries(vlan) and not port.routed
    )
    return max(sorted(carried), key=carried.__getitem__, default=DEFAULT_VLAN)
