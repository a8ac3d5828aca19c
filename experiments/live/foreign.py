"""Starts a lab's foreign bridges and, as they announce nothing, samples their state."""

from __future__ import annotations

import time

from ...controller.wire.ethernet import format_mac
from ...topologies.mininet_topo import LabTopo
from ...topologies.model import Lab
from ..network import Json
from .foreign_bridge import ForeignBridge
from .linux_bridge import LinuxBridge
from .ovs_bridge import OvsBridge, read_database

SAMPLING_PERIOD = 1.0

_ENGINES: dict[str, type[ForeignBridge]] = {"linux": LinuxBridge, "ovs": OvsBridge}


class ForeignBridges:
    def __init__(self, lab: Lab, topo: LabTopo, datapath: str) -> None:
        self.bridges = [_ENGINES[s.engine](s, topo, datapath) for s in lab.foreign_switches]
        self.notices: list[Json] = []
        self.sampled_at = 0.0
        self._trees: dict[str, Json] = {}

    def start(self) -> None:
        for bridge in self.bridges:
            bridge.start()
        self.sample()

    def sample(self, older_than: float = 0) -> None:
        if not self.bridges or time.monotonic() - self.sampled_at < older_than:
            return
        self.sampled_at = time.monotonic()
        database = read_database() if any(isinstance(b, OvsBridge) for b in self.bridges) else {}
        for bridge in self.bridges:
            name, tree = bridge.switch.name, bridge.read(database)
            before = self._trees.get(name, {}).get("ports", {})
            self._trees[name] = tree
            for spec in bridge.switch.ports:
                seen = tree["ports"][spec.name]
                if seen != before.get(spec.name):
                    where = {"switch": name, "vlan": 1, "port": spec.name, "wires": [spec.number]}
                    how = {"role": seen["role"], "state": seen["state"], "tagged": False}
                    reason = f"its {bridge.switch.engine} bridge decided so (sampled)"
                    self.notices.append({"time": self.sampled_at, **where, **how, "reason": reason})

    def are_ready(self) -> bool:
        self.sample(older_than=SAMPLING_PERIOD / 4)
        ports = [port for tree in self._trees.values() for port in tree["ports"].values()]
        active = [port for port in ports if port["role"] in ("root", "designated")]
        changing = any(tree["changing"] for tree in self._trees.values())
        return not changing and all(port["state"] == "forwarding" for port in active)

    def status(self) -> Json:
        self.sample()
        return {bridge.switch.name: self._status(bridge) for bridge in self.bridges}

    def _status(self, bridge: ForeignBridge) -> Json:
        switch = bridge.switch
        tree = {key: value for key, value in self._trees[switch.name].items() if key != "changing"}
        roots = (name for name, port in tree["ports"].items() if port["role"] == "root")
        return {
            "mac": format_mac(switch.mac),
            "mode": switch.settings.mode,
            "engine": switch.engine,
            "vlans": {"1": {**tree, "root_port": next(roots, None)}},
        }
