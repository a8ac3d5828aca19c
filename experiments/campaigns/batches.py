"""Lays the batches of a sweep end to end, as if one network had seen them all."""

from __future__ import annotations

from ...controller.json_types import Json
from ..measure.probe_log import MOST_GAPS
from ..results.stats import ranked, worst

_TIMED_LISTS = ("events", "timeline", "roots", "protection")


def merge_batches(parts: list[Json]) -> Json:
    """Only the first batch's start-up is kept."""
    merged: Json = {**parts[0], **{key: [] for key in _TIMED_LISTS}}
    offset, probes = 0.0, []
    for number, part in enumerate(parts):
        for key in _TIMED_LISTS:
            merged[key] += [_put_off(e, offset) for e in part[key] if not number or e["at_s"] >= 0]
        probes.append([_put_off_probe(probe, offset) for probe in part["probes"]])
        for probe in probes[-1]:
            if probe["recovery_s"]:
                probe["recovery_s"] = round(probe["recovery_s"] + offset, 6)
        offset = round(offset + part["duration_s"], 6)
    return {
        **merged,
        "converged_s": worst([part["converged_s"] for part in parts]),
        "loops": sum(part["loops"] for part in parts),
        "not_ready": [wait for part in parts for wait in part["not_ready"]],
        "duration_s": offset,
        "stalled_s": max(part["stalled_s"] for part in parts),
        "probes": [_merge_probe(stretches) for stretches in zip(*probes)],
        "final": parts[-1]["final"],
        "failures": [failure for part in parts for failure in part["failures"]],
    }


def _merge_probe(stretches: tuple[Json, ...]) -> Json:
    longest = max(stretches, key=lambda probe: ranked([probe["outage_s"]]))
    counts = ("sent", "lost", "duplicates", "gap_count")
    losses = [probe["total_loss_s"] for probe in stretches]
    return {
        **longest,
        **{key: sum(probe[key] for probe in stretches) for key in counts},
        "total_loss_s": None if None in losses else round(sum(losses), 6),
        "recovery_s": worst([probe["recovery_s"] for probe in stretches]),
        "gaps": [gap for probe in stretches for gap in probe["gaps"]][:MOST_GAPS],
    }


def _put_off(entry: Json, offset: float) -> Json:
    moved: Json = {
        key: round(entry[key] + offset, 6) for key in ("at_s", "played_s") if key in entry
    }
    if "probes" in entry:
        moved["probes"] = [_put_off_probe(probe, offset) for probe in entry["probes"]]
    return {**entry, **moved}


def _put_off_probe(probe: Json, offset: float) -> Json:
    gaps = [[None if t is None else round(t + offset, 6) for t in gap] for gap in probe["gaps"]]
    moved = {**probe, "gaps": gaps}
    if "around" in probe:
        moved["around"] = [_put_off(reply, offset) for reply in probe["around"]]
    return moved
