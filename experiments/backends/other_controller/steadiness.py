"""Which probes have to pass for a network to be ready, and whether they do."""

from __future__ import annotations

from bisect import bisect_left
from typing import Collection

from ....topologies.model import Lab, Probe
from ...measure.probe_log import ProbeLog

_MOST_PAIRS, _INTERVAL = 32, 0.05


def trial_pings(lab: Lab) -> list[Probe]:
    """For the times when the lab's own probes do not run: like those, or else from host to host."""
    kinds = {(p.source, p.target): "ping" if p.is_answered else p.kind for p in lab.probes}
    if not kinds:
        hosts = sorted({end.node for k in lab.links for end in k.ends} & lab.hosts.keys())
        kinds = dict.fromkeys(list(zip(hosts, hosts[1:]))[:_MOST_PAIRS], "ping")
    return [Probe(*pair, "udp" if k == "iperf" else k, _INTERVAL) for pair, k in kinds.items()]


def islands(lab: Lab, failed: Collection[int]) -> dict[str, int]:
    """Two hosts have the same number if working links join them."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(lab.hosts)
    for index, link in enumerate(lab.links):
        if index not in failed and all(e.number == 1 for e in link.ends if e.node in lab.hosts):
            graph.add_edge(*(end.node for end in link.ends))
    parts = networkx.connected_components(graph)
    return {node: number for number, part in enumerate(parts) for node in part}


def passes_steadily(log: ProbeLog, since: float, until: float) -> bool:
    """Whether it ran all that time, with no gap and no frame twice."""
    first, end = bisect_left(log.sent, since) - 1, bisect_left(log.sent, until)
    if first < 0 or log.gaps(first, end):
        return False
    return max(log.answers[first:end]) == 1


def passing_since(log: ProbeLog) -> float:
    """The time of the send that ended its last gap, or else of its first. 0 if it has none yet."""
    ends = [end for _, end in log.gaps(0, len(log.sent)) if end < len(log.sent)]
    return log.sent[max(ends, default=0)] if log.sent else 0
