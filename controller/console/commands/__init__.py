"""Each module registers its commands, in both dialects, when it is imported."""

from . import bridge, fast, modes, port, rapid, show_catos

__all__ = ["bridge", "fast", "modes", "port", "rapid", "show_catos"]
