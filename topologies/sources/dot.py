"""A Graphviz DOT graph as a lab: a switch and a host for each node, with the ports that it names."""

from __future__ import annotations

import itertools
import re
from pathlib import Path
from typing import Any, Iterator

from .. import limits
from ..labfile.document import Document
from ..problems import refuse
from ..text_files import read_text
from .generators import LabDraft, usable_name

SUFFIXES = (".dot", ".gv")

_QUOTED_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"|//.*|/\*[\s\S]*?\*/')
_PART = re.compile(r'"((?:[^"\\]|\\.)*)"|([^:"]+)')
_COMPASS_POINTS = ("n", "ne", "e", "se", "s", "sw", "w", "nw", "c", "_")
_DEFAULTS = ("node", "edge", "graph")


def read_dot_file(path: Path) -> Document:
    graph, draft = _parse(path), LabDraft(str(path))
    edges = [
        (_end(one), _end(other)) for one, other in itertools.islice(_edges(graph), limits.LINKS + 1)
    ]
    nodes = [*_nodes(graph), *(node for edge in edges for node, _ in edge)]
    taken: set[str] = set()
    names = {node: usable_name(node, taken, for_graph=True) for node in dict.fromkeys(nodes)}
    switches = draft.switches(names.values())
    for (one, its_port), (other, others_port) in edges:
        draft.link(f"{names[one]}{its_port}", f"{names[other]}{others_port}")
    draft.hosts_on(switches)
    document = draft.document()
    document.data["name"] = path.stem
    return document


def _parse(path: Path) -> Any:
    from pydot import dot_parser

    text = read_text(path, limits.DOT_FILE_BYTES)
    steps = (1 if c == "{" else -1 for c in _QUOTED_OR_COMMENT.sub("", text) if c in "{}")
    if max(itertools.accumulate(steps), default=0) > limits.DOT_DEPTH:
        raise refuse(str(path), f"nested more than {limits.DOT_DEPTH} deep: flatten it")
    # pydot's own reader prints its errors, and passes over what follows a fault. Its grammar does not.
    parser = dot_parser.graphparser or vars(dot_parser)["graph_definition"]()
    try:
        graphs = parser.parse_string(text, parse_all=True)
    except Exception as error:  # the reader raises whatever its input makes it trip over
        message = "is not DOT that can be read: check its brackets and quotes from here on"
        raise refuse(str(path), message, getattr(error, "lineno", None)) from None
    if len(graphs) > 1:
        raise refuse(str(path), f"holds {len(graphs)} graphs: keep one")
    return graphs[0]


def _nodes(graph: Any) -> Iterator[str]:
    yield from (_end(n.get_name())[0] for n in graph.get_nodes() if n.get_name() not in _DEFAULTS)
    for subgraph in graph.get_subgraphs():
        yield from _nodes(subgraph)


def _edges(graph: Any) -> Iterator[tuple[str, str]]:
    for edge in sorted(graph.get_edges(), key=lambda edge: edge.get_sequence() or 0):
        yield from itertools.product(_members(edge.get_source()), _members(edge.get_destination()))
    for subgraph in graph.get_subgraphs():
        yield from _edges(subgraph)


def _members(end: Any) -> list[str]:
    """In `a -- {b c}`, one end is several nodes."""
    return [end] if isinstance(end, str) else list(end["nodes"])


def _end(text: str) -> tuple[str, str]:
    """The node, and its port with a colon before it."""
    node, *rest = [quoted or bare.strip() for quoted, bare in _PART.findall(text)] or [""]
    return node, f":{rest[0]}" if rest and rest[0] not in _COMPASS_POINTS else ""
