"""Judges a trial against its lab's `expect` lines."""

from __future__ import annotations

from typing import Iterator

from ...controller.json_types import Json
from ...topologies.labfile.units import format_time
from ...topologies.model import Expectation, Lab
from .readiness import describe_wait

# Faster timers do not make the switch or the controller react faster, so at speed N a reaction
# counts N times over. Bounds on times widen by this much real time.
REACTION_TIME = 0.1
_FAULT_LINE = "%STPLAB-2-FAULT"


def failures(lab: Lab, trial: Json, speed: float = 1, crowded: bool = False) -> list[str]:
    return list(_failures(lab, trial, slack_at(speed, crowded)))


def slack_at(speed: float, crowded: bool = False) -> float:
    """`crowded` allows one more reaction, for a lab that shares the processors with many."""
    return REACTION_TIME * (speed if crowded else speed - 1)


def faults_in_stplab(trial: Json) -> list[str]:
    """The network may have recovered, but the figures are no longer the protocol's."""
    faults = (entry for entry in trial["timeline"] if _FAULT_LINE in entry.get("log", ""))
    told = (f"a fault in stplab stopped {entry['switch']}: {entry['log']}" for entry in faults)
    return list(dict.fromkeys(told))


def _failures(lab: Lab, trial: Json, slack: float) -> Iterator[str]:
    yield from map(describe_wait, trial["not_ready"])
    yield from faults_in_stplab(trial)
    if "storm" in trial:
        yield trial["storm"]
        return
    if trial["loops"]:
        yield f"a forwarding loop formed ({trial['loops']} in all)"
    for event, played in zip(lab.events, trial["events"]):
        subject = f"{event.place}: {event.action} {event.target}"
        if "error" in played:
            yield f"{subject}: {played['error']}"
        for expectation in event.expectations:
            for probe in played["probes"]:
                if expectation.covers(probe["from"], probe["to"]):
                    fault = _judge(expectation, probe, slack)
                    if fault:
                        yield f"{subject}: {probe['from']} to {probe['to']} {fault}"


def _judge(expectation: Expectation, probe: Json, slack: float) -> str | None:
    value, name = probe[expectation.figure], expectation.key
    show = format_time if expectation.is_time else str
    slack = slack if expectation.is_time else 0
    if not probe["sent"]:
        return "sent nothing before the next event"
    if value is None:
        return "did not recover"
    if expectation.least is not None and value < expectation.least - slack:
        return f"had {name} {show(value)}, expected at least {show(expectation.least)}"
    if expectation.most is not None and value > expectation.most + slack:
        return f"had {name} {show(value)}, expected at most {show(expectation.most)}"
    return None
