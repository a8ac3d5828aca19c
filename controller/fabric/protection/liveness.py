"""What the switches' own checks, by CFM or BFD, say of ports that have carrier."""

from __future__ import annotations

from ...protocols.timers import NEVER
from ...switch.forwarding_policy import SwitchPort

# In real seconds. After a stall, links come back one by one, and the first is no reason to move.
PROBATION = 0.05
# In protocol seconds: how long BPDUs that were lost to a fault can count against a link.
_LONGEST_BPDU_TIMEOUT = 25.0


class LivenessReports:
    """If they `are_the_only_sign` of a silent fault, missing BPDUs count for nothing."""

    def __init__(self, speed: float, are_the_only_sign: bool) -> None:
        self.are_the_only_sign = are_the_only_sign
        self.silent: set[SwitchPort] = set()
        self._probation = PROBATION * speed
        self._returned_at: dict[SwitchPort, float] = {}

    def report(self, switch_port: SwitchPort, is_live: bool, now: float) -> bool:
        """Tells whether that is news."""
        if is_live == (switch_port not in self.silent):
            return False
        self.silent ^= {switch_port}
        if is_live:
            self._returned_at[switch_port] = now
        return True

    def forget(self, switch: str) -> None:
        self.silent = {switch_port for switch_port in self.silent if switch_port[0] != switch}

    def on_probation(self, now: float) -> set[SwitchPort]:
        return self._returned_since(now - self._probation)

    def vouched_for(self, now: float) -> set[SwitchPort]:
        """Those whose check has seen a fault end, which the next BPDU would show only later."""
        self._returned_at = {
            port: at for port, at in self._returned_at.items() if at > now - _LONGEST_BPDU_TIMEOUT
        }
        return self._returned_since(-NEVER)

    def _returned_since(self, time: float) -> set[SwitchPort]:
        return {switch_port for switch_port, at in self._returned_at.items() if at > time}
