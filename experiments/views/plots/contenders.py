"""Turns results into what a figure compares: who was measured, under what, and with what outages."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Collection, Mapping, Sequence

from ....controller.json_types import Json
from ....topologies.model import OUR_ENGINE, REPAIRS
from ....topologies.problems import refuse
from ...results.migrations import with_all_figures
from ...results.stored_lab import controller_of, mode_of
from ...results.studies import cells_of, label_of, samples_of, telling

# These parameters say who is measured, and the others under what conditions.
WHO = ("controller", "mode", "protection")

_PROTOCOLS = {"stp": "802.1D", "rstp": "RSTP", "mst": "MSTP", "mixed": "mixed protocols"}


@dataclass
class Contender:
    """`result` is None for a benchmark's, and `case` is then its topology and fault."""

    name: str
    place: str
    lab: str
    conditions: dict[str, str]
    is_simulated: bool
    outages: list[float | None]
    result: Json | None = None
    case: str = ""
    off_path: int = 0


def contenders_of(results: Mapping[str, Json], event: int | None) -> list[Contender]:
    """`event` counts a lab's measured events from 1. By default all its faults count together."""
    found = []
    for place, whole in results.items():
        is_simulated = whole["backend"] == "sim"
        for cell in (cell for cell in whole.get("cells", ()) if cell["outages_s"]):
            case = f"{cell['topology']}, {cell['fault']}"
            found.append(
                Contender(cell["contender"], place, "", {}, False, cell["outages_s"], case=case)
            )
        for _, result in cells_of(with_all_figures(whole)) if "trials" in whole else ():
            by_event = samples_of(result)
            samples = [s for name in _chosen(by_event, event, place) for s in by_event[name]]
            params = result["trials"][0].get("params", {})
            conditions = {name: value for name, value in params.items() if name not in WHO}
            outages = [sample.outage for sample in telling(samples)]
            name = _name_of(result)
            if samples and all(sample.is_off_path for sample in samples):
                name += " (off the path)"
            contender = Contender(
                name, place, whole["lab"], conditions, is_simulated, outages, result
            )
            contender.off_path = len(samples) - len(outages)
            found.append(contender)
    return found


def labels_of(contenders: Sequence[Contender], without: str = "") -> list[str]:
    """Each says no more than tells it from the others. `without` is the parameter on an axis."""
    names = {name for contender in contenders for name in contender.conditions} - {without}
    differing = {n for n in names if len({c.conditions.get(n) for c in contenders}) > 1}
    mixes_backends = len({contender.is_simulated for contender in contenders}) > 1
    mixes_labs = len({contender.lab for contender in contenders} - {""}) > 1
    labels = []
    for contender in contenders:
        conditions = {n: value for n, value in contender.conditions.items() if n in differing}
        parts = [contender.lab if mixes_labs else "", contender.name, label_of(conditions)]
        parts.append("simulated" if mixes_backends and contender.is_simulated else "")
        labels.append(", ".join(filter(None, parts)))
    places: dict[tuple[str, str, str], set[str]] = {}
    keys = [(k, c.case, c.conditions.get(without, "")) for k, c in zip(labels, contenders)]
    for key, contender in zip(keys, contenders):
        places.setdefault(key, set()).add(contender.place)
    repeated = {key[0] for key, own in places.items() if len(own) > 1}
    return [f"{k}, {c.place}" if k in repeated else k for k, c in zip(labels, contenders)]


def title_of(contenders: Sequence[Contender]) -> str:
    """A figure of measurements needs none, as its caption is the paper's. A simulated one says so."""
    labs = {contender.lab for contender in contenders}
    if all(contender.is_simulated for contender in contenders):
        return f"{labs.pop()} (simulated)" if len(labs) == 1 else "(simulated)"
    return ""


def left_out(contenders: Sequence[Contender]) -> str:
    count = sum(contender.off_path for contender in contenders)
    return f"{count} faults off the path are left out" if count else ""


def joined(*notes: str) -> str:
    return ". ".join(filter(None, notes))


def _name_of(result: Json) -> str:
    if (controller := controller_of(result)) != OUR_ENGINE:
        return controller
    protocol = _PROTOCOLS[mode_of(result, result["trials"][0])]
    return f"{protocol} + protection" if result["environment"]["lab"]["protection"] else protocol


def _chosen(events: Collection[str], number: int | None, place: str) -> list[str]:
    if number is None:
        faults = [name for name in events if name.split()[0] in REPAIRS or name == "each failure"]
        return faults or list(events)
    if number > len(events):
        listed = "; ".join(f"{n}: {name}" for n, name in enumerate(events, start=1)) or "none"
        raise refuse(place, f"has no event {number}. Its measured events are {listed}")
    return [list(events)[number - 1]]
