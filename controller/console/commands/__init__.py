"""Each module registers its commands, in both dialects, when it is imported."""

from . import (  # noqa: F401
    bridge,
    channels,
    fast,
    guards,
    housekeeping,
    modes,
    port,
    rapid,
    show_catos,
    show_detail,
    show_ios,
    show_ports,
    stations,
    vlans,
)
