"""One VLAN of a switch: brings the datapath's ports in line with the tree that it follows."""

from __future__ import annotations

from typing import Any

from ...protocols.causes import Cause
from ...protocols.no_tree import NoTree
from ...protocols.timers import NEVER
from ...protocols.tree import Inconsistency, Role, State, Tree
from ...wire.region import RegionId
from .. import log_lines
from ..chassis import Chassis
from ..effects import PortChanged, PortState, RootChanged
from ..forwarding_policy import Hold, PortBinding, VlanPort
from ..ports import FIRST_BUNDLE, BridgePort
from ..stations.mac_table import Stations
from .port_states import PortStates

_PORT_STATES = {State.LEARNING: PortState.LEARNING, State.FORWARDING: PortState.FORWARDING}
_REFUSED = Hold("the switch refused its rules; it is tried again when its link next comes up")
_JOINED = Cause("it joined the VLAN")


class Vlan:
    """It must `follow` a tree before it is given a port. That tree has all of its ports."""

    tree: Tree[Any]

    def __init__(self, switch: Chassis, number: int) -> None:
        self._switch = switch
        self._outbox = switch.outbox
        self.number = number
        # Under MST, the number of its tree.
        self.instance: int | None = None
        self._region: RegionId | None = None
        self.stations = Stations(number, switch.outbox, switch.mac_tables)
        self.ports: dict[int, BridgePort] = {}
        # The ports to look at when this input's effects are collected, and why.
        self.changed: dict[int, Cause] = {}
        self.refused: set[int] = set()
        self.held: dict[int, Hold] = {}
        # Why the protocol wants each held port open, to be told when it is let go.
        self._held_causes: dict[int, Cause] = {}
        self.port_states = PortStates(switch, number, self.stations)
        self.reported: dict[int, PortChanged] = {}
        self._reported_root: tuple[int, int] | None = None

    @property
    def has_tree(self) -> bool:
        return self.tree.protocol != NoTree.protocol

    def touch(self) -> Vlan:
        """To be called before each input."""
        self._switch.touched_vlans[self.number] = None
        return self

    def follow(self, tree: Tree[Any], instance: int | None = None, slot: int = 0) -> None:
        self.touch().tree, self.instance = tree, instance
        self.stations.change_slot(slot)
        region = None if instance is None else self._switch.settings.region.identifier
        if region != self._region:
            self._region, self._reported_root = region, None

    def vlan_port(self, port: int) -> VlanPort:
        return VlanPort(self._switch.name, self.number, port)

    def state(self, number: int) -> State:
        """The state that a port is really in: the protocol's, unless the policy holds it."""
        return self.tree.closed_state if number in self.held else self.tree.ports[number].state

    def may_open(self, number: int) -> bool:
        """Not a port that a guard keeps closed, or whose rules the switch has refused."""
        return not self.tree.ports[number].inconsistency and number not in self.refused

    def kept_closed(self) -> list[int]:
        """The ports that may not open."""
        return [*self.refused, *(n for n, port in self.tree.ports.items() if port.inconsistency)]

    def is_frozen(self, number: int) -> bool:
        """Whether the datapath forwards on a port that the protocol has closed, or the reverse."""
        in_protocol = number in self.ports and self.state(number) is State.FORWARDING
        return self.port_states.forwards(number) != in_protocol

    def port_state(self, port: int) -> PortState:
        return self.port_states[port]

    def binding(self, port: BridgePort) -> PortBinding:
        wires = tuple(member.number for member in port.members)
        return PortBinding(wires, port.tagging(self.number), self.has_tree)

    def set_port(self, port: BridgePort) -> None:
        """Add a port, or take up its new settings. Only a change of tagging restarts it."""
        known = self.ports.get(port.number)
        if known is not None and known.tagging(self.number) is not port.tagging(self.number):
            self.remove_port(port.number, has_link=True)
        elif self._was_kept_with_another_tagging(port):
            self.close_dead_port(port.number)
        if port.number not in self.ports:
            self.changed[port.number] = _JOINED
        elif known is not None and known.members != port.members:
            self.changed.setdefault(port.number, Cause("its members changed"))
        self.ports[port.number] = port
        binding = self.binding(port)
        self._switch.policy.joined(self.vlan_port(port.number), binding)
        self.port_states.reattach(port.number, binding)

    def remove_port(self, number: int, has_link: bool) -> None:
        del self.ports[number]
        self.refused.discard(number)
        # A plain link that has died may stay open, for its detour.
        is_dead_link = not has_link and number < FIRST_BUNDLE
        is_kept = is_dead_link and bool(self._switch.policy.order_for(self.vlan_port(number)))
        frozen = is_kept and self.port_states.forwards(number)
        if not frozen:
            self.port_states.close(number)
        self._switch.policy.left(self.vlan_port(number), stays_open=frozen)
        self.held.pop(number, None)
        self.changed.pop(number, None)
        if number in self.reported:
            last, reason = self.reported.pop(number), self._why_gone(number, has_link)
            gone = Role.DISABLED, State.DISABLED, reason, last.wires, last.tagged
            self._announce(
                PortChanged(
                    self.number,
                    last.port,
                    *gone,
                    self._switch.trigger,
                    frozen=frozen,
                    instance=self.instance,
                )
            )

    def close_dead_port(self, number: int) -> None:
        """One that has left the tree, and may have been kept open for its detour."""
        if self.port_states.forwards(number):
            binding = self.port_states.binding_of(number)
            self.port_states.close(number)
            self.port_states.report_steered(number, self.port_name(number), binding)
            self._switch.policy.left(self.vlan_port(number))

    def _was_kept_with_another_tagging(self, port: BridgePort) -> bool:
        if not self.port_states.forwards(port.number):
            return False
        return self.port_states.binding_of(port.number).tagging is not port.tagging(self.number)

    def _why_gone(self, number: int, has_link: bool) -> str:
        switch, physical = self._switch, self._switch.physical.get(number)
        if physical and (not physical.powered or switch.is_channel_member(number)):
            return switch.why_disabled(physical)
        return "it left the VLAN" if has_link else "its link is down"

    def review(self, number: int) -> None:
        """Bring the datapath's port in line with the protocol, if the policy now allows it."""
        if number in self.ports:
            cause = self._held_causes[number] if number in self.held else Cause("it was reviewed")
            self.changed.setdefault(number, cause)
        elif not self._switch.policy.order_for(self.vlan_port(number)):
            self.close_dead_port(number)

    def adopt_port_state(self, number: int, port_state: PortState, binding: PortBinding) -> None:
        """The datapath was found with this port open. It closes unless something wants it so."""
        self.port_states.adopt(number, port_state, binding)
        if port_state is PortState.FORWARDING:
            self._switch.policy.adopted(self.vlan_port(number), binding)
        self.review(number)

    def port_name(self, number: int) -> str:
        """Also of a port whose link is down and whose stations a detour still reaches."""
        port = self.ports.get(number)
        return port.name if port else self._switch.physical[number].spec.name

    def collect_closings(self) -> None:
        """The first half of turning what the tree did during this input into effects."""
        self._report_root()
        for number, cause in list(self.changed.items()):
            if self._wanted_port_state(number) is not PortState.FORWARDING:
                del self.changed[number]
                self.held.pop(number, None)
                self._switch.policy.closed(self.vlan_port(number))
                self._apply(number, cause)

    def collect_openings(self, now: float) -> None:
        tree = self.tree
        for number, cause in self.changed.items():
            before = self.held.pop(number, None)
            refused = number in self.refused
            if refused:
                self._switch.policy.closed(self.vlan_port(number))
            hold = _REFUSED if refused else self._switch.policy.hold(self.vlan_port(number), now)
            if hold is not None:
                self.held[number], self._held_causes[number] = hold, cause
                cause = Cause(hold.reason)
            elif before is not None:
                cause = cause._replace(reason=f"{cause.reason}; the interlock now finds it safe")
            if hold != before and any(o and not o.is_brief for o in (hold, before)):
                self._switch.log(log_lines.interlock(self.ports[number].name, self.number, hold))
            self._apply(number, cause)
        self.changed.clear()
        ageing = self._switch.settings.ageing(self.number) or NEVER
        idle_timeout = min(ageing, tree.times.forward_delay)
        self.stations.set_periods(idle_timeout if tree.short_ageing else ageing, idle_timeout)
        self.stations.expire(now)

    def _report_root(self) -> None:
        tree, root = self.tree, (self.tree.root_id, self.tree.whole_cost)
        if root != self._reported_root and self.has_tree:
            self._reported_root = root
            self._outbox.notices.append(
                RootChanged(self.number, *root, tree.root_cause, self.instance, self._region)
            )

    def _wanted_port_state(self, number: int) -> PortState:
        """Before the policy has had its say on loops."""
        seen, policy = self.tree.ports[number], self._switch.policy
        if policy.is_frozen and (self.may_open(number) or self._may_stay_open(number)):
            order = policy.order_for(self.vlan_port(number))
            if order is not None:
                return PortState.FORWARDING if order else PortState.CLOSED
            if seen.role is Role.DESIGNATED and self.port_states.forwards(number):
                return PortState.FORWARDING
        return _PORT_STATES.get(seen.state, PortState.CLOSED)

    def _may_stay_open(self, number: int) -> bool:
        """A neighbour that changes its mode upsets PVST simulation for a moment. If that lasts,
        protection closes the port in its own time."""
        is_upset = self.tree.ports[number].inconsistency is Inconsistency.PVST
        return is_upset and self.port_states.forwards(number) and number not in self.refused

    def _apply(self, number: int, cause: Cause) -> None:
        port, forwarded = self.ports[number], self.port_states.forwards(number)
        port_state = PortState.CLOSED if number in self.held else self._wanted_port_state(number)
        self.port_states.set(number, port_state, self.binding(port))
        if not self._report_port(number, cause) and forwarded != self.port_states.forwards(number):
            self.port_states.report_steered(number, port.name, self.binding(port))

    def _report_port(self, number: int, cause: Cause) -> bool:
        """Tells whether there was anything to report."""
        port, seen, last = self.ports[number], self.tree.ports[number], self.reported.get(number)
        state = self.state(number)
        wires = tuple(member.number for member in port.members)
        is_news = last is None or (last.role, last.state, last.wires) != (seen.role, state, wires)
        if last is None or is_news or (number in self.held and last.reason != cause.reason):
            # Every port starts out designated, which needs no explaining.
            is_new_role = seen.role is not (last.role if last else Role.DESIGNATED)
            change = self.reported[number] = PortChanged(
                self.number,
                port.name,
                seen.role,
                state,
                cause.reason,
                wires,
                tagged=port.tag(self.number) is not None,
                trigger=cause.trigger,
                priority_vectors=self.tree.priority_vectors(seen) if is_new_role else None,
                frozen=self.is_frozen(number),
                instance=self.instance,
            )
            self._switch.policy.changed()
            self._announce(change, is_new_state=last is None or last.state is not state)
            return True
        return False

    def _announce(self, change: PortChanged, is_new_state: bool = True) -> None:
        self._outbox.notices.append(change)
        if is_new_state and self.instance is None:  # an MST instance logs for all its VLANs
            self._switch.log(log_lines.port_state(change.port, f"vlan {self.number}", change.state))
