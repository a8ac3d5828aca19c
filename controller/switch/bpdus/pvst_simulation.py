"""PVST simulation's check, that a PVST+ neighbour's VLANs can all make do with the CIST's roles.

A designated port must be the best on its link in every VLAN, and a root port must hear of a path in
every VLAN that is as good as the CIST's. Otherwise the port is blocked, in all instances.
"""

from __future__ import annotations

from ...protocols.mstp.port import Neighbour
from ...protocols.tree import Inconsistency, Role
from ...wire.bpdu import Vector
from .. import log_lines
from ..chassis import Chassis
from ..ports import BridgePort
from ..settings import DEFAULT_VLAN
from ..trees.instance import Instance
from .guards import Guards


class PvstSimulation:
    def __init__(self, switch: Chassis, guards: Guards) -> None:
        self._switch = switch
        self._guards = guards
        # For each port that it has blocked, what the offending VLANs last said.
        self._offences: dict[int, dict[int, Vector]] = {}

    def check(
        self, cist: Instance, port: BridgePort, vlan: int | None, vector: Vector, now: float
    ) -> None:
        """`vlan` is None if the port does not carry it. VLAN 1 is the CIST's own."""
        seen, lifetime = cist.tree.ports[port.number], cist.tree.times.max_age
        if seen.neighbour is not Neighbour.PVST or seen.inconsistency not in (
            None,
            Inconsistency.PVST,
        ):
            return
        if not self._switch.settings.has_pvst_simulation(port.settings):
            self._offences.pop(port.number, None)
            self._guards.block(cist, port, Inconsistency.PVST, now, lifetime)
        elif vlan is None or vlan == DEFAULT_VLAN:
            return
        elif _conflicts(cist, port.number, vector):
            self._offences.setdefault(port.number, {})[vlan] = vector
            line = log_lines.pvst_simulation_failed(port.name, seen.role, vlan, vector.root)
            self._guards.block(cist, port, Inconsistency.PVST, now, lifetime, line)
        else:
            self._offences.get(port.number, {}).pop(vlan, None)

    def review(self, cist: Instance, now: float) -> None:
        """Frees a port at once if its role, or what was said, has changed so that all fits."""
        for number, said in list(self._offences.items()):
            seen = cist.tree.ports.get(number)
            if seen is None or seen.inconsistency is not Inconsistency.PVST:
                del self._offences[number]
            elif seen.neighbour is not Neighbour.PVST or not any(
                _conflicts(cist, number, vector) for vector in said.values()
            ):
                del self._offences[number]
                self._guards.unblock(cist, number, now)


def _conflicts(cist: Instance, number: int, vector: Vector) -> bool:
    port = cist.tree.ports[number]
    if port.role is Role.ROOT:
        return bool(vector[:2] > port.received[:2])
    return port.role is Role.DESIGNATED and vector < cist.tree.offer(port)
