"""Compares a settled network's status with the right tree."""

from __future__ import annotations

from typing import Iterator

from ....controller.console.session import Session
from ....controller.json_types import Json
from ....controller.switch.port_names import canonical_name
from ....topologies.model import End, Event, Lab
from ...measure.faults import FaultState
from .right_tree import Passes, Port, RightTree


class Expectation:
    """Follows a scenario's commands on settings of its own, so a restart cannot lose any unseen."""

    def __init__(self, lab: Lab, faults: FaultState) -> None:
        self._lab, self._faults = lab, faults
        self._sessions = {name: Session(switch.build()) for name, switch in lab.switches.items()}
        self.settings = {name: session.settings for name, session in self._sessions.items()}

    def follow(self, event: Event) -> None:
        for line in (*event.commands, "end") if event.commands else ():
            self._sessions[event.target].load(line)

    def passes(self, status: Json) -> Passes:
        """Whether BPDU guard has fired is the switch's to say, since that depends on a race."""
        return [
            None
            if self._faults.fault_on(index) == "down"
            or any(self._is_off(e, status) for e in link.ends)
            else self._faults.passes(index)
            for index, link in enumerate(self._lab.links)
        ]

    def trees(self, status: Json) -> dict[int, RightTree]:
        """Raises `Undecided`."""
        vlans = sorted({vlan for settings in self.settings.values() for vlan in settings.vlans})
        trees = {
            vlan: RightTree(self._lab, self.settings, self.passes(status), vlan) for vlan in vlans
        }
        for vlan, tree in trees.items():
            for port, *others in tree.segments:
                # Loop guard cannot tell a bridge that has gone from one that is not heard.
                if not others and _seen(status, vlan, port).get("inconsistent") == "loop":
                    port.inconsistent = "loop"
        return trees

    def differences(self, status: Json, trees: dict[int, RightTree]) -> Iterator[str]:
        for vlan, tree in trees.items():
            for port in tree.ports:
                seen, place = _seen(status, vlan, port), f"{port.switch}:{port.name} in VLAN {vlan}"
                wanted = port.role, port.forwards, port.inconsistent
                if not seen:
                    yield f"{place} is missing"
                elif (
                    seen["role"],
                    seen["state"] == "forwarding",
                    seen.get("inconsistent"),
                ) != wanted:
                    right = f"{port.role} and {'forwarding' if port.forwards else 'closed'}"
                    why = seen.get("blocked_because", seen["reason"])
                    yield f"{place} is {seen['role']} and {seen['state']} ({why}), and should be {right}"
                elif len(seen.get("members", "1")) != len(port.cables):
                    yield f"{place} has members {seen['members']}, and should have {len(port.cables)}"
                elif port.role != "designated" and port.settings.bpdu_guard:
                    yield f"{place} hears BPDUs, and BPDU guard has not disabled it"

    def _is_off(self, end: End, status: Json) -> bool:
        if not end.port:
            return False
        own = self.settings[end.node].port(canonical_name(end.port))
        guarded = own.bpdu_guard or self.settings[end.node].bpdu_guard_default
        fired = end.port in status["switches"][end.node].get("err_disabled", ())
        return not own.enabled or (guarded and fired)


def _seen(status: Json, vlan: int, port: Port) -> Json:
    ports = status["switches"][port.switch]["vlans"].get(str(vlan), {}).get("ports", {})
    seen: Json = ports.get(port.name, {})
    return seen
