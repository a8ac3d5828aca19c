"""A GraphML or GML graph as a lab: a switch and a host for each node."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from .. import limits
from ..labfile.document import Document
from ..problems import refuse
from ..text_files import read_text
from .generators import LabDraft

SUFFIXES = (".graphml", ".gml")

_HOST_NAME = re.compile("h[0-9]+")


def read_graph_file(path: Path) -> Document:
    graph, draft = _parse(path), LabDraft(str(path))
    names: dict[Any, str] = {}
    taken: set[str] = set()
    for node, attributes in graph.nodes(data=True):
        label = str(attributes.get("label") or node)
        name = " ".join("".join(c if c.isprintable() and c != ":" else " " for c in label).split())
        name = name[: limits.NAME_LENGTH - 8].strip() or "switch"
        names[node] = (
            f"{name} {len(names) + 1}" if name in taken or _HOST_NAME.fullmatch(name) else name
        )
        taken.add(names[node])
    switches = draft.switches(names.values())
    for one, other, attributes in graph.edges(data=True):
        draft.link(names[one], names[other], _speed(attributes.get("LinkSpeedRaw")))
    draft.hosts_on(switches)
    document = draft.document()
    document.data["name"] = path.stem
    return document


def _parse(path: Path) -> Any:
    import networkx

    text = read_text(path, limits.CONFIG_FILE_BYTES)
    if "<!ENTITY" in text:
        raise refuse(str(path), "defines XML entities, which can expand without end: remove them")
    try:
        if path.suffix.lower() == ".graphml":
            return networkx.parse_graphml(
                re.sub(r"^\s*<\?xml.*?\?>", "", text), force_multigraph=True
            )
        # The Topology Zoo has parallel links in files that do not say so.
        return networkx.parse_gml(
            re.sub(r"graph\s*\[", "graph [ multigraph 1", text, count=1), "id"
        )
    except Exception as error:  # the readers raise whatever their input makes them trip over
        message = f"is not a graph that can be read ({str(error)[:200]}): export it again"
        raise refuse(str(path), message, getattr(error, "position", [None])[0]) from None


def _speed(bits_per_second: Any) -> str:
    try:
        return f"{min(max(round(float(bits_per_second) / 1e6), 1), 1_000_000)}M"
    except (TypeError, ValueError, OverflowError):
        return "100M"
