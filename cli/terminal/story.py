"""What `run --explain` prints: every change, and why."""

from __future__ import annotations

import itertools
from typing import Iterator

import click

from ...controller.json_types import Json
from ...experiments.views.story.replay import replay
from ...experiments.views.tables import provenance
from ...topologies import Lab

_MARGIN = " " * 15


def print_story(lab: Lab, result: Json, to_stderr: bool, label: str = "") -> None:
    story = replay(lab, result["trials"][0])
    which = f", the first of {len(result['trials'])} trials" if len(result["trials"]) > 1 else ""
    name = f"{result['lab']} with {label}" if label else result["lab"]
    click.echo(f"What happened in {name} ({provenance(result)}{which}):", err=to_stderr)
    for step in story.steps:
        for text in _step_text(step, names_vlans=len(story.vlans) > 1):
            click.echo(text, err=to_stderr)
    click.echo(err=to_stderr)


def _step_text(step: Json, names_vlans: bool) -> Iterator[str]:
    """One BPDU may cause several changes, and is printed after the last of them."""
    lines, clock = _once_for_each_instance(step["lines"]), f"{step['at']:9.4f} s  "
    for line, following in itertools.zip_longest(lines, lines[1:]):
        vlan = f"VLAN {line['vlan']}: " if names_vlans and "vlan" in line else ""
        yield clock + (f"MST{line['instance']}: " if "instance" in line else vlan) + line["text"]
        clock = " " * len(clock)
        if "why" in line:
            yield _MARGIN + line["why"]
        if "evidence" in line and _evidence(line) != _evidence(following or {}):
            yield f"{_MARGIN}[{_evidence(line)}]"


def _once_for_each_instance(lines: list[Json]) -> list[Json]:
    """All VLANs of an MST instance have the same to say."""
    by_key = {
        (line["instance"], line["text"]) if "instance" in line else index: line
        for index, line in enumerate(lines)
    }
    return list(by_key.values())


def _evidence(line: Json) -> str:
    fields = ", ".join(f"{name} {value}" for name, value in line.get("fields", ()))
    return f"{line.get('evidence')}: {fields}" if fields else str(line.get("evidence"))
