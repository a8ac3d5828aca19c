"""Each module registers its commands, in both dialects, when it is imported."""

from . import (
    bridge,
    channels,
    fast,
    guards,
    housekeeping,
    modes,
    mst,
    mst_region,
    port,
    rapid,
    show,
    stations,
    vlans,
)

__all__ = [
    "bridge",
    "channels",
    "fast",
    "guards",
    "housekeeping",
    "modes",
    "mst",
    "mst_region",
    "port",
    "rapid",
    "show",
    "stations",
    "vlans",
]
