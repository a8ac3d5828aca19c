"""Puts the page together as one file that asks nothing of any server."""

from __future__ import annotations

import base64
import hashlib
import json
from pathlib import Path

from ....controller.json_types import Json
from ..story import palette

_HERE = Path(__file__).parent
_LIBRARIES = ("cytoscape", "cytoscape-dagre")
# In the order in which they build on each other.
_SCRIPTS = (
    "dom",
    "player/timeline",
    "picture/layout",
    "picture/picture-style",
    "picture/port-marks",
    "picture/picture",
    "picture/legend",
    "picture/tree-picture",
    "player/story-list",
    "player/inspector",
    "player/pane",
    "player/strip",
    "player/playback-controls",
    "player/player",
    "replay",
    "live",
    "sweep",
    "bench",
    "main",
)


def render_page(data: Json) -> bytes:
    """Names reach the page only as JSON, and its policy lets no script run but these two."""
    libraries = "\n".join(_read(f"vendor/{name}.min.js") for name in _LIBRARIES)
    own = '"use strict";\n' + "\n".join(_read(f"assets/{name}.js") for name in _SCRIPTS)
    licences = "\n".join(
        f"{path.name.partition('.')[0]}:\n{path.read_text(encoding='utf-8')}"
        for path in sorted(_HERE.glob("vendor/*.LICENSE.txt"))
    )
    colours = {
        "states": palette.STATE_COLOURS,
        "roles": palette.ROLE_SHAPES,
        "ink": palette.INK,
        "idle": palette.IDLE_LINK,
        "switch": palette.SWITCH_FILL,
        "root": palette.ROOT_FILL,
    }
    payload = json.dumps({**data, "palette": colours}, separators=(",", ":"), allow_nan=False)
    return (
        _read("assets/page.html")
        .format(
            hashes=f"{_hash(libraries)} {_hash(own)}",
            connect="'self'" if data.get("live") else "'none'",
            style=_read("assets/page.css"),
            data=payload.replace("<", "\\u003c"),
            licences=licences,
            libraries=libraries,
            own=own,
        )
        .encode()
    )


def _read(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
