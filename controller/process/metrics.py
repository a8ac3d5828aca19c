"""Prometheus metrics, read from the driver when they are asked for."""

from __future__ import annotations

import importlib
import socket
from typing import Any, Callable, Iterator

from prometheus_client import CollectorRegistry, Histogram, make_wsgi_app
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from ..fabric.fabric import Fabric
from ..fabric.problems import Problems
from ..openflow.driver import Driver
from .framework import hub

_BUCKETS = (0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.05, 0.25, 1)
_DROPS = ("malformed_frames", "stations_refused", "messages_refused")


class _FabricCollector(Collector):
    def __init__(self, fabric: Fabric) -> None:
        self._fabric = fabric

    def collect(self) -> Iterator[Any]:
        states = GaugeMetricFamily(
            "stplab_port_state",
            "1 for each port that is up",
            labels=["switch", "vlan", "port", "role", "state"],
        )
        changes = CounterMetricFamily(
            "stplab_topology_changes", "Topology changes", labels=["switch", "vlan"]
        )
        bpdus = CounterMetricFamily("stplab_bpdus", "BPDUs", labels=["switch", "direction"])
        drops = CounterMetricFamily(
            "stplab_drops", "Frames and messages not acted on", labels=["switch", "cause"]
        )
        failovers = CounterMetricFamily(
            "stplab_failovers", "Root ports lost with their link", labels=["switch"]
        )
        for name, switch in self._fabric.switches.items():
            for direction in ("sent", "received"):
                bpdus.add_metric([name, direction], switch.counters[f"bpdus_{direction}"])
            for cause in _DROPS:
                drops.add_metric([name, cause], switch.counters[cause])
            failovers.add_metric([name], switch.counters["failovers"])
            for number, vlan in switch.vlans.items():
                changes.add_metric([name, str(number)], vlan.tree.counters["topology_changes"])
                for seen in vlan.reported.values():
                    states.add_metric(
                        [name, str(number), seen.port, seen.role.value, seen.state.value], 1
                    )
        yield from (states, changes, bpdus, drops, failovers)


class _ProblemCollector(Collector):
    def __init__(self, problems: Problems) -> None:
        self._problems = problems

    def collect(self) -> Iterator[Any]:
        problems = GaugeMetricFamily(
            "stplab_problem", "1 for each problem", labels=["switch", "kind", "message"]
        )
        for problem in self._problems:
            problems.add_metric([problem.switch, problem.kind, problem.message], 1)
        yield problems
        yield GaugeMetricFamily("stplab_problems", "How many there are", len(self._problems))


def serve_metrics(address: tuple[str, int], driver: Driver) -> Callable[[float], None]:
    """Returns what is to be told how long each link change took the controller."""
    registry = CollectorRegistry()
    registry.register(_FabricCollector(driver.fabric))
    registry.register(_ProblemCollector(driver.problems))
    summary = "From a port-status message to the last message that it led to"
    reactions = Histogram("stplab_reaction_seconds", summary, buckets=_BUCKETS, registry=registry)
    listener = hub.listen(address, family=socket.AF_INET6 if ":" in address[0] else socket.AF_INET)
    server = importlib.import_module("eventlet.wsgi").server
    hub.spawn(server, listener, make_wsgi_app(registry), log_output=False)
    return reactions.observe
