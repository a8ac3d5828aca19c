"""Each module registers its commands, in both dialects, when it is imported."""

from . import bridge, channels, fast, guards, housekeeping, modes, port, rapid, stations, vlans
from .show import catos, detail, ios, ports
