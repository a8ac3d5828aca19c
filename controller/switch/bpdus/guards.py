"""BPDU guard and filter, root guard, loop guard, and the blocking of inconsistent ports."""

from __future__ import annotations

from typing import Iterable, Optional, Tuple

from ...protocols.causes import Expired
from ...protocols.timers import NEVER, Timers
from ...protocols.tree import LATE_AFTER_HELLO, Inconsistency
from ...wire.bpdu import AnyVector, Bpdu, RstBpdu, SenderRole, TcnBpdu, same_bridge
from .. import log_lines
from ..chassis import Chassis
from ..effects import Log
from ..ports import BridgePort, PhysicalPort
from ..trees.instance import Instance

# A port in a tree. Without a tree it is a physical port, and its timer is for err-disable recovery.
_Key = Tuple[Optional[Instance], int]


class Guards:
    def __init__(self, switch: Chassis) -> None:
        self._switch = switch
        self.timers: Timers[_Key] = Timers()
        self._offended_at: dict[_Key, float] = {}
        # The bridge and port whose BPDU last set root guard off.
        self._offenders: dict[_Key, tuple[int, ...]] = {}

    def why_not_ready(self, instance: Instance, now: float) -> str | None:
        """A port whose offending BPDUs have stopped is about to be freed."""
        late = now - instance.tree.times.hello - LATE_AFTER_HELLO
        for (blocked_in, port), offended_at in self._offended_at.items():
            seen = instance.tree.ports.get(port) if blocked_in is instance else None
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
        settings, key = self._switch.settings, (None, port.spec.number)
        port.err_disabled &= settings.port(port.key).enabled
        if not (port.err_disabled and settings.errdisable_recovery):
            self.timers.stop(key)
        elif key not in self.timers:
            self.timers.start(key, now + settings.errdisable_interval)

    def lift_unconfigured(
        self, instances: Iterable[Instance], port: BridgePort, now: float
    ) -> None:
        for instance in instances:
            seen = instance.tree.ports.get(port.number)
            why = seen.inconsistency if seen and seen.has_own_state else None
            if (why is Inconsistency.ROOT and port.settings.guard != "root") or (
                why is Inconsistency.LOOP
                and not self._switch.settings.has_loop_guard(port.settings)
            ):
                self.unblock(instance, port.number, now)

    def admits(
        self, instance: Instance, port: BridgePort, bpdu: Bpdu, vector: AnyVector | None, now: float
    ) -> bool:
        """Applies root guard and loop guard, and tells whether the tree may have the BPDU.

        `vector` is what the BPDU says to this tree, unless that is the BPDU's own.
        """
        tree, seen = instance.tree, instance.tree.ports[port.number]
        if seen.inconsistency in (Inconsistency.PVID, Inconsistency.TYPE):
            return False
        if port.settings.guard == "root" and not isinstance(bpdu, TcnBpdu):
            key, vector = (instance, port.number), vector or bpdu.vector
            is_rapid = isinstance(bpdu, RstBpdu)
            claims = not isinstance(bpdu, RstBpdu) or bpdu.role is SenderRole.DESIGNATED
            is_own = same_bridge(vector.bridge, self._switch.mac)
            if claims and not is_own and vector < tree.designated_vector(seen):
                self._offenders[key] = vector[-2:]
                lifetime = 3 * tree.times.hello if is_rapid else tree.times.max_age
                self.block(instance, port, Inconsistency.ROOT, now, lifetime)
                return False
            if key in self._offended_at and self._offenders.get(key) == vector[-2:]:
                self._offended_at[key] = -NEVER  # it has given way, so no more will come
        if seen.inconsistency is Inconsistency.LOOP:
            self.unblock(instance, port.number, now)
        return True

    def block(
        self,
        instance: Instance,
        port: BridgePort,
        why: Inconsistency,
        now: float,
        lifetime: float = 0,
        line: Log | None = None,
    ) -> None:
        """Until the offending BPDUs have stayed away for `lifetime`."""
        times = instance.tree.times
        lifetime = lifetime or max(times.forward_delay, 3 * times.hello)
        self.timers.start((instance, port.number), now + lifetime)
        self._offended_at[instance, port.number] = now
        if instance.tree.ports[port.number].inconsistency is not why:
            instance.touch(now).tree.set_inconsistency(port.number, why)
            self._switch.log(line or log_lines.inconsistent(why, port.name, instance.label))

    def unblock(self, instance: Instance, port: int, now: float) -> None:
        why = instance.tree.ports[port].inconsistency
        self._forget((instance, port))
        instance.touch(now).tree.set_inconsistency(port, None)
        self._switch.log(log_lines.consistent_again(why, instance.ports[port].name, instance.label))

    def resume(self, instance: Instance, port: BridgePort, why: Inconsistency, now: float) -> None:
        """Block a port again as a former controller had."""
        instance.touch(now).tree.set_inconsistency(port.number, why)
        if why is not Inconsistency.LOOP:
            self.block(instance, port, why, now, instance.tree.times.max_age)
        self.lift_unconfigured([instance], port, now)

    def expire_timers(self, now: float) -> None:
        switch = self._switch
        for instance, port in self.timers.expired(now):
            self._forget((instance, port))
            if instance is None and port in switch.physical:
                name = switch.physical[port].spec.name
                switch.trigger = Expired(name, "err-disable recovery")
                switch.log(log_lines.err_recovery(name))
                switch.physical[port].err_disabled = False
                switch.refresh_port(switch.physical[port], now)
            elif instance is not None and port in instance.ports:
                seen = instance.tree.ports[port]
                # Loop guard has no timer: only a BPDU ends it.
                if seen.has_own_state and seen.inconsistency not in (None, Inconsistency.LOOP):
                    timer = f"{seen.inconsistency.value} inconsistency"
                    switch.trigger = Expired(instance.ports[port].name, timer)
                    self.unblock(instance, port, now)
        switch.trigger = None

    def _forget(self, key: _Key) -> None:
        self.timers.stop(key)
        self._offended_at.pop(key, None)
        self._offenders.pop(key, None)
