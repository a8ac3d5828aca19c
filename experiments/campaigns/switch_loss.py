"""What the loss of each switch would cost, with protection and without, by the simulator."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import Iterator, Optional, Sequence

from typing_extensions import TypedDict

from ...controller.json_types import Json
from ...topologies.model import Event, Lab, Probe
from ..backends.sim.network import SimNetwork
from ..measure.cut_off import WorkingPaths
from ..measure.history import settled_graph
from ..progress import Progress
from ..results.stats import worst
from ..trials.trial import Trial
from .sweep import connected_pairs, sample_pairs

# The switches that traffic crosses, times the trees of all switches: each takes some 50 ms.
MOST_WORK, MOST_TREES = 400, 200
_PLAIN_INTERVAL, _PROTECTED_INTERVAL = 0.01, 0.001
# A repair and its hand-over take a tenth of this.
_PROTECTED_TIME, _DELAYS_IN_A_REPAIR = 2.0, 10


class SwitchLoss(TypedDict):
    """The worst total loss of a pair of hosts that a path still joins. None if one never recovers."""

    switch: str
    plain_s: Optional[float]
    protected_s: Optional[float]
    pairs_cut_off: int


class TooLarge(Exception):
    pass


def switch_losses(
    lab: Lab, start_up: list[Json], progress: Progress | None = None
) -> list[SwitchLoss]:
    """`start_up` has the notices of the lab's convergence. Without two hosts in a VLAN, none."""
    trees = len({(notice["switch"], notice["vlan"]) for notice in start_up if "state" in notice})
    if trees > MOST_TREES:
        raise TooLarge
    pairs = sample_pairs(connected_pairs(lab, start_up), random.Random(0))
    crossed, paths = set(_crossed(lab, start_up, pairs)), WorkingPaths(lab, start_up)
    if len(crossed) * trees > MOST_WORK:
        raise TooLarge
    losses: list[SwitchLoss] = []
    for name in lab.switches if pairs else ():
        probes = [{"from": source, "to": target} for source, target in pairs]
        event: Json = {"action": "power-off", "target": name, "probes": probes}
        paths.mark([event])
        joined = [pair for pair, probe in zip(pairs, event["probes"]) if not probe["cut_off"]]
        if progress:
            progress(f"losing {name}", 0)
        plain, protected = (
            _worst_loss(replace(lab, protection=protect), name, joined) if name in crossed else 0
            for protect in (False, True)
        )
        cut_off = len(pairs) - len(joined)
        losses.append(
            {"switch": name, "plain_s": plain, "protected_s": protected, "pairs_cut_off": cut_off}
        )
    return losses


def _crossed(lab: Lab, start_up: list[Json], pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
    """The switches that are no leaf of some tree, and so cannot go unnoticed."""
    graph = settled_graph(lab, start_up)
    for source in {source for source, _ in pairs}:
        for (name, _), hops in graph.routes(source).items():
            if name in lab.switches and len(hops) > 2:
                yield from (
                    e.node for e in lab.links[hops[-1][0]].ends if e.node != name and e.port
                )
    roots = {(n["switch"], n["vlan"]): n["root_cost"] for n in start_up if "root_cost" in n}
    yield from (name for (name, _), cost in roots.items() if cost == 0 and pairs)


def _worst_loss(lab: Lab, switch: str, pairs: Sequence[tuple[str, str]]) -> float | None:
    if not pairs:
        return 0
    interval = _PROTECTED_INTERVAL if lab.is_protected else _PLAIN_INTERVAL
    lab = replace(
        lab,
        probes=tuple(Probe(*pair, interval=interval) for pair in pairs),
        events=(Event(0, "power-off", switch),),
        duration=_PROTECTED_TIME + _DELAYS_IN_A_REPAIR * lab.news_time
        if lab.is_protected
        else None,
    )
    (event,) = Trial(SimNetwork(lab)).run(patient=False)["events"]
    return worst([probe["total_loss_s"] for probe in event["probes"]])
