"""A network in which a peer takes our controller's place, and the one with Ryu's stplib."""

from __future__ import annotations

import json
import sys

from ....controller.switch.port_names import canonical_name
from ...backends.live import daemons
from ...backends.live.network import LiveNetwork

# stplib says nothing of being ready: two forward delays, a topology change, and some to spare.
_STPLIB_SETTLING = 70


class PeerNetwork(LiveNetwork):
    settling = 0.0
    changed_at = 0.0

    def is_ready(self) -> bool:
        return self.now() >= self.changed_at + self.settling

    def set_cable(self, link: int, side: int, plugged: bool) -> None:
        super().set_cable(link, side, plugged)
        self.changed_at = self.now()

    def set_loss(self, link: int, side: int, lossy: bool) -> None:
        super().set_loss(link, side, lossy)
        self.changed_at = self.now()


class Stplib(PeerNetwork):
    settling = _STPLIB_SETTLING

    def start_switches(self) -> None:
        config = {
            self.testbed.topo.dpids[name]: {
                "bridge": {"priority": switch.settings.priority(1)},
                "ports": {
                    port.number: {
                        "path_cost": switch.settings.cost(
                            switch.settings.port(canonical_name(port.name)), 1, port.speed
                        )
                    }
                    for port in switch.ports
                },
            }
            for name, switch in self.lab.switches.items()
        }
        module = f"{__package__}.stplib_app"
        self.controller = daemons.Daemon(
            "stplib", sys.executable, "-m", module, given=json.dumps(config).encode()
        )
        self.connect_switches()
        self.changed_at = self.now()
