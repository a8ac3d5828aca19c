"""What a hundred VLANs cost, at rest and in a failover."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Iterator

from .....controller.json_types import Json
from .....topologies import parse_lab
from .....topologies.labfile.units import format_time
from .....topologies.model import Event, Lab
from ....backends.live.options import LiveOptions
from ....backends.live.sandbox import Sandbox
from ....backends.network import RealNetwork
from ....progress import Progress
from ....results.stats import worst
from ..bench_topologies import cut_at
from ..failover_trial import QUICK, Attempt, apply_events, await_ready, time_outage
from ..targets import verdict
from .controller_cost import idle_load


def vlans(datapath: str) -> Iterator[Json]:
    """The probe is in the last VLAN, whose tree the controller reaches last."""
    flows = {}
    for count, mode, name, cuts in (
        (10, "rstp", "", 0),
        (100, "rstp", "RSTP", 5),
        (100, "stp", "UplinkFast", 1),
    ):
        lab = _trunked_triangle(count, mode)
        with Sandbox(lab, LiveOptions(1, datapath)) as sandbox:
            sandbox.call(await_ready)
            flows[count] = sandbox.call(_count_flows)
            if cuts:
                yield from _judge(f"{count} VLANs, {name}", sandbox, cut_at(lab, "A:1"), cuts)
    yield verdict(
        "flow entries grow linearly in VLANs",
        f"{flows[10]} for 10, {flows[100]} for 100",
        flows[100] <= 10 * flows[10],
    )


def _judge(subject: str, sandbox: Sandbox, cut: Event, cuts: int) -> Iterator[Json]:
    load, trials = sandbox.call(idle_load), []
    for number in range(cuts):
        if number:
            sandbox.call(partial(apply_events, [replace(cut, action="up")]))
            time.sleep(3)
        attempt = Attempt("C", "S", cut.link, [cut], QUICK)
        trials.append(sandbox.call(partial(time_outage, attempt)))
    yield judge_recovery(subject, trials)
    yield verdict(f"{subject}: the idle controller under 15% of a core", f"{load:.1%}", load < 0.15)


def judge_recovery(subject: str, trials: list[Json]) -> Json:
    recoveries = [trial["recovery_s"] for trial in trials if not trial["refused"]]
    refusals = [trial["refused"] for trial in trials if trial["refused"]]
    slowest, words = worst(recoveries) if recoveries else None, []
    if recoveries:
        shown = "never" if slowest is None else format_time(slowest)
        words.append(f"{shown} (worst of {len(recoveries)})")
    if refusals:
        words.append(f"{len(refusals)} refused: {refusals[0]}")
    met = slowest is not None and slowest <= 0.25
    return verdict(f"{subject}: the last recovers within 250 ms", "; ".join(words), met)


def _count_flows(network: RealNetwork, _: Progress | None) -> int:
    return network.count_rules()


def _trunked_triangle(count: int, mode: str) -> Lab:
    common = (
        f"set vlan 1-{count}, set vlan {count} 9, set spantree portfast 9 enable, set trunk 1-2 on"
    )
    return parse_lab(f"""
mode: {mode}
switches:
  D1: {{config: [set vlan 1-{count}, set trunk 1-2 on, set spantree root 1-{count}]}}
  D2: {{config: [{common}]}}
  A: {{config: [{common}, set spantree uplinkfast enable]}}
hosts: [C, S]
links: [[D1, D2], [A, D1], [A, D2], [C, "A:9"], [S, "D2:9"]]
""")
