"""Judges a trial against its lab's `expect` lines."""

from __future__ import annotations

from typing import Iterator

from ..topologies.model import Expectation, Lab
from ..topologies.units import format_time
from .network import Json

# Faster timers do not make the switch or the controller react faster, so at speed N a reaction
# counts N times over. Bounds on outage widen by this much real time.
REACTION_TIME = 0.1


def failures(lab: Lab, trial: Json, speed: float = 1, crowded: bool = False) -> list[str]:
    """`crowded` allows one more reaction, for a lab that shares the processors with many."""
    return list(_failures(lab, trial, slack=REACTION_TIME * (speed - 1 + crowded)))


def _failures(lab: Lab, trial: Json, slack: float) -> Iterator[str]:
    if trial["converged_s"] is None:
        yield "the network never became ready"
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
    value, is_time = probe[expectation.figure], expectation.figure == "outage_s"
    show = format_time if is_time else str
    name, slack = ("outage", slack) if is_time else (expectation.figure, 0)
    if not probe["sent"]:
        return "sent nothing before the next event"
    if value is None:
        return None if expectation.most is None else "did not recover"
    if expectation.least is not None and value < expectation.least - slack:
        return f"had {name} {show(value)}, expected at least {show(expectation.least)}"
    if expectation.most is not None and value > expectation.most + slack:
        return f"had {name} {show(value)}, expected at most {show(expectation.most)}"
    return None
