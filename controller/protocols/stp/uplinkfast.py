"""Cisco's UplinkFast. The tree calls it when it picks a root port and when it loses one."""

from __future__ import annotations

from ..tree import Role, State, UplinkSwitched, path_through
from .procedures import Procedures, StpPort

_NEGOTIATION_ALLOWANCE = 5.0
_HOLD_DOWN, _OTHER_ROOT = "hold-down", "other root"


class UplinkFast:
    TIMERS = (_HOLD_DOWN, _OTHER_ROOT)

    def __init__(self, tree: Procedures) -> None:
        self._tree = tree
        self.held: set[StpPort] = set()
        # Ports that may not be held again until their link has been down.
        self._released: set[StpPort] = set()
        self._flap_protected_until: dict[int, float] = {}

    @property
    def _period(self) -> float:
        return 2 * self._tree.times.forward_delay + _NEGOTIATION_ALLOWANCE

    def choose_root_port(self, candidates: list[StpPort]) -> StpPort | None:
        """The best candidate, passing over new links whose far end cannot be forwarding yet."""
        tree, present = self._tree, self._tree.root_port
        chosen = candidates[0] if candidates else None
        passed_over: list[StpPort] = []
        if tree.config.uplinkfast and present is not None and present.state is State.FORWARDING:
            for index, port in enumerate(candidates):
                if port is present or not self._is_new(port):
                    chosen, passed_over = port, candidates[:index]
                    break
        for port in self.held.difference(passed_over):
            self._stop_holding(port)
        for port in passed_over:
            if port not in self.held:
                self._hold(port)
        return chosen

    def root_port_lost(self, lost: StpPort) -> None:
        tree = self._tree
        flapping = tree.now < self._flap_protected_until.pop(lost.number, tree.now)
        if tree.config.uplinkfast and lost.state is State.FORWARDING and not flapping:
            self._switch_over(lost, " and UplinkFast chose the next uplink")

    def forget(self, port: StpPort) -> None:
        self._stop_holding(port)
        self._released.discard(port)

    def timer_expired(self, timer: str, port: StpPort) -> None:
        tree, present = self._tree, self._tree.root_port
        same_root = path_through(port)[0] == tree.root_id
        if timer == _OTHER_ROOT and same_root:
            return
        tree.note_expiry(port, "hold-down", f"UplinkFast's hold-down ended on {port.config.label}")
        self._released.add(port)
        tree.reselect()
        if same_root and tree.root_port is port and present and present.state is State.BLOCKING:
            self._switch_over(present, ", the better uplink")
            self._flap_protected_until[port.number] = tree.now + self._period

    def _is_new(self, port: StpPort) -> bool:
        young = self._tree.now < port.up_at + self._period and port not in self._released
        return young and port.state is not State.FORWARDING

    def _hold(self, port: StpPort) -> None:
        tree = self._tree
        self.held.add(port)
        tree.timers.start((_HOLD_DOWN, port.number), port.up_at + self._period)
        # A link to a root that the present uplink never hears of is no second path to wait for.
        tree.timers.start((_OTHER_ROOT, port.number), tree.now + 2 * tree.times.hello)

    def _stop_holding(self, port: StpPort) -> None:
        self.held.discard(port)
        for timer in self.TIMERS:
            self._tree.timers.stop((timer, port.number))

    def _switch_over(self, old: StpPort, because: str) -> None:
        tree, new = self._tree, self._tree.root_port
        if new is None or new.state is not State.LISTENING:
            return
        tree.forward_at_once(new, Role.ROOT, because)
        tree.counters["uplinkfast_transitions"] += 1
        group = {port.number for port in tree.ports.values() if tree.leads_to_root(port)}
        tree.events.append(UplinkSwitched(old.number, new.number, frozenset(group | {old.number})))
