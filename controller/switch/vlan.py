"""One VLAN of a switch: its tree, its stations, and what the datapath has been told of both."""

from __future__ import annotations

from typing import Any, Mapping

from ..protocols.causes import Cause
from ..protocols.no_tree import NoTree
from ..protocols.rstp.bridge import RstpTree
from ..protocols.stp.bridge import StpTree
from ..protocols.timers import NEVER
from ..protocols.tree import (
    BridgeConfig,
    Flush,
    Inconsistency,
    LoopGuardBlocked,
    PortSnapshot,
    Role,
    State,
    TopologyChanged,
    Transmit,
    Tree,
    TreeEvent,
    UplinkSwitched,
)
from ..wire.bpdu import ConfigBpdu, bridge_id
from ..wire.tree_frames import RootLinkQuery, TreeMessage, query_frame
from . import log_lines
from .chassis import Chassis
from .effects import PortChanged, PortState, RootChanged, SendFrame, TopologyChange
from .forwarding_policy import Hold, PortBinding, VlanPort
from .port_states import PortStates
from .ports import FIRST_BUNDLE, BridgePort
from .stations.mac_table import Stations

# Under the global BPDU filter a PortFast port still sends this many, in case a bridge is there.
_BPDUS_AT_LINK_UP = 11
_PORT_STATES = {State.LEARNING: PortState.LEARNING, State.FORWARDING: PortState.FORWARDING}
_REFUSED = Hold("the switch refused its rules; it is tried again when its link next comes up")
_TREES: dict[str, type[Tree[Any]]] = {"stp": StpTree, "rstp": RstpTree, "none": NoTree}


class Vlan:
    def __init__(self, switch: Chassis, number: int, now: float) -> None:
        self._switch = switch
        self._outbox = switch.outbox
        self.number = number
        self.tree: Tree[Any] = _TREES[self._protocol()](self._bridge_config(), now)
        self.stations = Stations(number, switch.outbox)
        self.ports: dict[int, BridgePort] = {}
        self.refused: set[int] = set()
        self._reconfigured = False
        self.held: dict[int, Hold] = {}
        # Why the protocol wants each held port open, to be told when it is let go.
        self._held_causes: dict[int, Cause] = {}
        self.port_states = PortStates(switch, number, self.stations)
        self.reported: dict[int, PortChanged] = {}
        self._reported_root: tuple[int, int] | None = None

    @property
    def next_deadline(self) -> float:
        return min(self.tree.timers.next_deadline, self.stations.next_deadline)

    @property
    def has_tree(self) -> bool:
        return self.tree.protocol != NoTree.protocol

    def touch(self, now: float) -> Vlan:
        """To be called before each input."""
        self.tree.now, self.tree.trigger = now, self._switch.trigger
        self._switch.touched_vlans[self.number] = None
        return self

    def vlan_port(self, port: int) -> VlanPort:
        return VlanPort(self._switch.name, self.number, port)

    def state(self, number: int) -> State:
        """The state that a port is really in: the protocol's, unless the policy holds it."""
        closed = State.DISCARDING if self.tree.protocol == "rstp" else State.BLOCKING
        return closed if number in self.held else self.tree.ports[number].state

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

    def configure(self, now: float) -> None:
        config = self._bridge_config()
        if self.tree.protocol != self._protocol():
            self._take_events()
            self.tree = _TREES[self._protocol()](config, now)
            for port in self.ports.values():
                self.tree.add_port(port.number, port.config(self._switch.settings, self.number))
        self._reconfigured = True

    def set_port(self, port: BridgePort) -> None:
        """Add a port, or take up its new settings. Only a change of tagging restarts it."""
        known, tree = self.ports.get(port.number), self.tree
        if known is not None and known.tagging(self.number) is not port.tagging(self.number):
            self.remove_port(port.number, has_link=True)
        elif self._was_kept_with_another_tagging(port):
            self.close_dead_port(port.number)
        config = port.config(self._switch.settings, self.number)
        self.ports[port.number] = port
        self._switch.policy.joined(self.vlan_port(port.number), self.binding(port))
        self.port_states.reattach(port.number, self.binding(port))
        if port.number not in tree.ports:
            tree.add_port(port.number, config)
        self._reconfigured |= config != tree.ports[port.number].config
        if known is not None and known.members != port.members:
            tree.changed.setdefault(port.number, Cause("its members changed"))

    def remove_port(self, number: int, has_link: bool) -> None:
        del self.ports[number]
        self.refused.discard(number)
        self._switch.counters["failovers"] += self.tree.root_port is self.tree.ports[number]
        self.tree.remove_port(number, has_link)
        self._take_events()
        # A plain link that has died may stay open, for its detour.
        is_dead_link = not has_link and number < FIRST_BUNDLE
        is_kept = is_dead_link and bool(self._switch.policy.order_for(self.vlan_port(number)))
        frozen = is_kept and self.port_states.forwards(number)
        if not frozen:
            self.port_states.close(number)
        self._switch.policy.left(self.vlan_port(number), stays_open=frozen)
        self.held.pop(number, None)
        self.tree.changed.pop(number, None)
        if number in self.reported:
            last, reason = self.reported.pop(number), self._why_gone(number, has_link)
            gone = Role.DISABLED, State.DISABLED, reason, last.wires, last.tagged
            self._announce(
                PortChanged(self.number, last.port, *gone, self._switch.trigger, frozen=frozen)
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

    def resume(self, snapshots: Mapping[int, PortSnapshot]) -> None:
        self._configure_tree()
        self.tree.resume(snapshots)

    def review(self, number: int) -> None:
        """Bring the datapath's port in line with the protocol, if the policy now allows it."""
        if number in self.ports:
            cause = self._held_causes[number] if number in self.held else Cause("it was reviewed")
            self.tree.changed.setdefault(number, cause)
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
        if self._reconfigured:
            self._configure_tree()
        self._take_events()
        self._report_root()
        for number, cause in list(self.tree.changed.items()):
            if self._wanted_port_state(number) is not PortState.FORWARDING:
                del self.tree.changed[number]
                self.held.pop(number, None)
                self._switch.policy.closed(self.vlan_port(number))
                self._apply(number, cause)

    def collect_openings(self, now: float) -> None:
        tree = self.tree
        for number, cause in tree.changed.items():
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
        tree.changed.clear()
        ageing = self._switch.settings.ageing(self.number) or NEVER
        idle_timeout = min(ageing, tree.times.forward_delay)
        self.stations.set_periods(idle_timeout if tree.short_ageing else ageing, idle_timeout)
        self.stations.expire(now)

    def _configure_tree(self) -> None:
        self._reconfigured, tree, config = False, self.tree, self._bridge_config()
        ports = {
            n: port.config(self._switch.settings, self.number) for n, port in self.ports.items()
        }
        changed = {n: port for n, port in ports.items() if port != tree.ports[n].config}
        if changed or config != tree.config:
            tree.configure(config, changed)

    def _protocol(self) -> str:
        settings = self._switch.settings
        return NoTree.protocol if self.number in settings.vlans_without_tree else settings.mode

    def _bridge_config(self) -> BridgeConfig:
        settings = self._switch.settings
        return BridgeConfig(
            bridge_id(settings.priority_field(self.number), self._switch.mac),
            settings.times(self.number),
            settings.uplinkfast,
            settings.backbonefast,
            settings.hold_count,
        )

    def _report_root(self) -> None:
        tree, root = self.tree, (self.tree.root_id, self.tree.root_cost)
        if root != self._reported_root and self.has_tree:
            self._reported_root = root
            if tree.protocol == StpTree.protocol:  # it speaks only when the root has
                self._switch.await_neighbours(tree.now)
            self._outbox.notices.append(RootChanged(self.number, *root, tree.root_cause))

    def _wanted_port_state(self, number: int) -> PortState:
        """Before the policy has had its say on loops."""
        seen, policy = self.tree.ports[number], self._switch.policy
        if policy.is_frozen and self.may_open(number):
            order = policy.order_for(self.vlan_port(number))
            if order is not None:
                return PortState.FORWARDING if order else PortState.CLOSED
            if seen.role is Role.DESIGNATED and self.port_states.forwards(number):
                return PortState.FORWARDING
        return _PORT_STATES.get(seen.state, PortState.CLOSED)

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
            )
            self._switch.policy.changed()
            self._announce(change, is_new_state=last is None or last.state is not state)
            return True
        return False

    def _announce(self, change: PortChanged, is_new_state: bool = True) -> None:
        self._outbox.notices.append(change)
        if is_new_state:
            self._switch.log(log_lines.port_state(change))

    def _take_events(self) -> None:
        events, self.tree.events = self.tree.events, []
        for event in events:
            self._handle(event)

    def _handle(self, event: TreeEvent) -> None:
        if isinstance(event, Transmit):
            self._transmit(event)
        elif isinstance(event, Flush):
            self.stations.flush(event.port)
        elif isinstance(event, TopologyChanged):
            self._outbox.notices.append(TopologyChange(self.number))
        elif isinstance(event, LoopGuardBlocked):
            name = self.ports[event.port].name
            self._switch.log(log_lines.inconsistent(Inconsistency.LOOP, name, self.number))
        elif isinstance(event, UplinkSwitched) and not self._switch.policy.is_frozen:
            self.stations.move(event.old_port, event.new_port)
            local = (mac for mac, port in self.stations if port not in event.uplinks)
            self._switch.station_updates.add(self.number, local)
            self._switch.log(log_lines.uplinkfast(self.ports[event.new_port].name, self.number))

    def _is_silenced(self, port: BridgePort, message: TreeMessage) -> bool:
        """By loop guard or a BPDU filter."""
        tree, seen = self.tree, self.tree.ports[port.number]
        if seen.inconsistency is Inconsistency.LOOP and isinstance(message, ConfigBpdu):
            # An 802.1D neighbour that hears a better BPDU falls silent, and only its BPDU frees
            # this port. So there is time between two for it to age ours out and speak.
            if tree.now < seen.quiet_until:
                return True
            seen.quiet_until = tree.now + 2 * tree.times.max_age
        if port.settings.bpdu_filter is not None:
            return port.settings.bpdu_filter
        filtered = self._switch.settings.bpdu_filter_default and seen.config.portfast and seen.edge
        return filtered and seen.bpdus_sent > _BPDUS_AT_LINK_UP

    def _transmit(self, event: Transmit) -> None:
        port, message = self.ports.get(event.port), event.message
        if port is None or self._is_silenced(port, message):
            return
        wire, tag = port.members[0], port.tag(self.number)
        if isinstance(message, RootLinkQuery):
            self._outbox.frames.append(SendFrame(wire.number, query_frame(wire.mac, message, tag)))
            return
        self._switch.counters["bpdus_sent"] += 1
        self._switch.send(wire, port.bpdu_frames(wire.mac, message, self.number), self.tree.now)
