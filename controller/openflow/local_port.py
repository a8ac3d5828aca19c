"""A bridge's LOCAL port, by which its own machine is a host on it."""

from __future__ import annotations

from dataclasses import replace

from ..fabric.restart.start import PortReport
from ..switch.ports import LOCAL_PORT

_FLIPPED_BITS = 0x0600_0000_0000


def other_address(port: int, mac: int) -> int:
    """Turns a port's hardware address into the source of its BPDUs, and back.

    A bridge takes the address of one of its ports, and links are told apart by those sources.
    """
    return mac ^ _FLIPPED_BITS if port == LOCAL_PORT else mac


class LocalPort:
    """Most bridges never raise it, so it counts as a port only once it has been up."""

    def __init__(self, was_in_use: bool) -> None:
        self.address: int | None = None
        self._in_use = was_in_use

    def filter(self, report: PortReport) -> PortReport | None:
        """Any port's report, as the switch is to see it."""
        spec = report.spec
        if spec.number != LOCAL_PORT:
            return report
        self.address = spec.mac
        self._in_use |= report.carrier
        seen = replace(spec, mac=other_address(spec.number, spec.mac))
        return PortReport(seen, report.carrier) if self._in_use else None
