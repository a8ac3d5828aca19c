"""Who takes part, on which faults, and how each is set up."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Iterable

from ....topologies.model import Lab
from ...backends.live.options import LiveOptions
from ...backends.network import RealNetwork
from ...backends.other_controller.description import OtherController, lab_for
from ...trials.setups import Backend
from .bench_topologies import FAULTS, UNSEEN_FAULTS, bench_topology

_SINGLE_FAULTS = ("direct", "restored", "indirect", "silent", "one-way", "root", "none")
# A peer takes no commands, and the floor has nothing for a second failure or a lost switch.
_UNPLANNED = tuple(fault for fault in FAULTS if fault != "planned")
_LINK_FAULTS = tuple(fault for fault in (*_SINGLE_FAULTS, "each-link") if fault != "root")
_FLOORS_BFD = 0.01
# Faults that drop the carrier need no quick check, whose frames would only load the others.
_IDLE_LIVENESS = "300ms"


@dataclass(frozen=True)
class Contender:
    """`quick_on` are the faults that it heals in milliseconds; on the rest it waits for timers."""

    name: str
    mode: str = "stp"
    engine: str = "stplab"
    faults: tuple[str, ...] = _SINGLE_FAULTS
    quick_on: tuple[str, ...] = ()
    everywhere: str = ""
    on_access: str = ""
    # What takes the place of ours, if anything does.
    controller: str = ""
    protection: bool = False
    # Its controller is killed once the network is ready.
    without_controller: bool = False
    # Its timers run this much faster, to shorten the wait between trials and nothing else.
    speed: float = 1
    other: OtherController | None = None

    @property
    def is_peer(self) -> bool:
        return self.engine != "stplab" or bool(self.controller)

    def takes_part(self, topology: str, fault: str) -> bool:
        place = bench_topology(topology)
        has_what_it_needs = not self.on_access or place.has_alternate
        return fault in self.faults and has_what_it_needs and bool(place.fault_cases(fault))

    def flow_caches(self, fault: str) -> tuple[bool, ...]:
        """A peer's milliseconds are measured both ways. Ours are with a lab's default."""
        return (False, True) if self.is_peer and fault in self.quick_on else (self.is_peer,)

    def set_up(
        self, topology: str, fault: str, flow_cache: bool, datapath: str
    ) -> tuple[Lab, LiveOptions]:
        keys = {"protection": "true"} if self.protection else {}
        if fault not in UNSEEN_FAULTS:
            keys["liveness"] = _IDLE_LIVENESS
        lab = bench_topology(topology).variant(
            self.mode, self.engine, self.everywhere, self.on_access, **keys
        )
        options = LiveOptions(self.speed, datapath, flow_cache)
        if self.other:
            lab = lab_for(lab, self.other)
            return lab, Backend(live=options, controller=self.other).suited_to(lab).live
        if self.controller == "floor":
            floor = partial(_floor, topology, _FLOORS_BFD if fault in UNSEEN_FAULTS else 0)
            return lab, replace(options, peer=floor)
        if self.controller == "stplib":
            return lab, replace(options, peer=_stplib)
        return lab, options


# These two run in the sandbox, and only there may Mininet be imported.
def _floor(topology: str, bfd_interval: float, lab: Lab, options: LiveOptions) -> RealNetwork:
    from .floor import Floor

    return Floor(lab, options, topology, bfd_interval)


def _stplib(lab: Lab, options: LiveOptions) -> RealNetwork:
    from .peer_networks import Stplib

    return Stplib(lab, options)


_RAPID = tuple(fault for fault in FAULTS if fault not in UNSEEN_FAULTS)
_CUTS = ("direct", "each-link")
_DIRECT = ("direct", "restored")

CONTENDERS = {
    contender.name: contender
    for contender in (
        Contender("stp"),
        Contender(
            "backbonefast", faults=("indirect", "root"), everywhere="spanning-tree backbonefast"
        ),
        Contender(
            "uplinkfast",
            faults=_DIRECT,
            quick_on=_DIRECT,
            on_access="spanning-tree uplinkfast",
            speed=10,
        ),
        Contender("rstp", "rstp", faults=FAULTS, quick_on=_RAPID),
        Contender("protection", "rstp", faults=FAULTS, quick_on=FAULTS, protection=True),
        Contender(
            "protection-alone",
            "rstp",
            faults=_CUTS,
            quick_on=_CUTS,
            protection=True,
            without_controller=True,
        ),
        Contender("ovs-stp", engine="ovs"),
        Contender("ovs-rstp", "rstp", "ovs", faults=_UNPLANNED, quick_on=_RAPID),
        Contender("linux-stp", engine="linux"),
        Contender("ryu-stplib", controller="stplib"),
        Contender("floor", faults=_LINK_FAULTS, quick_on=_LINK_FAULTS, controller="floor"),
    )
}


def guests(others: Iterable[OtherController]) -> dict[str, Contender]:
    """Users' controllers. Nobody knows how quick they are, so each is watched closely and long."""
    found: dict[str, Contender] = {}
    for other in others:
        name = other.name
        while name in CONTENDERS or name in found:
            name += "'"
        found[name] = Contender(name, faults=_UNPLANNED, quick_on=_UNPLANNED, other=other)
    return found
