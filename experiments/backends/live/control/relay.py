"""Delays the connection between each switch and the controller."""

from __future__ import annotations

import socket

from .....topologies.model import Lab
from ..links.shaping import start_delay_line


class ControlRelay:
    """`ports` has the port of the loopback address at which each switch finds its controller."""

    def __init__(self, lab: Lab, controller_port: int, speed: float) -> None:
        delays = {
            switch.name: lab.switches[switch.name].control_delay for switch in lab.plan().switches
        }
        listeners = {
            delay: socket.create_server(("127.0.0.1", 0), backlog=len(delays))
            for delay in set(delays.values()) - {0}
        }
        self.ports = {
            name: listeners[delay].getsockname()[1] if delay else controller_port
            for name, delay in delays.items()
        }
        orders = [(s.detach(), controller_port, delay / speed) for delay, s in listeners.items()]
        descriptors = [order[0] for order in orders]
        self.daemon = start_delay_line(descriptors, listeners=orders) if orders else None
