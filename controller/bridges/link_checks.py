"""How Open vSwitch is told to check a link, by CFM or BFD. It is set in OVSDB, not by OpenFlow."""

from __future__ import annotations

from typing import NamedTuple

# On bridges that we did not make, whose far ends must agree and may be attached another day.
ATTACHED_INTERVAL = 0.03
_LONGEST_CFM_MS = 65_535
CFM_INTERVALS = "give whole milliseconds from 1ms to 65s, or 0 for none"
# For so many links at most, this interval in seconds. docs/benchmarks.md has what each costs.
_DEFAULTS = ((4, 0.002), (8, 0.003), (16, 0.01), (100, 0.03))
_FOR_MORE_LINKS = 0.1
_USUAL_MISSES = 3


class Liveness(NamedTuple):
    """Protection's check of each link: by "cfm" or "bfd", and how often. 0 is never."""

    protocol: str
    interval: float
    # How many frames in a row must go missing. Only BFD can be told another number.
    misses: int = _USUAL_MISSES

    @property
    def detection_time(self) -> float:
        return (self.misses if self.protocol == "bfd" else 3.5) * self.interval

    def settings(self, endpoint_id: int) -> list[str]:
        """Of an interface. The two ends of a link need different IDs for CFM."""
        period = round(self.interval * 1000)
        if self.protocol == "bfd":
            misses = [f"bfd:mult={self.misses}"] if self.misses != _USUAL_MISSES else []
            return ["bfd:enable=true", f"bfd:min_tx={period}", f"bfd:min_rx={period}", *misses]
        # Only the extended mode takes any interval.
        extended = "other_config:cfm_extended=true"
        return [f"cfm_mpid={endpoint_id}", extended, f"other_config:cfm_interval={period}"]


NO_LIVENESS = Liveness("cfm", 0)


def default_interval(links: int) -> float:
    """One daemon handles the frames of all its links, and raises false alarms when it lags."""
    return next((interval for most, interval in _DEFAULTS if links <= most), _FOR_MORE_LINKS)


def is_cfm_interval(seconds: float) -> bool:
    milliseconds = seconds * 1000
    return (
        1 <= round(milliseconds) <= _LONGEST_CFM_MS
        and abs(milliseconds - round(milliseconds)) < 1e-6
    )
