"""The trees that 802.1D and RSTP will reach, where each VLAN has its own."""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Iterable, NamedTuple

from ....protocols.tree import PortConfig
from ....switch.forwarding_policy import VlanPort
from ....switch.settings import PortSettings
from ....switch.vlans.vlan import Vlan
from ..links import Link, Node
from ..steering import Steering

# Above any bridge ID. A switch without a tree is never the root.
LAST_BRIDGE = 1 << 64


class Attachment(NamedTuple):
    """A port on a segment. The least of a bridge's is its designated port there."""

    port_id: int
    cost: int
    may_lead_to_root: bool
    port: VlanPort
    bridge: Node


def predict(links: Iterable[Link], steering: Steering) -> dict[VlanPort, bool]:
    """Whether each port will forward, of those that usable links join to a present switch.

    Bridges are settled in the order of their priority vectors, so the first on a segment is its
    designated bridge, and the first offer that a bridge takes comes by its root port.
    """
    segments, ids = _segments(links, steering)
    attached: defaultdict[Node, list[list[Attachment]]] = defaultdict(list)
    for segment in segments:
        for attachment in segment:
            attached[attachment.bridge].append(segment)
    # Root, cost and own ID; the sender's bridge and port, and the receiving port; the bridge.
    offers: list[tuple[int, int, int, int, int, int, Node, VlanPort | None]]
    offers = sorted((own, 0, own, 0, 0, 0, bridge, None) for bridge, own in ids.items())
    forwards: dict[VlanPort, bool] = {}
    while offers:
        root, cost, own, _, _, _, bridge, root_port = heapq.heappop(offers)
        if bridge not in attached:
            continue
        if root_port is not None:
            forwards[root_port] = True
        for segment in attached.pop(bridge):
            if segment[0].port in forwards:
                continue
            sender = min([each for each in segment if each.bridge == bridge])
            for port_id, added, leads_to_root, port, far in segment:
                forwards[port] = port is sender.port
                if leads_to_root and far in attached:
                    vector = root, cost + added, ids[far], own, sender.port_id, port_id
                    heapq.heappush(offers, (*vector, far, port))
    return forwards


def _segments(
    links: Iterable[Link], steering: Steering
) -> tuple[list[list[Attachment]], dict[Node, int]]:
    segments: list[list[Attachment]] = []
    hubs: defaultdict[Node, list[Attachment]] = defaultdict(list)
    vlans = {
        (name, number): vlan
        for name, switch in steering.switches.items()
        for number, vlan in switch.vlans.items()
    }
    ids: dict[Node, int] = {
        bridge: vlan.tree.config.bridge_id + LAST_BRIDGE * (not vlan.has_tree)
        for bridge, vlan in vlans.items()
    }
    guarded = {
        name for name, switch in steering.switches.items() if switch.settings.bpdu_guard_default
    }
    for link in links:
        ends = [
            _attachment(port, bridge, vlans[bridge], port.switch in guarded)
            for port, bridge in zip(link.ports if link.is_usable else (), link.nodes)
            if bridge in vlans
        ]
        if len(ends) == 2:
            segments.append(ends)
        elif len(ends) == len(link.ports):
            hubs[link.nodes[1]] += ends
    return [*segments, *hubs.values()], ids


def _attachment(port: VlanPort, bridge: Node, vlan: Vlan, guards_portfast: bool) -> Attachment:
    config, own = vlan.tree.ports[port.port].config, vlan.ports[port.port].settings
    leads = may_lead_to_root(config, own, guards_portfast)
    return Attachment(config.port_id, config.cost, leads, port, bridge)


def may_lead_to_root(config: PortConfig, own: PortSettings, guards_portfast: bool) -> bool:
    """Root guard and BPDU guard close a port that hears the BPDUs which a root port needs."""
    bpdu_guard = guards_portfast and config.portfast if own.bpdu_guard is None else own.bpdu_guard
    return own.guard != "root" and not bpdu_guard
