"""Cisco's BackboneFast. The tree calls it with inferior BPDUs and with Root Link Queries."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...wire.bpdu import ConfigBpdu, same_bridge
from ...wire.tree_frames import RootLinkQuery
from ..tree import Transmit
from .procedures import Procedures, StpPort


@dataclass
class _PendingQuery:
    """An inferior BPDU that waits for word on whether the root can still be reached."""

    bpdu: ConfigBpdu
    root: int
    unanswered: set[StpPort]


class BackboneFast:
    def __init__(self, tree: Procedures) -> None:
        self._tree = tree
        self._pending: dict[StpPort, _PendingQuery] = {}

    def inferior_bpdu(self, port: StpPort, bpdu: ConfigBpdu) -> None:
        tree, known = self._tree, port.received
        if not (tree.config.backbonefast and known and tree.leads_to_root(port)):
            return
        if not same_bridge(bpdu.vector.bridge, known.bridge) or bpdu.vector.port != known.port:
            return
        tree.counters["inferior_bpdus"] += 1
        paths = [p for p in tree.ports.values() if p is not port and tree.leads_to_root(p)]
        self._pending[port] = _PendingQuery(bpdu, tree.root_id, set(paths))
        for path in paths:
            self._send(path, RootLinkQuery(False, tree.offer(path), tree.config.times))
        if not paths:
            self._expire(port, "has no other path to ask about")

    def forget(self, port: StpPort) -> None:
        self._pending.pop(port, None)

    def receive(self, port: StpPort, query: RootLinkQuery) -> None:
        tree = self._tree
        if not tree.config.backbonefast:
            return
        tree.counters[
            "rlq_responses_received" if query.is_response else "rlq_requests_received"
        ] += 1
        ours = same_bridge(query.vector.bridge, tree.config.bridge_id)
        if not query.is_response:
            if port.received is None and not ours:
                self._answer_or_relay(port, query)
        elif ours:
            self._conclude(port, query.vector.root)
        elif port is tree.root_port:
            for downstream in tree.ports.values():
                if downstream.received is None and not downstream.edge:
                    self._relay(downstream, query)

    def _answer_or_relay(self, port: StpPort, request: RootLinkQuery) -> None:
        tree = self._tree
        if tree.root_port is not None and request.vector.root == tree.root_id:
            self._relay(tree.root_port, request)
        else:
            vector = request.vector._replace(root=tree.root_id, cost=tree.root_cost)
            self._send(port, RootLinkQuery(True, vector, tree.config.times))

    def _conclude(self, path: StpPort, reachable_root: int) -> None:
        tree = self._tree
        for port, pending in list(self._pending.items()):
            if path not in pending.unanswered or port not in self._pending:
                continue
            pending.unanswered.remove(path)
            positive = reachable_root == pending.root
            if not positive and path.received and path.received.root == pending.root:
                tree.reason = f"BackboneFast's query found no root behind {path.config.label}"
                tree.discard(path)
                tree.reselect()
            if (positive or not pending.unanswered) and port in self._pending:
                finding = f"found the root behind {path.config.label}"
                self._expire(port, finding if positive else "found the root nowhere")

    def _expire(self, port: StpPort, finding: str) -> None:
        """Do what max age would, and what the next inferior BPDU then would, in one step."""
        tree = self._tree
        tree.reason = f"{port.config.label} heard an inferior BPDU, and BackboneFast {finding} and so skipped max age"
        tree.counters["backbonefast_transitions"] += 1
        tree.accept(port, self._pending.pop(port).bpdu)
        if port.received is None:
            tree.transmit_config(port)

    def _relay(self, port: StpPort, query: RootLinkQuery) -> None:
        # The hop count ends a query that chases root ports round a passing cycle.
        hops = query.times.message_age + 1
        if hops < self._tree.times.max_age:
            self._send(port, replace(query, times=query.times._replace(message_age=hops)))

    def _send(self, port: StpPort, query: RootLinkQuery) -> None:
        self._tree.counters["rlq_responses_sent" if query.is_response else "rlq_requests_sent"] += 1
        self._tree.events.append(Transmit(port.number, query))
