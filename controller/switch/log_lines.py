"""The switch's log lines, in a Catalyst's format."""

from __future__ import annotations

from ..protocols.tree import Inconsistency, Role, State
from ..wire.ethernet import format_mac
from .effects import Log
from .forwarding_policy import Hold
from .port_names import full_name

_STATE_LINES = {
    State.BLOCKING: (6, "PORTBLK"),
    State.DISCARDING: (6, "PORTBLK"),
    State.LISTENING: (5, "PORTLISTEN"),
    State.LEARNING: (6, "PORTLEARN"),
    State.FORWARDING: (6, "PORTFWD"),
}


def port_state(port: str, tree: str, state: State) -> Log:
    """`tree` is like "vlan 5" or "MST1", here and below."""
    if state is State.DISABLED:
        return Log("SPANTREE", 7, "PORTDEL_SUCCESS", f"{port} deleted from {tree}")
    text = f"Port {port} state in {tree} changed to {state.value}"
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
    Inconsistency.PVST: (
        "PVST_PEER_BLOCK",
        "PVSTSIM_OK",
        "PVST simulation is off, and a PVST+ BPDU arrived",
    ),
}


def inconsistent(why: Inconsistency, port: str, tree: str) -> Log:
    mnemonic, _, cause = _INCONSISTENCIES[why]
    return Log("SPANTREE", 2, mnemonic, f"Blocking port {port} in {tree}: {cause}")


def consistent_again(why: Inconsistency, port: str, tree: str) -> Log:
    if why is Inconsistency.PVST:
        text = f"PVST Simulation inconsistency cleared on port {full_name(port)}."
        return Log("SPANTREE", 2, "PVSTSIM_OK", text)
    return Log("SPANTREE", 2, _INCONSISTENCIES[why][1], f"Unblocking port {port} in {tree}")


def pvst_simulation_failed(port: str, role: Role, vlan: int, root: int) -> Log:
    text = (
        f"Blocking {role.value} port {port}: Inconsistent"
        f" {'inferior' if role is Role.ROOT else 'superior'} PVST BPDU received on VLAN {vlan},"
        f" claiming root {root >> 48}:{format_mac(root, '.')}"
    )
    return Log("SPANTREE", 2, "PVSTSIM_FAIL", text)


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
