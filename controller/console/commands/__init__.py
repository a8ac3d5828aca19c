"""Each module registers its commands, in both dialects, when it is imported."""

from . import (
    bridge,
    channels,
    everyday,
    fast,
    guards,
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
    "everyday",
    "fast",
    "guards",
    "modes",
    "mst",
    "mst_region",
    "port",
    "rapid",
    "show",
    "stations",
    "vlans",
]
