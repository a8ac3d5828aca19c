"""The switch's log lines, in a Catalyst's format."""

from __future__ import annotations

from ..tree import State
from .effects import Log, PortChanged
from .warden import Objection

_STATE_LINES = {
    State.BLOCKING: (6, "PORTBLK"),
    State.DISCARDING: (6, "PORTBLK"),
    State.LISTENING: (5, "PORTLISTEN"),
    State.LEARNING: (6, "PORTLEARN"),
    State.FORWARDING: (6, "PORTFWD"),
}


def port_state(change: PortChanged) -> Log:
    port, vlan, state = change.port, change.vlan, change.state
    if state is State.DISABLED:
        return Log("SPANTREE", 7, "PORTDEL_SUCCESS", f"{port} deleted from vlan {vlan}")
    text = f"Port {port} state in vlan {vlan} changed to {state.value}"
    return Log("SPANTREE", *_STATE_LINES[state], text)


def uplinkfast(port: str, vlan: int) -> Log:
    text = f"Port {port} in vlan {vlan} moved to forwarding(UplinkFast)"
    return Log("SPANTREE", 5, "UFAST_PORTFWD", text)


def interlock(port: str, vlan: int, objection: Objection | None) -> Log:
    if objection is None:
        return Log(
            "INTERLOCK", 5, "RELEASED", f"Port {port} in vlan {vlan} no longer closes a loop"
        )
    return Log("INTERLOCK", 4, "HELD", f"Port {port} in vlan {vlan}: {objection.reason}")
