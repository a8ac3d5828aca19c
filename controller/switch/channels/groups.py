"""Turns a switch's physical ports into the bridge ports that its trees see."""

from __future__ import annotations

from collections import defaultdict

from ...protocols.timers import Timers
from ...wire.ethernet import Frame
from .. import log_lines
from ..chassis import Chassis
from ..effects import SetBundle
from ..port_names import BUNDLE_PREFIX
from ..ports import FIRST_BUNDLE, BridgePort, PhysicalPort
from ..settings import PortSettings
from .lacp import LacpMember
from .member import Member, Membership, MemberSnapshot
from .pagp import PagpMember
from .rules import PROTOCOLS, bundle_settings, bundling_parameters

_MEMBERS: dict[str, type[Member]] = {"-": Member, "PAgP": PagpMember, "LACP": LacpMember}


class Channels:
    def __init__(self, switch: Chassis) -> None:
        self._switch = switch
        self._groups: defaultdict[int, dict[int, Member]] = defaultdict(dict)
        self.members: dict[int, Member] = {}
        self.bundle_of: dict[int, int] = {}
        self.timers: Timers[int] = Timers()
        # For the members that are about to be made again after a restart.
        self.to_restore: dict[int, MemberSnapshot] = {}
        self._programmed: dict[int, SetBundle] = {}
        self._idle: set[int] = set()
        self._regrouped: dict[int, None] = {}

    @property
    def negotiating(self) -> bool:
        return any(member.negotiating for member in self.members.values())

    def bridge_port_of(self, number: int) -> BridgePort | None:
        return self._switch.bridge_ports.get(self.bundle_of.get(number, number))

    def refresh(self, port: PhysicalPort, usable: bool, now: float) -> None:
        """Follow a port's link and settings."""
        number, own = port.spec.number, self._switch.settings.port(port.key)
        wanted = usable and own.channel_mode != "off"
        if number in self.members:
            self._remove_members(self.members[number], wanted, now)
        member = self.members.get(number)
        if wanted and member is None:
            identity = self._switch.name, self._switch.mac
            member = _MEMBERS[PROTOCOLS[own.channel_mode]](identity, port.spec, own, now)
            self.members[number] = self._groups[member.group][number] = member
            if number in self.to_restore:
                member.resume(self.to_restore.pop(number), now)
        if member is None:
            self._set_alone(port, usable, now)
        else:
            self._regroup(member.group, now)

    def receive(self, number: int, frame: Frame, data: bytes, now: float) -> None:
        if number in self.members:
            member = self.members[number]
            if member.receive(frame, now) and data != member.last_heard:
                member.last_heard = data
                self._switch.revision += 1
            self._regroup(member.group, now, settings_changed=False)

    def hear_bridge(self, number: int, now: float) -> None:
        if number in self.members:
            self.members[number].hear_bridge(now)
            self._regroup(self.members[number].group, now, settings_changed=False)

    def set_idle(self, wire: int, is_idle: bool) -> None:
        """An idle member sends nothing, unless all the others are idle too."""
        if is_idle:
            self._idle.add(wire)
        else:
            self._idle.discard(wire)
        if wire in self.bundle_of:
            self._regrouped[self.bundle_of[wire]] = None

    def collect_bundles(self) -> None:
        """Members leave with the closings and join with the openings, which the policy has allowed."""
        outbox = self._switch.outbox
        for number in self._regrouped:
            before = self._programmed.pop(number, SetBundle(number, ()))
            bundle = self._bundle(number, self._wires(number))
            staying = tuple(wire for wire in before.members if wire in bundle.members)
            # A bundle that is programmed with no members takes its port's rules with it.
            interim = bundle if before.members and not staying else self._bundle(number, staying)
            if interim != before:
                outbox.closing.append(interim)
            if bundle != interim:
                outbox.opening.append(bundle)
            if bundle.members:
                self._programmed[number] = bundle
        self._regrouped.clear()

    def adopt_bundles(self) -> None:
        """The datapath has them already. They are said again, ahead of any change."""
        for number in filter(self._wires, self._regrouped):
            self._programmed[number] = self._bundle(number, self._wires(number))
            self._switch.outbox.closing.append(self._programmed[number])

    def expire_timers(self, now: float) -> None:
        for number in self.timers.expired(now):
            self.members[number].expire_timers(now)
            self._switch.revision += 1
            self._regroup(self.members[number].group, now, settings_changed=False)

    def _remove_members(self, asking: Member, may_stay: bool, now: float) -> None:
        """One command can change many members, and all go before the rest are regrouped."""
        switch, group = self._switch, self._groups[asking.group]
        count = len(group)
        for number, member in list(group.items()):
            port = switch.physical[number]
            own = switch.settings.port(port.key)
            if not _matches(member, own) or (member is asking and not may_stay):
                del self.members[number], group[number]
                self.timers.stop(number)
                if port.carrier and port.powered and (frame := member.leaving_frame()):
                    switch.send(member.spec, [frame], now)
        if len(group) < count:
            self._regroup(asking.group, now)

    def _bundle(self, number: int, wires: tuple[int, ...]) -> SetBundle:
        idle = tuple(wire for wire in wires if wire in self._idle)
        return SetBundle(number, wires, () if idle == wires else idle)

    def _wires(self, bundle: int) -> tuple[int, ...]:
        port = self._switch.bridge_ports.get(bundle)
        return tuple(member.number for member in port.members) if port else ()

    def _regroup(self, group: int, now: float, settings_changed: bool = True) -> None:
        switch, members = self._switch, [m for _, m in sorted(self._groups[group].items())]
        self._select(members)
        for member in members:
            if frame := member.speak(now):
                switch.send(member.spec, [frame], now)
            self.timers.start(member.spec.number, member.next_deadline)
        alone = [m for m in members if m.membership is Membership.STAND_ALONE]
        for member in (m for m in members if m not in alone):
            switch.set_bridge_port(member.spec.number, None, True, now)
        bundled = [m for m in members if m.membership is Membership.BUNDLED]
        self._set_bundle(group, bundled, now, settings_changed)
        for member in alone:
            if settings_changed or member.spec.number not in switch.bridge_ports:
                self._set_alone(switch.physical[member.spec.number], True, now)

    def _select(self, members: list[Member]) -> None:
        """Those already in the bundle set the pattern, so a newcomer cannot break it up."""
        heard = [member for member in members if member.partner is not None]
        leader = min(heard, key=lambda member: not member.selected, default=None)
        for member in members:
            member.selected = leader is not None and self._kind(member) == self._kind(leader)

    def _kind(self, member: Member) -> object:
        key = self._switch.physical[member.spec.number].key
        return member.partner, bundling_parameters(self._switch, key)

    def _set_bundle(
        self, group: int, members: list[Member], now: float, settings_changed: bool
    ) -> None:
        switch, number = self._switch, FIRST_BUNDLE + group
        present = switch.bridge_ports.get(number)
        before, specs = present.members if present else (), tuple(m.spec for m in members)
        name = f"{BUNDLE_PREFIX}{group}"
        if not specs:
            has_link = any(switch.physical[spec.number].carrier for spec in before)
            switch.set_bridge_port(number, None, has_link, now)
        if specs != before:
            self._regrouped[number] = None
            for spec in sorted(set(before) ^ set(specs), key=lambda spec: spec.number):
                switch.log(log_lines.bundling(spec.name, name, joined=spec in specs))
            for spec in before:
                del self.bundle_of[spec.number]
            self.bundle_of.update((spec.number, number) for spec in specs)
        if specs and (specs != before or settings_changed):
            keys = [switch.physical[spec.number].key for spec in specs]
            settings = bundle_settings(switch.settings, name, keys[0])
            speed = sum(map(switch.speed_of, keys))
            bundle = BridgePort(number, name, specs, settings, speed, (name, *keys))
            switch.set_bridge_port(number, bundle, True, now)

    def _set_alone(self, port: PhysicalPort, usable: bool, now: float) -> None:
        switch, spec, alone = self._switch, port.spec, None
        if usable:
            settings, speed = switch.settings.port(port.key).copy(), switch.speed_of(port.key)
            alone = BridgePort(spec.number, spec.name, (spec,), settings, speed, (port.key,))
        switch.set_bridge_port(spec.number, alone, port.carrier, now)


def _matches(member: Member, own: PortSettings) -> bool:
    wanted = own.channel_group, own.channel_mode, own.channel_silent
    return (member.group, member.mode, member.allows_silence) == wanted
