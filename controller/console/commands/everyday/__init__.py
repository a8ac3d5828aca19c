"""The commands of a course lab that have nothing to do with the tree."""

from . import housekeeping, kept_lines, startup

__all__ = ["housekeeping", "kept_lines", "startup"]
