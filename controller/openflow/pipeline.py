"""One switch's flow tables: turns each effect into the messages that bring it about."""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from ..switch.effects import (
    AttachPort,
    DetachPort,
    Effect,
    ForgetPort,
    ForgetStation,
    Gate,
    LearnStation,
    ResetTables,
    SendFrame,
    SetBundle,
    SetDetourHop,
    SetFailover,
    SetGate,
    SetPortPower,
    Tagging,
)
from ..switch.ports import FIRST_BUNDLE
from ..wire import ethernet
from . import layout
from . import messages as of
from .detour_rules import failover_group, hop_rule
from .layout import COOKIE, DESTINATION, EGRESS, ENTRY, EXCEPTION, INGRESS, MISS, SOURCE

_ARRIVAL = layout.VLAN_MASK | layout.ARRIVAL_MASK
_EXIT = layout.VLAN_MASK | layout.EXIT_MASK
_SEND_UP = of.apply(of.output(of.CONTROLLER))
_COPY_UP = of.apply(of.output(of.CONTROLLER, layout.HEADER_BYTES))
_PROTOCOL_ADDRESSES = (
    ethernet.IEEE_BRIDGES,
    ethernet.SLOW_PROTOCOLS,
    ethernet.CISCO_NEIGHBOURS,
    ethernet.CISCO_PVST,
)


class Pipeline:
    def __init__(self, speed: float = 1, watch_detours: bool = False) -> None:
        self.port_macs: dict[int, int] = {}
        self._learning_rate = 0
        self._speed = speed
        self._watch_detours = watch_detours
        self._forget_tables()

    def _forget_tables(self) -> None:
        self._last_opened: dict[int, int] = {}
        self._open: defaultdict[int, dict[int, SetGate]] = defaultdict(dict)
        self._bundles: dict[int, tuple[int, ...]] = {}
        self._has_group: set[int] = set()
        self._detoured: set[int] = set()
        self._stale_floods: dict[int, None] = {}

    def start(self, warm: bool = False) -> bytes:
        """Close every port; or, if `warm`, forget only the stations."""
        gone = layout.STATION_COOKIE if warm else COOKIE
        rules = [*_fixed_rules(), (SOURCE, MISS, b"", _COPY_UP)]
        rate, self._learning_rate = self._learning_rate, 0
        self._forget_tables()
        messages = [of.delete_flows(gone, gone | layout.COOKIE_MASK)]
        messages += [of.add_flow(*rule, COOKIE) for rule in rules]
        messages += [self.add_port(port, mac) for port, mac in self.port_macs.items()]
        return b"".join(messages) + self.limit_learning(rate)

    def limit_learning(self, rate: int) -> bytes:
        if rate == self._learning_rate:
            return b""
        self._learning_rate = rate
        return _metered(
            layout.LEARNING_METER, rate, layout.LEARNING_BURST, [(SOURCE, MISS, b"", _COPY_UP)]
        )

    def add_port(self, port: int, mac: int) -> bytes:
        """So that one port's flood of BPDUs leaves room for the other ports'."""
        self.port_macs[port] = mac
        rules = [
            (INGRESS, layout.METERED, of.in_port(port) + of.eth_dst(address), _SEND_UP)
            for address in _PROTOCOL_ADDRESSES
        ]
        return _metered(
            layout.control_meter(port), layout.CONTROL_RATE, layout.CONTROL_BURST, rules
        )

    def remove_port(self, port: int) -> bytes:
        known = self.port_macs.pop(port, None) is not None
        return of.optional(of.delete_meter(layout.control_meter(port))) if known else b""

    def translate(self, effect: Effect) -> bytes:
        """The messages for one effect. Call `complete` before sending them."""
        if isinstance(effect, SetGate):
            return self._set_gate(effect)
        if isinstance(effect, ForgetPort):
            return of.delete_flows(layout.station_cookie(effect.vlan, effect.port))
        return (self.complete() if self._stale_floods else b"") + self._translate_other(effect)

    def complete(self) -> bytes:
        """Flood sets follow a run of gate changes, so that each is rewritten once."""
        vlans, self._stale_floods = self._stale_floods, {}
        return b"".join(self._flood_rules(vlan) for vlan in vlans)

    def _translate_other(self, effect: Effect) -> bytes:
        if isinstance(effect, SendFrame):
            return of.packet_out(effect.port, effect.data)
        if isinstance(effect, LearnStation):
            return self._learn(effect)
        if isinstance(effect, ForgetStation):
            return of.delete_flow(DESTINATION, ENTRY, _destination(effect.vlan, effect.mac))
        if isinstance(effect, SetFailover):
            return self._set_failover(effect)
        if isinstance(effect, SetDetourHop):
            return hop_rule(effect)
        if isinstance(effect, SetBundle):
            return self._set_bundle(effect)
        if isinstance(effect, ResetTables):
            return self.start(effect.keep_ports)
        if isinstance(effect, AttachPort):
            return self.add_port(effect.port, effect.mac)
        if isinstance(effect, DetachPort):
            return self.remove_port(effect.port)
        if isinstance(effect, SetPortPower) and effect.port in self.port_macs:
            return of.port_power(effect.port, self.port_macs[effect.port], effect.enabled)
        return b""

    def _set_gate(self, effect: SetGate) -> bytes:
        vlan, port = effect.vlan, effect.port
        forwards = effect.gate is Gate.FORWARDING
        before = self._open[vlan].pop(port, None)
        if effect.gate is not Gate.CLOSED:
            self._open[vlan][port] = effect
        messages = self._ingress_rules(effect, self._bundles.get(port, (port,)))
        exit_match = of.metadata(layout.exit_by(port) | vlan, _EXIT)
        if forwards:
            messages += _egress_rule(
                ENTRY, exit_match, self._outputs(vlan, [effect]), layout.gate_cookie(vlan, port)
            )
            self._last_opened[vlan] = port
            self._stale_floods[vlan] = None
        elif before is not None and before.gate is Gate.FORWARDING:
            messages += of.delete_flow(EGRESS, ENTRY, exit_match)
            if port in self._bundles or port in self._has_group:
                messages += of.delete_flow(EGRESS, EXCEPTION, _flood_from(vlan, port))
            self._stale_floods[vlan] = None
        return messages

    def _ingress_rules(self, gate: SetGate, members: tuple[int, ...]) -> bytes:
        marks = layout.arrival(gate.vlan, gate.port)
        marks |= layout.LEARNING_ONLY if gate.gate is Gate.LEARNING else 0
        onward = of.write_metadata(marks, of.EVERY_BIT) + of.goto(DESTINATION)
        tags = [] if gate.tagging is Tagging.TAGGED else [0, of.TAG_PRESENT]
        tags += [] if gate.tagging is Tagging.ACCESS else [of.TAG_PRESENT | gate.vlan]
        messages = b""
        for member in members:
            for tag in tags:
                fields = of.in_port(member) + of.vlan_vid(tag)
                if gate.gate is Gate.CLOSED:
                    messages += of.delete_flow(INGRESS, ENTRY, fields)
                else:
                    untag = of.apply(of.POP_TAG) if tag else b""
                    messages += of.add_flow(
                        INGRESS,
                        ENTRY,
                        fields,
                        untag + onward,
                        layout.gate_cookie(gate.vlan, gate.port),
                    )
        return messages

    def _flood_rules(self, vlan: int) -> bytes:
        match = of.metadata(layout.exit_by(layout.FLOOD) | vlan, _EXIT)
        gates = [gate for gate in self._open[vlan].values() if gate.gate is Gate.FORWARDING]
        if not gates:
            return of.delete_flow(EGRESS, ENTRY, match)
        messages = _egress_rule(
            ENTRY,
            match,
            self._outputs(vlan, gates),
            layout.gate_cookie(vlan, self._last_opened[vlan]),
        )
        # OpenFlow skips the arrival port by itself, but not the rest of its bundle or its detour.
        for bundle in (
            gate for gate in gates if gate.port in self._bundles or gate.port in self._has_group
        ):
            others = [gate for gate in gates if gate is not bundle]
            rule = _egress_rule(
                EXCEPTION, _flood_from(vlan, bundle.port), self._outputs(vlan, others)
            )
            messages = rule + messages
        return messages

    def _set_bundle(self, effect: SetBundle) -> bytes:
        port, members = effect.port, effect.members
        before = self._bundles.pop(port, ())
        hairpin = _hairpin(port)
        if not members:
            return of.delete_flow(EGRESS, EXCEPTION, hairpin) + of.delete_group(port)
        self._bundles[port] = members
        messages = b""
        if not before:
            messages += _egress_rule(EXCEPTION, hairpin, b"")
        left = tuple(member for member in before if member not in members)
        joined = tuple(member for member in members if member not in before)
        for gate in [gates[port] for gates in self._open.values() if port in gates]:
            closed = SetGate(gate.vlan, port, Gate.CLOSED, gate.tagging)
            messages += self._ingress_rules(closed, left) + self._ingress_rules(gate, joined)
        return messages + of.add_or_replace(partial(of.select_group, port, members))

    def _set_failover(self, failover: SetFailover) -> bytes:
        port, is_new = failover.port, failover.port not in self._has_group
        was_detoured = port in self._detoured
        messages = b"" if self._has_group or self._watch_detours else of.always_live_group()
        messages += failover_group(failover, self._watch_detours)
        messages += _egress_rule(EXCEPTION, _hairpin(port), b"") if is_new else b""
        self._has_group.add(port)
        (self._detoured.discard if failover.first_hop is None else self._detoured.add)(port)
        for gates in self._open.values() if was_detoured != (port in self._detoured) else ():
            messages += self._set_gate(gates[port]) if port in gates else b""
        return messages

    def _outputs(self, vlan: int, gates: list[SetGate]) -> bytes:
        def output(port: int) -> bytes:
            return (
                of.to_group(port)
                if port >= FIRST_BUNDLE or port in self._detoured
                else of.output(port)
            )

        plain = b"".join(output(gate.port) for gate in gates if gate.tagging is not Tagging.TAGGED)
        tagged = b"".join(output(gate.port) for gate in gates if gate.tagging is Tagging.TAGGED)
        return plain + (of.push_tag(vlan) + tagged if tagged else b"")

    def _learn(self, station: LearnStation) -> bytes:
        vlan, mac, port = station.vlan, station.mac, station.port
        cookie = layout.station_cookie(vlan, port)
        onward = of.write_metadata(layout.exit_by(port), layout.EXIT_MASK) + of.goto(EGRESS)
        messages = of.add_flow(DESTINATION, ENTRY, _destination(vlan, mac), onward, cookie)
        if station.moved_from is not None:
            messages += of.delete_flow(SOURCE, ENTRY, _source(vlan, station.moved_from, mac))
        if station.watch is not None:
            idle = max(1, int(station.watch / self._speed))
            messages += of.add_flow(SOURCE, ENTRY, _source(vlan, port, mac), b"", cookie, idle)
        return messages


def _metered(
    meter: int, rate: int, burst: int, rules: list[tuple[int, int, bytes, bytes]]
) -> bytes:
    """A switch without meters refuses all of this, and keeps its unmetered rules."""
    messages = [of.set_meter(meter, rate, burst, exists) for exists in (False, True)]
    messages += [of.add_flow(*rule[:3], of.metered(meter) + rule[3], COOKIE) for rule in rules]
    return b"".join(map(of.optional, messages))


def _fixed_rules() -> list[tuple[int, int, bytes, bytes]]:
    reserved = of.eth_dst(ethernet.IEEE_BRIDGES, ethernet.IEEE_RESERVED_MASK)
    learning_only = of.metadata(layout.LEARNING_ONLY, layout.LEARNING_ONLY)
    return [
        (layout.DETOUR, MISS, b"", of.goto(INGRESS)),
        (INGRESS, MISS, b"", b""),
        *[
            (INGRESS, layout.TO_CONTROLLER, of.eth_dst(address), _SEND_UP)
            for address in _PROTOCOL_ADDRESSES
        ],
        (INGRESS, layout.RESERVED, reserved, b""),
        (INGRESS, layout.RESERVED, of.eth_src(ethernet.GROUP_BIT, ethernet.GROUP_BIT), b""),
        # A second tag could carry a frame into another VLAN. Open vSwitch shows it as the
        # EtherType or, with vlan-limit above 1, as a tag that is left after the first is gone.
        (INGRESS, layout.RESERVED, of.eth_type(ethernet.TAG_TYPE), b""),
        (INGRESS, layout.RESERVED, of.eth_type(ethernet.SERVICE_TAG_TYPE), b""),
        (DESTINATION, layout.RESERVED, of.vlan_vid(of.TAG_PRESENT, of.TAG_PRESENT), b""),
        (DESTINATION, EXCEPTION, learning_only, of.goto(SOURCE)),
        (DESTINATION, MISS, b"", of.goto(EGRESS)),
        (EGRESS, MISS, b"", of.goto(SOURCE)),
    ]


def _destination(vlan: int, mac: int) -> bytes:
    return of.metadata(vlan, layout.VLAN_MASK) + of.eth_dst(mac)


def _source(vlan: int, port: int, mac: int) -> bytes:
    return of.metadata(layout.arrival(vlan, port), _ARRIVAL) + of.eth_src(mac)


def _flood_from(vlan: int, port: int) -> bytes:
    return of.metadata(layout.arrival(vlan, port), _ARRIVAL | layout.EXIT_MASK)


def _egress_rule(priority: int, fields: bytes, actions: bytes, cookie: int = COOKIE) -> bytes:
    return of.add_flow(EGRESS, priority, fields, of.apply(actions) + of.goto(SOURCE), cookie)


def _hairpin(port: int) -> bytes:
    both = layout.ARRIVAL_MASK | layout.EXIT_MASK
    return of.metadata(layout.arrival(0, port) | layout.exit_by(port), both)
