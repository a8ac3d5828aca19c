"""Topology Change (17.31, 13.37)."""

from __future__ import annotations

from ..tree import Flush, Role
from .bridge_variables import BridgeVariables
from .port import TC_WHILE, RstpPort


def step(tree: BridgeVariables, port: RstpPort) -> bool:
    in_tree = port.role is not Role.ALTERNATE and port.role is not Role.BACKUP
    if not in_tree or port.edge or not (port.tc_active or port.forwarding):  # INACTIVE, LEARNING
        port.tc_active = port.tc_prop = port.tc_ack = port.tc_owed = False
        port.rcvd_tc = port.rcvd_tcn = port.rcvd_tc_ack = False
        port.stop(TC_WHILE)
        return False
    if not port.tc_active:  # DETECTED
        port.tc_active = port.new_info = True
        _start_flagging(tree, port)
        announce(tree, port)
    elif port.rcvd_tcn or port.rcvd_tc:  # NOTIFIED_TCN, NOTIFIED_TC
        if port.rcvd_tcn:
            _start_flagging(tree, port)
            port.tc_ack = port.new_info = port.role is Role.DESIGNATED
        port.rcvd_tcn = port.rcvd_tc = False
        if not tree.changing:
            tree.count_topology_change(port)
        _propagate(tree, port)
    elif port.tc_prop:  # PROPAGATING
        port.tc_prop = False
        _start_flagging(tree, port)
        tree.events.append(Flush(port.number))
    elif port.rcvd_tc_ack:  # ACKNOWLEDGED
        port.rcvd_tc_ack = False
        port.stop(TC_WHILE)
    else:
        return False
    return True


def announce(tree: BridgeVariables, source: RstpPort) -> None:
    _propagate(tree, source)
    tree.count_topology_change(source)


def _propagate(tree: BridgeVariables, source: RstpPort) -> None:
    for port in tree.ports.values():
        if port is not source and port.tc_active:
            port.tc_prop = True
            tree.wake(port)


def _start_flagging(tree: BridgeVariables, port: RstpPort) -> None:
    """17.21.7, with a Catalyst's two hellos for the standard's one hello and a second."""
    # A change that comes after the period's last hello would never be passed on.
    if port.deadline(TC_WHILE) <= port.next_hello and port.running(TC_WHILE):
        port.new_info = port.tc_owed = True
    elif not port.running(TC_WHILE):
        times = tree.times
        period = times.max_age + times.forward_delay if port.speaks_legacy else 2 * times.hello
        port.start(TC_WHILE, tree.now + period)
        port.new_info = True
