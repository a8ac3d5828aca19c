"""The orders by which protection, and not the protocol, opens and closes ports between switches.

Each order to open goes through the interlock, as the protocol's would.
"""

from __future__ import annotations

from typing import Any, Collection, Iterable, Mapping

from ...protocols.tree import State, Tree
from ...switch.effects import Barrier, Log, MoveStep, Notice, TreeMoved
from ...switch.forwarding_policy import VlanPort
from ...switch.ports import FIRST_BUNDLE
from ...switch.switch import Switch
from ...switch.vlans.vlan import Vlan
from ..interlock.interlock import Interlock


class Steering:
    """Set `now` before acting. Afterwards the fabric collects from the `touched` switches."""

    def __init__(self, interlock: Interlock, switches: Mapping[str, Switch]) -> None:
        self.interlock, self.switches = interlock, switches
        self.now = 0.0
        self.orders: dict[VlanPort, bool] = {}
        self.touched: set[str] = set()
        self.news: list[Notice] = []
        # Two bundles still face each other when they have lost the one member that BPDUs crossed.
        self.bundle_pairs: set[tuple[VlanPort, VlanPort]] = set()
        # For each switch, the barrier before whose answer its stations may be of a former tree.
        self._stale_until: dict[str, int] = {}

    def vlan_of(self, port: VlanPort) -> Vlan | None:
        switch = self.switches.get(port.switch)
        return switch.vlans.get(port.vlan) if switch else None

    def ordered_open(self) -> set[VlanPort]:
        return {port for port, forwards in self.orders.items() if forwards}

    def protocols_ports(self) -> set[VlanPort]:
        """Of the ports that are steered, those that the protocol has forwarding."""
        return {
            port
            for port in self.orders
            if (vlan := self.vlan_of(port))
            and port.port in vlan.ports
            and vlan.tree.ports[port.port].state is State.FORWARDING
            and vlan.may_open(port.port)
        }

    def trees(self) -> list[Tree[Any]]:
        switches = self.switches.values()
        return [each.tree for switch in switches for each in switch.trees.instances.values()]

    def take_charge_of(self, port: VlanPort) -> None:
        """It stays as it is."""
        self.orders.setdefault(port, port in self.interlock.open.current)

    def let_go_of(self, port: VlanPort) -> None:
        self.orders.pop(port, None)
        if port.port >= FIRST_BUNDLE:
            self.bundle_pairs = {pair for pair in self.bundle_pairs if port not in pair}

    def order(self, ports: Iterable[VlanPort], forwards: bool) -> list[VlanPort]:
        """Returns those to which it is news. An absent switch's ports take no orders."""
        changed = sorted(port for port in set(ports) if self.orders.get(port, forwards) != forwards)
        for port in changed:
            self.orders[port] = forwards
        self.review(changed)
        return changed

    def review(self, ports: Iterable[VlanPort]) -> None:
        for name, vlan, port in ports:
            self.switches[name].review_port(vlan, port, self.now)
            self.touched.add(name)

    def confirm(self, names: Iterable[str]) -> None:
        """Sends a barrier after all else."""
        for name in names:
            self.switches[name].outbox.stations.append(Barrier())
            self.touched.add(name)

    def flush(self, ports: Iterable[VlanPort]) -> None:
        for port in sorted(ports):
            if vlan := self.vlan_of(port):
                vlan.touch().stations.flush(port.port)
                self.touched.add(port.switch)

    def relearn(self, vlans: Collection[int]) -> None:
        """Of every station behind another switch: now, and once more for frames still on their way."""
        ports = [port for port in self.orders if port.vlan in vlans]
        names = {port.switch for port in ports}
        self.flush(ports)
        self.confirm(names)
        for name in names:
            barriers = 1 + self.switches[name].outbox.needs_barrier
            self._stale_until[name] = self.interlock.barriers_sent[name] + barriers
        self.interlock.misled_vlans.update(vlans)

    def trusts_stations(self, switch: str) -> bool:
        return self.interlock.barriers_passed[switch] >= self._stale_until.get(switch, 0)

    def announce(self, step: MoveStep, reason: str) -> None:
        self.news.append(TreeMoved(step, reason))
        if step is MoveStep.REPAIR:
            self.news.append(Log("PROTECT", 4, "REPAIR", f"The tree is repaired, as {reason}"))
        elif step is MoveStep.HAND_OVER:
            self.news.append(
                Log("PROTECT", 5, "HANDOVER", f"The switches now forward along {reason}")
            )
