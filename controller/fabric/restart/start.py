"""Starts a switch: new, or from a snapshot, and then warm on the tables that are there or cold."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Collection, Mapping, NamedTuple

from ...protocols.tree import Inconsistency, Role, State
from ...switch.channels.member import Membership, MemberSnapshot
from ...switch.effects import AttachPort, PortChanged, PortState, ResetTables, Tagging
from ...switch.forwarding_policy import PortBinding, VlanPort
from ...switch.port_names import BUNDLE_PREFIX
from ...switch.ports import FIRST_BUNDLE, PortSpec
from ...switch.settings import Settings
from ...switch.switch import Switch
from ...wire.region import CIST
from ..fabric import Fabric
from ..plan import SwitchPlan
from .snapshot import Snapshot, forwarding_ports, ran_mst, read_members, read_ports, read_trees
from .stored_settings import settings_as_data, settings_from


@dataclass(frozen=True)
class PortReport:
    """A port that has carrier is `live` unless its check by CFM or BFD fails."""

    spec: PortSpec
    carrier: bool
    live: bool = True


class OpenPort(NamedTuple):
    """A port that a datapath was found to learn or forward on. None stands for not known."""

    vlan: int
    port: int
    forwards: bool = True
    tagging: Tagging | None = None
    members: tuple[int, ...] | None = None


def as_planned(plan: SwitchPlan, reported: PortSpec) -> PortSpec:
    planned = next((port for port in plan.ports if port.number == reported.number), None)
    return replace(planned, mac=reported.mac) if planned else reported


@dataclass
class Start:
    """A switch that is not `ours` stands in for a foreign bridge, and is left to itself."""

    fabric: Fabric
    plan: SwitchPlan
    ports: Mapping[int, PortReport]
    ours: bool
    now: float

    def anew(self, snapshot: Snapshot | None) -> None:
        """The datapath has no rule of ours. Settings outlast that only within one controller."""
        keeps_settings = snapshot is not None and snapshot.get("ours")
        switch = self._add(self._settings(snapshot if keeps_settings else None), has_rules=False)
        if snapshot is not None:
            self._restore_power(switch, snapshot, ())
        self._follow_links(switch)
        self._report_gone(switch, forwarding_ports(snapshot) if snapshot else ())

    def on_tables(self, snapshot: Snapshot | None, found: Collection[OpenPort]) -> bool:
        """Tells whether they were taken up as they are."""
        for port in found:
            if port.forwards and port.tagging and port.members:
                end = VlanPort(self.plan.name, port.vlan, port.port)
                self.fabric.interlock.closing(end, PortBinding(port.members, port.tagging))
        forwarding = {port[:2] for port in found if port.forwards}
        if (
            snapshot is not None
            and self._may_be_warm(snapshot, forwarding)
            and self._warm(snapshot, found)
        ):
            return True
        self.cold(snapshot, forwarding)
        return False

    def cold(self, snapshot: Snapshot | None, were_open: Collection[tuple[int, int]] = ()) -> None:
        """Its trees start anew. Its guards still hold, and its partners are told."""
        switch = self._add(self._settings(snapshot))
        if snapshot is None:
            self._follow_links(switch)
            self._report_gone(switch, were_open)
            return
        self._restore_power(switch, snapshot, snapshot["err_disabled"])
        for wire, member in read_members(snapshot).items():
            if member.partner_frame or member.membership is Membership.SUSPENDED:
                switch.channels.to_restore[wire] = MemberSnapshot()
        self._follow_links(switch)
        switch.channels.to_restore.clear()
        self._restore_guards(switch, snapshot, is_cold=True)
        self._report_gone(switch, {*were_open, *forwarding_ports(snapshot)})

    def _may_be_warm(self, snapshot: Snapshot, forwarding: set[tuple[int, int]]) -> bool:
        interlock = self.fabric.interlock
        saved = {port[1:] for port in read_ports(snapshot)[0]} if interlock.is_frozen else None
        changed = forwarding ^ (forwarding_ports(snapshot) if saved is None else saved)
        return self.ports.keys() >= {*snapshot["links_up"]} and all(
            self._is_steered(port) for _, port in changed
        )

    def _is_steered(self, port: int) -> bool:
        """Protection takes such a port as it finds it."""
        interlock = self.fabric.interlock
        is_link = port >= FIRST_BUNDLE or interlock.links.segment_of((self.plan.name, port))
        return interlock.is_frozen and bool(is_link)

    def _warm(self, snapshot: Snapshot, found: Collection[OpenPort]) -> bool:
        """First it is as it was. Whatever has changed since then follows as inputs."""
        switch, now = self._add(settings_from(snapshot["settings"]), warm=True), self.now
        self._restore_power(switch, snapshot, snapshot["err_disabled"])
        switch.channels.to_restore = read_members(snapshot)
        for number in sorted(snapshot["links_up"]):
            switch.set_link(number, True, now)
        switch.channels.to_restore.clear()
        if not all(_fits(switch, port) or self._is_on_detour(switch, port) for port in found):
            return False
        switch.trees.resume(read_trees(snapshot), now)
        self._restore_guards(switch, snapshot, is_cold=False)
        switch.channels.adopt_bundles()
        for port in sorted(found, key=lambda port: port[:2]):
            port_state = PortState.FORWARDING if port.forwards else PortState.LEARNING
            vlan, number = switch.vlans[port.vlan], port.port
            binding = PortBinding((number,), port.tagging or Tagging.ACCESS, vlan.has_tree)
            if number in vlan.ports:
                binding = vlan.binding(vlan.ports[number])
            vlan.touch().adopt_port_state(number, port_state, binding)
        self.fabric.collect(switch, now)
        if snapshot["planned"] != settings_as_data(self.plan.settings):
            switch.settings = self.plan.settings.copy()
            switch.reconfigure(now)
        self._follow_links(switch)
        self.fabric.touch(switch)
        return True

    def _is_on_detour(self, switch: Switch, found: OpenPort) -> bool:
        physical = switch.physical.get(found.port)
        is_dead = physical is not None and not physical.carrier and found.vlan in switch.vlans
        return is_dead and found.forwards and found.port in switch.detoured

    def _settings(self, snapshot: Snapshot | None) -> Settings:
        """A lab's config that has changed wins over what was set at the console."""
        if snapshot is not None and snapshot["planned"] == settings_as_data(self.plan.settings):
            return settings_from(snapshot["settings"])
        return self.plan.settings.copy()

    def _add(self, settings: Settings, warm: bool = False, has_rules: bool = True) -> Switch:
        specs = {spec.number: spec for spec in self.plan.ports}
        specs.update((n, as_planned(self.plan, port.spec)) for n, port in self.ports.items())
        switch = Switch(self.plan.name, self.plan.mac, settings, specs.values())
        switch.outbox.closing.append(ResetTables(keep_ports=warm))
        switch.outbox.closing += [AttachPort(number, specs[number].mac) for number in self.ports]
        switch.outbox.needs_barrier = has_rules
        self.fabric.add(switch, self.ours, self.now)
        if has_rules:  # what it restored of them, and they of it, may be out of date
            switch.await_neighbours(self.now)
        return switch

    def _follow_links(self, switch: Switch) -> None:
        for number, port in self.ports.items():
            self.fabric.set_link(switch, number, port.carrier, port.live, self.now)

    def _restore_power(
        self, switch: Switch, snapshot: Snapshot, err_disabled: Collection[int]
    ) -> None:
        """A port that was powered off stays so until it is told otherwise, whatever restarts."""
        for number, port in switch.physical.items():
            port.err_disabled = number in err_disabled
            if number in snapshot["powered_off"]:
                port.powered = False
                switch.powered_off.add(number)
            switch.refresh_port(port, self.now)

    def _restore_guards(self, switch: Switch, snapshot: Snapshot, is_cold: bool) -> None:
        is_same_kind = ran_mst(snapshot) == switch.settings.runs_mst
        for number, ports in read_trees(snapshot).items() if is_same_kind else ():
            instance = switch.trees.instances.get(number)
            for port, was in ports.items():
                if instance is None or port not in instance.ports:
                    continue
                why, seen = was.inconsistency, instance.tree.ports[port]
                # A cold port has lost the BPDU whose ageing would have set loop guard off.
                if is_cold and was.role is not Role.DESIGNATED and seen.config.loop_guard:
                    why = Inconsistency.LOOP
                # Until it hears its neighbour, an MSTI's port follows the CIST's.
                is_guarded_by_cist = is_cold and not seen.has_own_state
                holder = switch.trees.instances[CIST] if is_guarded_by_cist else instance
                if why is Inconsistency.LOOP or (why is not None and holder is instance):
                    switch.guards.resume(holder, holder.ports[port], why, self.now)

    def _report_gone(self, switch: Switch, were_open: Collection[tuple[int, int]]) -> None:
        """The ports that are in a tree again report themselves."""
        for vlan, number in sorted(were_open):
            if vlan in switch.vlans and number in switch.vlans[vlan].ports:
                continue
            name = (
                f"{BUNDLE_PREFIX}{number - FIRST_BUNDLE}" if number >= FIRST_BUNDLE else str(number)
            )
            if number in switch.physical:
                name = switch.physical[number].spec.name
            gone = PortChanged(vlan, name, Role.DISABLED, State.DISABLED, "its switch started cold")
            switch.outbox.notices.append(gone)


def _fits(switch: Switch, found: OpenPort) -> bool:
    vlan = switch.vlans.get(found.vlan)
    if vlan is None or found.port not in vlan.ports:
        return False
    wires, tagging, _ = vlan.binding(vlan.ports[found.port])
    return found.tagging in (None, tagging) and sorted(found.members or wires) == sorted(wires)
