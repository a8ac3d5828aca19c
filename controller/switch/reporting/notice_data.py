"""A notice as plain data, as the control socket and a result give it."""

from __future__ import annotations

from ...json_types import Json
from ...protocols.causes import Expired, Heard, Trigger
from ...wire.bpdu import ConfigBpdu, RstBpdu, TcnBpdu, format_bridge_id
from ...wire.tree_frames import TreeMessage
from ..effects import DetourChanged, Log, PortChanged, PortSteered, Recorded, RootChanged, TreeMoved
from .roles_in_words import explain_role

_FLAGS = ("proposal", "agreement", "learning", "forwarding", "topology_change", "acknowledgement")


def notice_json(time: float, switch: str, notice: Recorded) -> Json:
    return {"time": time, "switch": switch, **_fields(notice)}


def _fields(notice: Recorded) -> Json:
    if isinstance(notice, Log):
        return {"log": str(notice)}
    if isinstance(notice, PortChanged):
        return {
            "vlan": notice.vlan,
            "port": notice.port,
            "role": notice.role.value,
            "state": notice.state.value,
            "reason": notice.reason,
            **(
                {"why": explain_role(notice.role, notice.priority_vectors)}
                if notice.priority_vectors
                else {}
            ),
            **_evidence(notice.trigger),
            "wires": list(notice.wires),
            "tagged": notice.tagged,
            "frozen": notice.frozen,
        }
    if isinstance(notice, PortSteered):
        return {**vars(notice), "wires": list(notice.wires)}
    if isinstance(notice, TreeMoved):
        return {"step": notice.step.value, "reason": notice.reason}
    if isinstance(notice, RootChanged):
        return {
            "vlan": notice.vlan,
            "root_id": format_bridge_id(notice.root_id),
            "root_cost": notice.root_cost,
            "reason": notice.cause.reason,
            **_evidence(notice.cause.trigger),
        }
    if isinstance(notice, DetourChanged):
        return {"protects": list(notice.start), "detour": [list(hop) for hop in notice.hops]}
    return {"pinned": notice.frozen, "reason": notice.reason}


def _evidence(trigger: Trigger) -> Json:
    if isinstance(trigger, Heard):
        return {"bpdu": {"port": trigger.port, **_decode(trigger.message)}}
    if isinstance(trigger, Expired):
        return {"timer": {"port": trigger.port, "name": trigger.timer}}
    return {}


def _decode(message: TreeMessage) -> Json:
    if isinstance(message, TcnBpdu):
        return {"type": "tcn"}
    if isinstance(message, RstBpdu):
        kind = {"type": "rst", "role": message.role.name.lower().replace("_", " ")}
    elif isinstance(message, ConfigBpdu):
        kind = {"type": "config"}
    else:
        kind = {"type": "rlq-response" if message.is_response else "rlq-request"}
    vector, times = message.vector, message.times
    return {
        **kind,
        "flags": [flag.replace("_", " ") for flag in _FLAGS if getattr(message, flag, False)],
        "root_id": format_bridge_id(vector.root),
        "root_cost": vector.cost,
        "bridge_id": format_bridge_id(vector.bridge),
        "port_id": f"{vector.port:#06x}",
        **{f"{name}_s": round(seconds, 3) for name, seconds in times._asdict().items()},
    }
