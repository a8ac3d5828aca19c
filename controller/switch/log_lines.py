"""The switch's log lines, in a Catalyst's format."""

from __future__ import annotations

from ..protocols.tree import Inconsistency, State
from .effects import Log, PortChanged
from .forwarding_policy import Hold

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


def interlock(port: str, vlan: int, hold: Hold | None) -> Log:
    if hold is None:
        return Log(
            "INTERLOCK", 5, "RELEASED", f"Port {port} in vlan {vlan} no longer closes a loop"
        )
    return Log("INTERLOCK", 4, "HELD", f"Port {port} in vlan {vlan}: {hold.reason}")


_INCONSISTENCIES = {
    Inconsistency.ROOT: ("ROOTGUARD_BLOCK", "ROOTGUARD_UNBLOCK", "a superior BPDU arrived"),
    Inconsistency.LOOP: ("LOOPGUARD_BLOCK", "LOOPGUARD_UNBLOCK", "its BPDUs have stopped"),
    Inconsistency.PVID: (
        "BLOCK_PVID",
        "UNBLOCK_CONSIST_PORT",
        "the native VLANs of the trunk differ",
    ),
    Inconsistency.TYPE: ("BLOCK_PORT_TYPE", "UNBLOCK_CONSIST_PORT", "an access port faces a trunk"),
}


def inconsistent(why: Inconsistency, port: str, vlan: int) -> Log:
    mnemonic, _, cause = _INCONSISTENCIES[why]
    return Log("SPANTREE", 2, mnemonic, f"Blocking port {port} in vlan {vlan}: {cause}")


def consistent_again(why: Inconsistency, port: str, vlan: int) -> Log:
    return Log("SPANTREE", 2, _INCONSISTENCIES[why][1], f"Unblocking port {port} in vlan {vlan}")


def bpdu_guard(port: str) -> Log:
    text = f"Received BPDU on port {port} with BPDU Guard enabled. Disabling port."
    return Log("SPANTREE", 2, "BLOCK_BPDUGUARD", text)


def err_recovery(port: str) -> Log:
    text = f"Attempting to recover from bpduguard err-disable state on {port}"
    return Log("PM", 4, "ERR_RECOVER", text)


def bundling(port: str, bundle: str, joined: bool) -> Log:
    if joined:
        return Log("EC", 5, "BUNDLE", f"Interface {port} joined port-channel {bundle}")
    return Log("EC", 5, "UNBUNDLE", f"Interface {port} left the port-channel {bundle}")
