"""Starts a lab's foreign bridges and, as they announce nothing, samples their state."""

from __future__ import annotations

import threading
import time
from typing import Iterator

from .....controller.json_types import Json
from .....controller.wire.ethernet import format_mac
from .....topologies.mininet_topo import LabTopo
from .....topologies.model import Lab, LabSwitch
from .bridge import ForeignBridge
from .linux_bridge import LinuxBridge
from .ovs_bridge import OvsBridge, read_database

SAMPLING_PERIOD = 1.0

_ENGINES: dict[str, type[ForeignBridge]] = {"linux": LinuxBridge, "ovs": OvsBridge}


class ForeignBridges:
    def __init__(self, lab: Lab, topo: LabTopo, datapath: str) -> None:
        self.bridges = [_ENGINES[s.engine](s, topo, datapath) for s in lab.foreign_switches]
        self._notices: list[Json] = []
        self._sampling = threading.Lock()
        self.sampled_at = 0.0
        self._trees: dict[str, Json] = {}

    def start(self) -> None:
        for bridge in self.bridges:
            bridge.start()
        self.sample()

    def sample(self, older_than: float = 0) -> None:
        with self._sampling:
            if not self.bridges or time.monotonic() - self.sampled_at < older_than:
                return
            self.sampled_at = time.monotonic()
            has_ovs = any(isinstance(bridge, OvsBridge) for bridge in self.bridges)
            database = read_database() if has_ovs else {}
            for bridge in self.bridges:
                switch, tree = bridge.switch, bridge.read(database)
                common = {"time": self.sampled_at, "switch": switch.name, "vlan": 1}
                reason = f"its {switch.engine} bridge decided so (sampled)"
                changes = _changes(switch, self._trees.get(switch.name, {}), tree)
                self._notices += [{**common, **change, "reason": reason} for change in changes]
                self._trees[switch.name] = tree

    def take_notices(self) -> list[Json]:
        with self._sampling:
            notices, self._notices = self._notices, []
        return notices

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
        why = {"blocked_because": f"its {switch.engine} bridge decided so"}
        tree["ports"] = {
            name: {**port, **(why if port["state"] in ("blocking", "discarding") else {})}
            for name, port in tree["ports"].items()
        }
        return {
            "mac": format_mac(switch.mac),
            "mode": switch.settings.mode,
            "engine": switch.engine,
            "vlans": {"1": {**tree, "root_port": next(roots, None)}},
        }


def _changes(switch: LabSwitch, before: Json, tree: Json) -> Iterator[Json]:
    root = {key: tree[key] for key in ("root_id", "root_cost")}
    if any(before.get(key) != value for key, value in root.items()):
        yield root
    for spec in switch.ports:
        seen = tree["ports"][spec.name]
        if seen != before.get("ports", {}).get(spec.name):
            how = {"role": seen["role"], "state": seen["state"]}
            yield {
                "port": spec.name,
                **how,
                "wires": [spec.number],
                "tagged": False,
                "frozen": False,
            }
