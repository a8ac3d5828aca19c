"""Takes a cable out of use before its port is shut down, and a new bundle member into use late."""

from __future__ import annotations

from typing import Iterable

from ...protocols.timers import Timers
from ...switch.forwarding_policy import SwitchPort
from .moves import Steps, Wait
from .steering import Steering

# In real seconds: for a hand-over that cannot end, and for a member's far end to join too.
_LONGEST_WAIT, _JOINING_TIME = 1.0, 0.1
# That of the shutdown, and one that may be under way before it.
_DELAYS_IN_A_HAND_OVER = 2 * 16
# A switch asks without the time. This deadline is long past, so the real one is set at once.
_NOT_YET_TIMED = -1.0


class Shutdowns:
    """`delay` is the longest that a frame and a control message together can take."""

    def __init__(self, steering: Steering, speed: float, delay: float) -> None:
        self._steering = steering
        self._longest_wait = _LONGEST_WAIT * speed + _DELAYS_IN_A_HAND_OVER * delay
        self._joining_time = _JOINING_TIME * speed + 2 * delay
        self._waiting: dict[SwitchPort, float] = {}
        self._cleared: set[SwitchPort] = set()
        self._idle_members: Timers[SwitchPort] = Timers()
        self._just_joined: list[SwitchPort] = []

    @property
    def next_deadline(self) -> float:
        return min([self._idle_members.next_deadline, *self._waiting.values()])

    def waiting(self) -> list[SwitchPort]:
        """Not those that have been enabled again meanwhile, or are off already."""
        self._waiting = {port: at for port, at in self._waiting.items() if self._waits(port)}
        return list(self._waiting)

    def ask(self, switch_port: SwitchPort) -> bool:
        """Tells whether it may go down now."""
        links = self._steering.interlock.links
        is_link = self._is_member(*switch_port) or links.segment_of(switch_port)
        if switch_port in self._cleared or not is_link:
            return True
        self._waiting.setdefault(switch_port, _NOT_YET_TIMED)
        return False

    def member_joined(self, switch_port: SwitchPort) -> None:
        self._steering.switches[switch_port[0]].channels.set_idle(switch_port[1], True)
        self._just_joined += [switch_port, *self._steering.interlock.links.neighbours(switch_port)]

    def expire_timers(self) -> None:
        """Also starts those of what has happened since the last call."""
        now = self._steering.now
        while self._just_joined:
            self._idle_members.start(self._just_joined.pop(), now + self._joining_time)
        self._set_idle(filter(self._faces_a_member, self._idle_members.expired(now)), False)
        for port, deadline in list(self._waiting.items()):
            if deadline == _NOT_YET_TIMED:
                self._waiting[port] = now + self._longest_wait
            elif deadline <= now:
                self.carry_out([port])

    def steps(self, ports: list[SwitchPort], drain: float) -> Steps:
        """For ports that the tree no longer needs. A bundle's member is first idle at both ends."""
        steering = self._steering
        ends = [end for port in ports for end in (port, *steering.interlock.links.neighbours(port))]
        members = [(name, wire) for name, wire in ends if self._is_member(name, wire)]
        self._set_idle(members, True)
        for member in members:
            self._idle_members.start(member, steering.now + self._longest_wait)
        switches = {name for name, _ in members}
        steering.confirm(switches)
        yield Wait(switches, drain if members else 0)
        self.carry_out(ports)

    def carry_out(self, ports: Iterable[SwitchPort]) -> None:
        for port in ports:
            if self._waiting.pop(port, None) is not None and self._waits(port):
                switch, self._cleared = self._steering.switches[port[0]], {port}
                switch.refresh_port(switch.physical[port[1]], self._steering.now)
                self._steering.touched.add(switch.name)
        self._cleared = set()

    def _waits(self, switch_port: SwitchPort) -> bool:
        switch = self._steering.switches.get(switch_port[0])
        port = switch.physical.get(switch_port[1]) if switch else None
        return bool(switch and port and port.powered and not switch.settings.port(port.key).enabled)

    def _is_member(self, name: str, wire: int) -> bool:
        switch = self._steering.switches.get(name)
        return switch is not None and wire in switch.channels.bundle_of

    def _faces_a_member(self, switch_port: SwitchPort) -> bool:
        """For all that is known. If not, it stays idle until its far end joins."""
        far_ends = self._steering.interlock.links.neighbours(switch_port)
        return all(
            far[0] not in self._steering.switches or self._is_member(*far) for far in far_ends
        )

    def _set_idle(self, members: Iterable[SwitchPort], is_idle: bool) -> None:
        for name, wire in members:
            if switch := self._steering.switches.get(name):
                switch.channels.set_idle(wire, is_idle)
                self._steering.touched.add(name)
