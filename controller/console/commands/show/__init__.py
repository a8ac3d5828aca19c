"""The `show` commands."""

from . import catos, detail, ios, mst, ports

__all__ = ["catos", "detail", "ios", "mst", "ports"]
