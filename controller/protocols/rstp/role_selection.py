"""Port Role Selection (17.28, 13.34)."""

from __future__ import annotations

from ...wire.bpdu import same_bridge
from ..tree import Role
from . import port_information, role_transitions
from .bridge_variables import BridgeVariables
from .port import RstpPort


def select_roles(tree: BridgeVariables) -> None:
    """17.21.25. Every port has its new role before any takes a step in it."""
    tree.reselect, own = False, tree.config.bridge_id
    candidates = [
        port
        for port in tree.ports.values()
        if port.received and port.received.root < own and not same_bridge(port.received.bridge, own)
    ]
    before = tree.root_id, tree.root_cost, tree.times
    best = min(candidates, key=tree.root_path, default=None)
    tree.choose_root(best)
    tree.take_times(best)
    tree.uplinks = []
    for port in tree.ports.values():
        role = port.imposed_role or _role_of(tree, port)
        if role is Role.DESIGNATED:
            port_information.update(tree, port)
        else:
            tree.uplinks.append(port)
        if role is not port.role:
            role_transitions.enter_role(tree, port, role)
            tree.wake(port)
        elif port.new_info or before != (tree.root_id, tree.root_cost, tree.times):
            tree.wake(port)
    tree.wake(*tree.uplinks)


def _role_of(tree: BridgeVariables, port: RstpPort) -> Role:
    if port is tree.root_port:
        return Role.ROOT
    if port.received is None or tree.designated_vector(port) < port.received:
        return Role.DESIGNATED
    looped = same_bridge(port.received.bridge, tree.config.bridge_id)
    return Role.BACKUP if looped else Role.ALTERNATE
