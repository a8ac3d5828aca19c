"""What a story is made of, as `--explain` prints it and the page plays it."""

from __future__ import annotations

from typing import Any, Dict

from typing_extensions import NotRequired, TypedDict

# By the keys that story.py lists. None takes a key out of the picture.
Picture = Dict[str, Any]


class Line(TypedDict):
    """`evidence` names the BPDU or timer that caused it, and `fields` are the BPDU's."""

    text: str
    kind: NotRequired[str]
    vlan: NotRequired[int]
    instance: NotRequired[int]
    why: NotRequired[str]
    evidence: NotRequired[str]
    fields: NotRequired[list[tuple[str, str]]]
    output: NotRequired[str]


class Step(TypedDict):
    at: float
    switch: str | None
    lines: list[Line]
    set: Picture
