"""Works out, for a result that was saved without them, the figures that follow from the rest."""

from __future__ import annotations

from typing import Sequence

from ...controller.json_types import Json
from ...controller.switch.port_names import bundle_group, canonical_name
from ...topologies.labfile.units import parse_time
from ...topologies.model import POWER_ACTIONS, Lab
from ..measure.cut_off import WorkingPaths
from ..measure.probe_log import MOST_GAPS, pace_of
from ..measure.traffic import forwards, port_of
from .stored_lab import lab_of


def with_all_figures(result: Json) -> Json:
    """The result that was given is left as it is."""
    if "cells" in result or "study" in result:
        return result
    settings = result["environment"].get("lab", {}).get("probes", [])
    paces = [
        pace_of(p["kind"], parse_time(p["interval"]), result["backend"] == "sim", result["speed"])
        for p in settings
    ]
    trials = [_trial(trial, paces) for trial in result["trials"]]
    if "sweep" in result and _can_be_marked(trials[0]):
        start_up = [change for change in trials[0]["timeline"] if change["at_s"] < 0]
        paths = WorkingPaths(lab_of(result), start_up)
        for trial in trials:
            paths.mark(trial["events"])
    return {**result, "trials": trials}


def upgrade_changes(entries: Sequence[Json], lab: Lab) -> list[Json]:
    """Of a trial's `timeline` and `protection` together, in order of time.

    A result whose port changes lack `frozen` does not say what protection did in the datapaths. It
    kept every port that leads to a switch or hub as it was, for as long as the tree was pinned.
    """
    if all("frozen" in entry for entry in entries if "state" in entry):
        return [_with_wires(entry, lab) if "state" in entry else entry for entry in entries]
    links = (link for link in lab.links if not any(end.node in lab.hosts for end in link.ends))
    steered = {(end.node, end.number) for link in links for end in link.ends}
    upgraded: list[Json] = []
    is_pinned = False
    is_open: set[tuple[str, int, str]] = set()
    put_off: dict[tuple[str, int, str], Json] = {}
    for entry in entries:
        if "state" in entry:
            entry, port = _with_wires(entry, lab), port_of(entry)
            in_protocol = entry["state"] == "forwarding"
            is_kept = is_pinned and any((port[0], wire) in steered for wire in entry["wires"])
            entry = put_off[port] = {
                **entry,
                "frozen": is_kept and in_protocol != (port in is_open),
            }
            (is_open.add if forwards(entry) else is_open.discard)(port)
        upgraded.append(entry)
        if "pinned" in entry:
            is_pinned = entry["pinned"]
            for port, change in ((p, c) for p, c in put_off.items() if c["frozen"]):
                is_open ^= {port}
                kept = {key: change[key] for key in ("switch", "vlan", "port", "wires", "tagged")}
                upgraded.append({"at_s": entry["at_s"], **kept, "forwards": port in is_open})
            put_off.clear()
    return upgraded


def _with_wires(change: Json, lab: Lab) -> Json:
    """Where a result does not say what lies behind a port, the lab's own settings do."""
    if "wires" in change:
        return change
    switch, group = lab.switches[change["switch"]], bundle_group(change["port"])
    own = {spec: switch.settings.port(canonical_name(spec.name)) for spec in switch.ports}
    members = [
        s for s in own if s.name == change["port"] or (group and own[s].channel_group == group)
    ]
    tagged = any(own[spec].trunk and own[spec].native_vlan != change["vlan"] for spec in members)
    return {**change, "wires": [spec.number for spec in members], "tagged": tagged}


def _can_be_marked(trial: Json) -> bool:
    events = trial["events"]
    return (
        not any("cut_off" in probe for event in events for probe in event["probes"])
        and all("link" in event or event["action"] in POWER_ACTIONS for event in events)
        and any("wires" in change for change in trial["timeline"])
    )


def _trial(trial: Json, paces: Sequence[Json]) -> Json:
    def completed(window: Json, start: float) -> list[Json]:
        return [
            _probe({**(paces[index] if paces else {}), **probe}, start)
            for index, probe in enumerate(window.get("probes", []))
        ]

    events = [
        {**event, "probes": completed(event, event.get("played_s", event.get("at_s", 0)))}
        for event in trial["events"]
    ]
    return {**trial, "probes": completed(trial, 0), "events": events}


def _probe(probe: Json, start: float) -> Json:
    if "total_loss_s" in probe:
        return probe
    gaps = probe.get("gaps", [])
    total = recovery = probe["outage_s"]
    if gaps and total is not None:
        total = round(sum(end - begin for begin, end in gaps), 6)
        recovery = round(max(gaps[-1][1] - start, 0), 6)
        if len(gaps) >= MOST_GAPS:  # the later ones were not kept
            total = round(probe["lost"] * probe["interval_s"], 6)
    return {**probe, "total_loss_s": total, "recovery_s": recovery, "gap_count": len(gaps)}
