"""Takes from a failing scenario all that it can while it fails in the same way."""

from __future__ import annotations

from typing import Any, Callable, Iterator

from ....controller.json_types import Json
from ....topologies import LabError
from ....topologies.model import Lab
from .scenarios import lab_of


def shrink(scenario: Json, still_fails: Callable[[Lab], bool]) -> Json:
    def fails(candidate: Json) -> bool:
        try:
            return still_fails(lab_of(candidate))
        except LabError:
            return False

    while True:
        before = scenario
        for simpler in (_fewer_events, _fewer_nodes, _fewer_links, _less_config, _fewer_options):
            tried = 0
            # After a success the same place holds the next thing to take out.
            while candidates := list(simpler(scenario))[tried:]:
                if fails(candidates[0]):
                    scenario = candidates[0]
                else:
                    tried += 1
        if scenario is before:
            return scenario


def _without(items: list[Any], *indices: int) -> list[Any]:
    return [item for index, item in enumerate(items) if index not in indices]


def _fewer_events(scenario: Json) -> Iterator[Json]:
    events = scenario["events"]
    orders = [index for index, event in enumerate(events) if "controller" in event]
    for pair in zip(orders[::2], orders[1::2]):
        yield {**scenario, "events": _without(events, *pair)}
    for index in reversed(range(len(events))):
        yield {**scenario, "events": _without(events, index)}


def _fewer_nodes(scenario: Json) -> Iterator[Json]:
    for kind in ("switches", "hubs", "hosts"):
        for name in scenario[kind]:
            nodes = scenario[kind].copy()
            if isinstance(nodes, dict):
                del nodes[name]
            else:
                nodes.remove(name)
            links = [
                link
                for link in scenario["links"]
                if name not in (e.partition(":")[0] for e in link["ends"])
            ]
            yield _with_links({**scenario, kind: nodes}, links)


def _fewer_links(scenario: Json) -> Iterator[Json]:
    for index in range(len(scenario["links"])):
        yield _with_links(scenario, _without(scenario["links"], index))


def _with_links(scenario: Json, links: list[Json]) -> Json:
    """The config of a port goes with its link."""
    ends, switches = {end for link in links for end in link["ends"]}, {}
    for name, switch in scenario["switches"].items():
        lines, is_cabled = [], True
        for line in switch["config"]:
            if line.startswith("interface"):
                is_cabled = any(f"{name}:{word}" in ends for word in line.split())
            if is_cabled:
                lines.append(line)
            is_cabled = is_cabled or line == "exit"
        switches[name] = {"config": lines}
    return {**scenario, "switches": switches, "links": links}


def _less_config(scenario: Json) -> Iterator[Json]:
    for name, switch in scenario["switches"].items():
        lines = switch["config"]
        for index, line in enumerate(lines):
            is_empty_block = line.startswith("interface") and lines[index + 1 : index + 2] == [
                "exit"
            ]
            if is_empty_block or not line.startswith(("interface", "exit")):
                config = _without(lines, index, index + is_empty_block)
                yield {**scenario, "switches": {**scenario["switches"], name: {"config": config}}}


def _fewer_options(scenario: Json) -> Iterator[Json]:
    for option in scenario.keys() & {"protection", "interlock"}:
        yield {key: value for key, value in scenario.items() if key != option}
