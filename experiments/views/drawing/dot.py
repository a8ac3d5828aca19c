"""A tree's picture in Graphviz's language."""

from __future__ import annotations

from collections import defaultdict

from ..story import palette
from .tree_picture import Port, TreePicture, Wire

_ARROWS = {
    "circle": "dot",
    "square": "box",
    "diamond": "diamond",
    "triangle": "normal",
    "star": "odot",
    "tee": "tee",
}
_SHAPES = {"switch": "box", "host": "ellipse", "hub": "hexagon"}


def as_dot(picture: TreePicture) -> str:
    ids = {name: f"n{number}" for number, name in enumerate(picture.nodes)}
    lines = [
        f"label={_quote(picture.title)}; labelloc=t; fontname=Helvetica; nodesep=2.8; ranksep=1.8",
        "node [fontname=Helvetica, style=filled]",
        "edge [fontname=Helvetica, fontsize=9, dir=both, labeldistance=5, labelangle=-35]",
    ]
    ranks: defaultdict[int, list[str]] = defaultdict(list)
    for name, node in picture.nodes.items():
        label = _quote(name, *([node.caption] if node.caption else []))
        lines.append(
            f'{ids[name]} [label={label}, shape={_SHAPES[node.kind]}, fillcolor="{node.fill}",'
            f' color="{node.outline}"]'
        )
        ranks[node.depth].append(ids[name])
    lines += [f"{{rank=same; {'; '.join(members)}}}" for members in ranks.values()]
    for wire in picture.wires:
        sides = sorted((0, 1), key=lambda side: picture.nodes[wire.nodes[side]].depth)
        ends = " -- ".join(ids[wire.nodes[side]] for side in sides)
        lines.append(f"{ends} [{_attributes(wire, *(wire.ports[side] for side in sides))}]")
    return "graph tree {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _attributes(wire: Wire, tail: Port | None, head: Port | None) -> str:
    colours = [palette.STATE_COLOURS[p.state] for p in (tail, head) if p] or [palette.IDLE_LINK]
    words = [
        f'color="{colours[0]};0.5:{colours[-1]}"',
        "penwidth=2" if wire.in_tree else "style=dashed",
    ]
    for side, port in (("tail", tail), ("head", head)):
        words.append(f"arrow{side}={_ARROWS[palette.ROLE_SHAPES[port.role]] if port else 'none'}")
        if port:
            words.append(f"{side}label={_quote(f'{port.name} {port.role}', port.state)}")
    return ", ".join(words)


def _quote(*lines: str) -> str:
    """Graphviz reads both backslashes and entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'
