"""The stretches of a trial that have figures of their own."""

from __future__ import annotations

from typing import Iterable

from ...controller.json_types import Json


def windows(trial: Json) -> list[Json]:
    """A trial's events. If none of them was measured, the whole run comes first as one."""
    events: list[Json] = trial["events"]
    if any(event["probes"] for event in events) or not trial.get("probes"):
        return events
    counts = {key: trial[key] for key in ("control", "rules") if key in trial}
    whole = {"at_s": 0, "action": "whole run", "target": "", "probes": trial["probes"], **counts}
    return [whole, *events]


def event_name(event: Json) -> str:
    return f"{event['action']} {event['target']}".rstrip()


def proves_nothing(probes: Iterable[Json]) -> bool:
    return all(probe.get("on_path") is False and not probe["gap_count"] for probe in probes)
