"""Each module registers its commands, in both dialects, when it is imported."""

from . import bridge, channels, fast, guards, modes, port, rapid, show_catos, vlans  # noqa: F401
