"""A tree's picture as SVG. Graphviz would lay out a dense graph better, and may not be installed."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from xml.etree.ElementTree import Element, SubElement, tostring

from ....topologies.problems import printable
from ..story import palette
from .tree_picture import Port, TreePicture, Wire

_COLUMN, _ROW, _MARGIN, _LEAST_WIDTH = 330, 230, 90, 640
_NODE_HEIGHT, _LETTER = 46, 8.5
_BOW = 110
_OUTLINES = {
    "circle": "M-8,0a8,8 0 1,0 16,0a8,8 0 1,0 -16,0",
    "square": "M-7,-7h14v14h-14z",
    "diamond": "M0,-10l10,10l-10,10l-10,-10z",
    "triangle": "M0,-9l9,16h-18z",
    "star": "M0,-11l3,7h8l-6,5l2,8l-7,-4l-7,4l2,-8l-6,-5h8z",
    "tee": "M-9,-3h18v6h-18z",
}


def as_svg(picture: TreePicture) -> str:
    places = _lay_out(picture)
    extent = max(place.real for place in places.values())
    width = max(extent + 2 * _MARGIN + 60, _LEAST_WIDTH)
    height = max(place.imag for place in places.values()) + 2 * _MARGIN + 40
    places = {name: at + complex((width - extent) / 2, _MARGIN) for name, at in places.items()}
    size = {"width": f"{width:g}", "height": f"{height:g}", "viewBox": f"0 0 {width:g} {height:g}"}
    svg = Element(
        "svg", {"xmlns": "http://www.w3.org/2000/svg", "font-family": "sans-serif", **size}
    )
    SubElement(svg, "title").text = printable(picture.title)
    SubElement(svg, "rect", width="100%", height="100%", fill="white")
    _text(svg, complex(width / 2, 30), picture.title, 15)
    wires, labels = SubElement(svg, "g", fill="none"), SubElement(svg, "g")
    for wire, curve in zip(picture.wires, _curves(picture, places)):
        _draw_wire(wires, labels, wire, curve)
    for name, node in picture.nodes.items():
        half = complex(max(len(name), len(node.caption), 3) * _LETTER / 2 + 12, _NODE_HEIGHT / 2)
        corner, radius = places[name] - half, 7 if node.kind == "switch" else half.imag
        box = {
            "x": corner.real,
            "y": corner.imag,
            "width": 2 * half.real,
            "height": 2 * half.imag,
            "rx": radius,
        }
        SubElement(
            svg, "rect", {k: f"{v:g}" for k, v in box.items()}, fill=node.fill, stroke=node.outline
        )
        _text(svg, places[name] + (-3j if node.caption else 5j), name, 15).set(
            "font-weight", "bold"
        )
        _text(svg, places[name] + 14j, node.caption, 12)
    for index, role in enumerate(palette.ROLE_SHAPES):
        spot = complex(width / 2 + (index - 2.5) * 102 - 35, height - 24)
        _marker(svg, spot, role, palette.INK)
        _text(svg, spot + 16 + 4j, role, 12).set("text-anchor", "start")
    return tostring(svg, encoding="unicode") + "\n"


def _lay_out(picture: TreePicture) -> dict[str, complex]:
    """Leaves take a column each, and a parent stands over the middle of its children."""
    children: defaultdict[str | None, list[str]] = defaultdict(list)
    for name, node in picture.nodes.items():
        children[node.parent].append(name)
    columns, x, waiting = itertools.count(), {}, children[None][::-1]
    while waiting:
        name = waiting.pop()
        waiting += children[name][::-1]
        if not children[name]:
            x[name] = float(next(columns) * _COLUMN)
    for name in (name for name in reversed(picture.nodes) if children[name]):
        x[name] = (x[children[name][0]] + x[children[name][-1]]) / 2
    return {name: complex(x[name], node.depth * _ROW) for name, node in picture.nodes.items()}


def _curves(picture: TreePicture, places: dict[str, complex]) -> list[list[complex]]:
    """Cubic curves. Parallel links bow apart, and one along a row bows under the nodes between."""
    total = Counter(frozenset(wire.nodes) for wire in picture.wires)
    seen: Counter[frozenset[str]] = Counter()
    curves = []
    for wire in picture.wires:
        start, end = (places[name] for name in wire.nodes)
        pair = frozenset(wire.nodes)
        seen[pair] += 1
        if start == end:
            curves.append(
                [start, start + seen[pair] * (260 - 200j), start + seen[pair] * (260 + 200j), end]
            )
            continue
        left, right = sorted((start, end), key=lambda place: (place.real, place.imag))
        between = sum(
            p.imag == left.imag == right.imag and left.real < p.real < right.real
            for p in places.values()
        )
        bow = _BOW * (seen[pair] - (total[pair] + 1) / 2 + between**0.5)
        aside = bow * 1j * (right - left) / abs(right - left)
        curves.append([start, *(start + (end - start) * t + aside for t in (0.25, 0.75)), end])
    return curves


def _along(curve: list[complex], distance: float) -> complex:
    """The first point of the curve that is this far from its start."""
    for t in (step / 400 for step in range(201)):
        weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
        point = sum(weight * corner for weight, corner in zip(weights, curve))
        if abs(point - curve[0]) >= distance:
            break
    return point


def _draw_wire(wires: Element, labels: Element, wire: Wire, curve: list[complex]) -> None:
    path = "M{} C{} {} {}".format(*(f"{point.real:.1f},{point.imag:.1f}" for point in curve))
    stroke = (
        {"stroke-width": "3"} if wire.in_tree else {"stroke-width": "2", "stroke-dasharray": "6 5"}
    )
    SubElement(
        wires, "path", stroke, d=path, stroke=palette.INK if wire.in_tree else palette.IDLE_LINK
    )
    for port, way in zip(wire.ports, (curve, curve[::-1])):
        if port:
            _draw_port(labels, port, way)


def _draw_port(labels: Element, port: Port, curve: list[complex]) -> None:
    heading = (_along(curve, 60) - curve[0]) / 60
    flatness = abs(heading.real) ** 2  # a node is wider than tall, and so is a label
    _marker(labels, _along(curve, 38 + 26 * flatness), port.role, palette.STATE_COLOURS[port.state])
    spot = _along(curve, 70 + 46 * flatness)
    half = max(len(port.name), len(port.state)) * 3.4 + 2
    box = {"x": spot.real - half, "y": spot.imag - 13, "width": 2 * half, "height": 27}
    SubElement(labels, "rect", {key: f"{value:.1f}" for key, value in box.items()}, fill="white")
    _text(labels, spot - 2j, port.name, 11)
    _text(labels, spot + 10j, port.state, 11)


def _marker(parent: Element, at: complex, role: str, colour: str) -> None:
    outline, move = _OUTLINES[palette.ROLE_SHAPES[role]], f"translate({at.real:.1f},{at.imag:.1f})"
    SubElement(parent, "path", d=outline, transform=move, fill=colour, stroke=palette.INK)


def _text(parent: Element, at: complex, text: str, size: int) -> Element:
    style = {"font-size": str(size), "text-anchor": "middle", "fill": palette.INK}
    element = SubElement(parent, "text", style, x=f"{at.real:.1f}", y=f"{at.imag:.1f}")
    element.text = printable(text)
    return element
