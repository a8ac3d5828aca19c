"""Finds the failures after which plain RSTP can count to infinity."""

from __future__ import annotations

import math
from typing import Iterator

from .tree_shape import Shape


def failures_that_count(shape: Shape) -> Iterator[str]:
    """Those that leave a cycle of switches whose old costs to the root are much too good.

    The switches then offer each other paths that came from one another in the first place. The
    news goes round until it has cost as much as the true path, or is too old.
    """
    import networkx

    before = shape.root_paths()
    for description, after in shape.single_failures():
        rise = {
            name: cost - before[name][1] if root == before[name][0] else math.inf
            for name, (root, cost) in after.root_paths().items()
        }
        links = {
            (arc.link, *sorted(arc[:2]))
            for arc in after.arcs
            if min(rise[arc.near], rise[arc.far]) > 2 * arc.cost
        }
        graph = networkx.MultiGraph([ends for _, *ends in links])
        if graph and not networkx.is_forest(graph):
            yield description
