"""BPDU guard and filter, root guard, loop guard, and PVST+'s consistency checks."""

from __future__ import annotations

from typing import Mapping

from ...protocols.causes import Expired
from ...protocols.timers import NEVER, Timers
from ...protocols.tree import LATE_AFTER_HELLO, Inconsistency
from ...wire.bpdu import Bpdu, ConfigBpdu, RstBpdu, SenderRole, Vector, same_bridge
from .. import log_lines
from ..chassis import Chassis
from ..ports import BridgePort, PhysicalPort
from ..vlan import Vlan

_ERR_DISABLED = 0  # stands for the VLAN in the key of a recovery timer


class Guards:
    def __init__(self, switch: Chassis, vlans: Mapping[int, Vlan]) -> None:
        self._switch = switch
        self._vlans = vlans
        self.timers: Timers[tuple[int, int]] = Timers()
        self._offended_at: dict[tuple[int, int], float] = {}
        # By VLAN and port, the bridge and port whose BPDU last set root guard off.
        self._offenders: dict[tuple[int, int], tuple[int, ...]] = {}

    def why_not_ready(self, vlan: Vlan, now: float) -> str | None:
        """A port whose offending BPDUs have stopped is about to be freed."""
        late = now - vlan.tree.times.hello - LATE_AFTER_HELLO
        for (number, port), offended_at in self._offended_at.items():
            seen = vlan.tree.ports.get(port) if number == vlan.number else None
            if seen and seen.inconsistency not in (None, Inconsistency.LOOP) and offended_at < late:
                return f"{seen.config.label} is about to be consistent again"
        return None

    def refuses_bpdus(self, port: BridgePort, now: float) -> bool:
        """Applies BPDU filter and BPDU guard to a BPDU that has arrived."""
        settings, own = self._switch.settings, port.settings
        if own.bpdu_filter:
            return True
        by_default = settings.bpdu_guard_default and settings.has_portfast(own)
        if not (by_default if own.bpdu_guard is None else own.bpdu_guard):
            return False
        self._switch.log(log_lines.bpdu_guard(port.name))
        for member in port.members:
            physical = self._switch.physical[member.number]
            physical.err_disabled = True
            self._switch.refresh_port(physical, now)
        return True

    def follow_settings(self, port: PhysicalPort, now: float) -> None:
        """Shutting a port down ends its err-disabled state; so does the recovery timer."""
        settings, key = self._switch.settings, (_ERR_DISABLED, port.spec.number)
        port.err_disabled &= settings.port(port.key).enabled
        if not (port.err_disabled and settings.errdisable_recovery):
            self.timers.stop(key)
        elif key not in self.timers:
            self.timers.start(key, now + settings.errdisable_interval)

    def lift_unconfigured(self, vlan: Vlan, port: BridgePort, now: float) -> None:
        seen = vlan.tree.ports[port.number]
        lapsed = {
            Inconsistency.ROOT: port.settings.guard != "root",
            Inconsistency.LOOP: not self._switch.settings.has_loop_guard(port.settings),
        }
        if seen.inconsistency and lapsed.get(seen.inconsistency):
            self._unblock(vlan, port.number, now)

    def admits(self, vlan: Vlan, port: BridgePort, bpdu: Bpdu, now: float) -> bool:
        """Applies root guard and loop guard, and tells whether the tree may have the BPDU."""
        tree, seen = vlan.tree, vlan.tree.ports[port.number]
        if seen.inconsistency in (Inconsistency.PVID, Inconsistency.TYPE):
            return False
        if port.settings.guard == "root" and isinstance(bpdu, (ConfigBpdu, RstBpdu)):
            key, is_rapid = (vlan.number, port.number), isinstance(bpdu, RstBpdu)
            if self._is_superior(bpdu, tree.offer(seen)):
                self._offenders[key] = bpdu.vector[2:]
                lifetime = 3 * tree.times.hello if is_rapid else tree.times.max_age
                self.block(vlan, port, Inconsistency.ROOT, now, lifetime)
                return False
            if key in self._offended_at and self._offenders.get(key) == bpdu.vector[2:]:
                self._offended_at[key] = -NEVER  # it has given way, so no more will come
        if seen.inconsistency is Inconsistency.LOOP:
            self._unblock(vlan, port.number, now)
        return True

    def block(
        self, vlan: Vlan, port: BridgePort, why: Inconsistency, now: float, lifetime: float = 0
    ) -> None:
        """Until the offending BPDUs have stayed away for `lifetime`."""
        times = vlan.tree.times
        lifetime = lifetime or max(times.forward_delay, 3 * times.hello)
        self.timers.start((vlan.number, port.number), now + lifetime)
        self._offended_at[vlan.number, port.number] = now
        if vlan.tree.ports[port.number].inconsistency is not why:
            vlan.touch(now).tree.set_inconsistency(port.number, why)
            self._switch.log(log_lines.inconsistent(why, port.name, vlan.number))

    def resume(self, vlan: Vlan, port: BridgePort, why: Inconsistency, now: float) -> None:
        """Block a port again as a former controller had."""
        vlan.touch(now).tree.set_inconsistency(port.number, why)
        if why is not Inconsistency.LOOP:
            self.block(vlan, port, why, now, vlan.tree.times.max_age)
        self.lift_unconfigured(vlan, port, now)

    def expire_timers(self, now: float) -> None:
        switch = self._switch
        for number, port in self.timers.expired(now):
            vlan = self._vlans.get(number)
            self._offended_at.pop((number, port), None)
            if number == _ERR_DISABLED and port in switch.physical:
                name = switch.physical[port].spec.name
                switch.trigger = Expired(name, "err-disable recovery")
                switch.log(log_lines.err_recovery(name))
                switch.physical[port].err_disabled = False
                switch.refresh_port(switch.physical[port], now)
            elif vlan is not None and port in vlan.ports:
                # Loop guard has no timer: only a BPDU ends it.
                why = vlan.tree.ports[port].inconsistency
                if why not in (None, Inconsistency.LOOP):
                    switch.trigger = Expired(vlan.ports[port].name, f"{why.value} inconsistency")
                    self._unblock(vlan, port, now)
        switch.trigger = None

    def _is_superior(self, bpdu: ConfigBpdu | RstBpdu, offer: Vector) -> bool:
        claims = not isinstance(bpdu, RstBpdu) or bpdu.role is SenderRole.DESIGNATED
        is_own = same_bridge(bpdu.vector.bridge, self._switch.mac)
        return claims and bpdu.vector < offer and not is_own

    def _unblock(self, vlan: Vlan, port: int, now: float) -> None:
        why = vlan.tree.ports[port].inconsistency
        self.timers.stop((vlan.number, port))
        self._offended_at.pop((vlan.number, port), None)
        vlan.touch(now).tree.set_inconsistency(port, None)
        self._switch.log(log_lines.consistent_again(why, vlan.ports[port].name, vlan.number))
