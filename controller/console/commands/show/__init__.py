"""The `show` commands."""

from . import catos, detail, interfaces, ios, mst, neighbours, ports, system, tree_lists

__all__ = [
    "catos",
    "detail",
    "interfaces",
    "ios",
    "mst",
    "neighbours",
    "ports",
    "system",
    "tree_lists",
]
