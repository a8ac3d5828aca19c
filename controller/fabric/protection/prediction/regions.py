"""The trees of a network in which some switch runs MST.

Such trees run over cables, whichever VLANs those carry. The CIST comes first, together with the
trees of other switches' VLANs, and then each region's instances.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Iterable, Iterator, Mapping, NamedTuple, Tuple

from ....protocols.no_tree import NoTree
from ....protocols.tree import Inconsistency, TreePort
from ....switch.forwarding_policy import SwitchPort, VlanPort
from ....switch.settings import DEFAULT_VLAN
from ....switch.switch import Switch
from ....switch.trees.instance import Instance
from ....wire.region import CIST, RegionId
from ..survey import Survey
from .per_vlan import LAST_BRIDGE, may_lead_to_root

# Root, external cost, regional root and internal cost. Outside a CIST only the first two count.
_Path = Tuple[int, ...]


class _Port(NamedTuple):
    switch: Switch
    instance: Instance
    seen: TreePort

    @property
    def bridge_id(self) -> int:
        tree = self.instance.tree
        return tree.config.bridge_id + LAST_BRIDGE * (tree.protocol == NoTree.protocol)

    @property
    def region(self) -> RegionId | None:
        """Of a CIST's port that speaks MST."""
        settings = self.switch.settings
        speaks_mst = (
            settings.runs_mst and self.instance.number == CIST and not self.seen.speaks_legacy
        )
        return settings.region.identifier if speaks_mst else None

    @property
    def may_lead_to_root(self) -> bool:
        own = self.instance.ports[self.seen.number].settings
        return may_lead_to_root(self.seen.config, own, self.switch.settings.bpdu_guard_default)


@dataclass(eq=False)
class _Segment:
    """`by_vlan` are those of its cable's other VLANs, in which PVST simulation repeats the CIST."""

    ports: list[_Port]
    by_vlan: Mapping[int, _Segment] = field(default_factory=dict)
    designated: _Port | None = None

    @cached_property
    def is_legacy(self) -> bool:
        return not any(port.region for port in self.ports)


def predict_regions(survey: Survey, switches: Mapping[str, Switch]) -> dict[VlanPort, bool]:
    """Whether each port will forward, of those that usable links join to a present switch."""
    common = [_ieee_segment(cable, switches) for cable in survey.sound_cables()]
    forwards = _settle([*common, *(own for segment in common for own in segment.by_vlan.values())])
    forwards.update(_settle([inner for each in common for inner in _msti_segments(each, forwards)]))
    predicted = {}
    for link in survey.links:
        for port in (
            link.ports if link.is_usable and not any(map(survey.is_absent, link.ports)) else ()
        ):
            switch = switches[port.switch]
            mapped, instances = switch.vlans[port.vlan].instance, switch.trees.instances
            trees = [port.vlan] if mapped is None else [mapped, CIST]
            known = (forwards.get(instances[tree].tree.ports[port.port]) for tree in trees)
            predicted[port] = next((answer for answer in known if answer is not None), True)
    return predicted


def _ieee_segment(cable: Iterable[SwitchPort], switches: Mapping[str, Switch]) -> _Segment:
    by_vlan: defaultdict[int, _Segment] = defaultdict(lambda: _Segment([]))
    for name, number in sorted(cable):
        switch = switches[name]
        is_trunk = switch.bridge_ports[number].settings.trunk
        for tree, instance in switch.trees.instances.items():
            seen = instance.tree.ports.get(number)
            if _takes_part(seen) and (tree == CIST or not switch.settings.runs_mst):
                vlan = tree if is_trunk and tree != CIST else DEFAULT_VLAN
                by_vlan[vlan].ports.append(_Port(switch, instance, instance.tree.ports[number]))
    return _Segment(by_vlan.pop(DEFAULT_VLAN, _Segment([])).ports, dict(by_vlan))


def _takes_part(seen: TreePort | None) -> bool:
    """A port that PVST simulation blocks keeps its role."""
    return seen is not None and seen.inconsistency in (None, Inconsistency.PVST)


def _msti_segments(common: _Segment, forwards: Mapping[TreePort, bool]) -> Iterator[_Segment]:
    region = common.designated and common.designated.region
    inside = [
        port
        for port in (common.ports if region else ())
        if port.region == region and (port.may_lead_to_root or forwards[port.seen])
    ]
    for number in inside[0].switch.trees.instances if inside else ():
        trees = ((p.switch, p.switch.trees.instances[number], p.seen.number) for p in inside)
        ports = [_Port(switch, instance, instance.tree.ports[n]) for switch, instance, n in trees]
        if number != CIST:
            yield _Segment([port for port in ports if _takes_part(port.seen)])


def _settle(segments: list[_Segment]) -> dict[TreePort, bool]:
    """Offers are taken in the order of their priority vectors, by bridges and by segments.

    The first that a bridge takes comes by its root port, and the first on a segment is that of
    its designated port.
    """
    attached: defaultdict[Instance, list[tuple[_Port, _Segment]]] = defaultdict(list)
    for segment in segments:
        for port in segment.ports:
            attached[port.instance].append((port, segment))
    forwards = {port.seen: False for segment in segments for port in segment.ports}
    # The vector, the order of arrival, the path, the port, and its segment if it is for that.
    offers: list[tuple[_Path, int, _Path, _Port, _Segment | None]] = []
    order = count()

    def offer(vector: _Path, path: _Path, port: _Port, segment: _Segment | None = None) -> None:
        heapq.heappush(offers, (vector, next(order), path, port, segment))

    for (port, _), *_ in attached.values():
        own = port.bridge_id, 0, port.bridge_id, 0
        offer(own, own, port)
    while offers:
        vector, _, path, port, taker = heapq.heappop(offers)
        if taker is None and port.instance in attached:
            forwards[port.seen] |= vector != path
            for own_port, segment in attached.pop(port.instance):
                offer(_on_segment(path, own_port, segment), path, own_port, segment)
        elif taker is not None and taker.designated is None:
            taker.designated = port
            forwards[port.seen] |= port in taker.ports
            for far in (p for p in taker.ports if p.instance in attached and p.may_lead_to_root):
                through = _root_path(path, port, far)
                offer(through, through[:4], far)
            for repeated in _repeated_in(port, taker):
                offer(_on_segment(path, port, repeated), path, port, repeated)
    return forwards


def _on_segment(path: _Path, port: _Port, segment: _Segment) -> _Path:
    """Under 802.1D each is weighed by its own ID, so all that are as near the root must have come."""
    regional_root, internal_cost = path[2:] if port.region else (port.bridge_id, 0)
    regional_root += LAST_BRIDGE * segment.is_legacy
    return *path[:2], regional_root, internal_cost, port.bridge_id, port.seen.config.port_id


def _root_path(path: _Path, sender: _Port, far: _Port) -> _Path:
    root, cost, regional_root, internal_cost = path
    added, ports = far.seen.config.cost, (sender.seen.config.port_id, far.seen.config.port_id)
    if sender.region and sender.region == far.region:
        return root, cost, regional_root, internal_cost + added, sender.bridge_id, *ports
    seen_as = (
        regional_root if sender.region and not far.switch.settings.runs_mst else sender.bridge_id
    )
    return root, cost + added, far.bridge_id, 0, seen_as, *ports


def _repeated_in(port: _Port, segment: _Segment) -> list[_Segment]:
    own = port.instance.ports[port.seen.number].settings
    vlans = (v for v in segment.by_vlan if v in port.switch.vlans and own.carries(v))
    return [segment.by_vlan[vlan] for vlan in vlans] if port.switch.settings.runs_mst else []
