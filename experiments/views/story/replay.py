"""The story of a trial that is over, from its result alone."""

from __future__ import annotations

from collections import defaultdict
from itertools import takewhile
from typing import Iterator, Sequence

from ....controller.json_types import Json
from ....topologies.labfile.units import format_time
from ....topologies.model import LINK_ACTIONS, Lab, Probe
from ....topologies.names import LinkFinder
from ...results.migrations import upgrade_changes
from ...results.stats import ranked
from ..tables import probe_name
from .story import Story

MOST_PROBES = 16


def followed_probes(trial: Json) -> list[Json]:
    """In the lab's order. Of too many, those with the longest outages."""
    probes = trial["probes"]
    by_outage = sorted(probes, key=lambda probe: ranked([probe["outage_s"]]), reverse=True)
    return sorted(by_outage[:MOST_PROBES], key=probes.index)


def replay(lab: Lab, trial: Json) -> Story:
    probes = followed_probes(trial)
    story = Story(lab, [Probe(probe["from"], probe["to"], probe["kind"]) for probe in probes])
    story.probes_start, story.shows_loops = 0, bool(trial["loops"])
    ready = (
        "The network is ready" if trial["converged_s"] is not None else "The network never settled"
    )
    entries = [
        {"at_s": 0, "text": ready, "kind": "event"},
        *events_of(lab, trial["events"]),
        *_switches_entries(lab, trial),
        *_gaps(probes),
    ]
    story.tell(sorted(entries, key=lambda entry: float(entry["at_s"])))
    return story


def events_of(lab: Lab, events: Sequence[Json]) -> Iterator[Json]:
    """At their true times. An event without `link` has its link looked up by name."""
    finder = LinkFinder(lab.links, [*lab.switches, *lab.hosts, *lab.hubs])
    for event in events:
        entry = {**event, "at_s": event.get("played_s", event["at_s"])}
        if event["action"] in LINK_ACTIONS and "link" not in event:
            try:
                entry["link"], entry["side"] = finder.find(event["target"])
            except ValueError:
                pass  # a hub's name does not tell which of its links was meant
        yield entry


def _switches_entries(lab: Lab, trial: Json) -> list[Json]:
    """Within one moment of a switch: the ports that it lost, whom it takes for the root, the rest."""
    moments: defaultdict[tuple[float, str], list[Json]] = defaultdict(list)
    entries = sorted([*trial["timeline"], *trial.get("protection", ())], key=_repair_first)
    for entry in upgrade_changes(entries, lab):
        moments[entry["at_s"], "" if _is_repair(entry) else entry["switch"]].append(entry)
    for root in trial.get("roots", ()):
        moment = moments[root["at_s"], root["switch"]]
        ahead = takewhile(lambda e: e.get("state") == "disabled" or "root_cost" in e, moment)
        moment.insert(len(list(ahead)), root)
    return [entry for moment in moments.values() for entry in moment]


def _is_repair(entry: Json) -> bool:
    return entry.get("step") == "repair"


def _repair_first(entry: Json) -> tuple[float, bool]:
    return entry["at_s"], not _is_repair(entry)


def _gaps(probes: Sequence[Json]) -> Iterator[Json]:
    for probe in probes:
        name = f"The {probe_name(probe)}"
        for start, end in probe["gaps"]:
            yield {"at_s": start, "text": f"{name} stops getting through", "kind": "probe"}
            if end is not None:
                text = f"{name} gets through again, after {format_time(end - start)}"
                yield {"at_s": end, "text": text, "kind": "probe"}
