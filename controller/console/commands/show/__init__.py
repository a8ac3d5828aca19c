"""The `show` commands."""

from . import catos, detail, ios, ports

__all__ = ["catos", "detail", "ios", "ports"]
