"""A notice as plain data, as the control socket and a result give it."""

from __future__ import annotations

from typing import Any

from ...json_types import Json
from ...protocols.causes import Expired, Heard, Trigger
from ...wire.bpdu import ConfigBpdu, MstBpdu, MstiRecord, RstBpdu, TcnBpdu, format_bridge_id
from ...wire.tree_frames import TreeMessage
from ..effects import DetourChanged, Log, PortChanged, PortSteered, Recorded, RootChanged, TreeMoved
from .region_status import identity_of
from .roles_in_words import explain_role

_FLAGS = (
    "proposal",
    "agreement",
    "learning",
    "forwarding",
    "topology_change",
    "acknowledgement",
    "master",
)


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
            **_instance_and_evidence(notice.instance, notice.trigger),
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
            **({"region": identity_of(notice.region)} if notice.region else {}),
            **_instance_and_evidence(notice.instance, notice.cause.trigger),
        }
    if isinstance(notice, DetourChanged):
        return {"protects": list(notice.start), "detour": [list(hop) for hop in notice.hops]}
    return {"pinned": notice.frozen, "reason": notice.reason}


def _instance_and_evidence(instance: int | None, trigger: Trigger) -> Json:
    fields: dict[str, Any] = {} if instance is None else {"instance": instance}
    if isinstance(trigger, Heard):
        fields["bpdu"] = {"port": trigger.port, **_decode(trigger.message)}
        if isinstance(trigger.message, MstBpdu):
            fields["bpdu"].update(_mst_part(trigger.message, instance))
    elif isinstance(trigger, Expired):
        fields["timer"] = {"port": trigger.port, "name": trigger.timer}
    return fields


def _mst_part(bpdu: MstBpdu, instance: int | None) -> Json:
    """With the record of this instance, if it has one."""
    part = {
        "type": "mst",
        "region": bpdu.region.readable_name,
        "revision": bpdu.region.revision,
        "bridge_id": format_bridge_id(bpdu.sender),
        "regional_root_id": format_bridge_id(bpdu.vector.bridge),
        "internal_cost": bpdu.internal_cost,
        "remaining_hops": bpdu.remaining_hops,
    }
    for record in (record for record in bpdu.records if record.instance == instance):
        part["msti"] = {
            "role": _role(record) if record.role else "master",
            "flags": _flags(record),
            "regional_root_id": format_bridge_id(record.regional_root),
            "internal_cost": record.internal_cost,
            "remaining_hops": record.remaining_hops,
        }
    return part


def _role(message: RstBpdu | MstiRecord) -> str:
    return message.role.name.lower().replace("_", " ")


def _flags(message: object) -> list[str]:
    return [flag.replace("_", " ") for flag in _FLAGS if getattr(message, flag, False)]


def _decode(message: TreeMessage) -> Json:
    if isinstance(message, TcnBpdu):
        return {"type": "tcn"}
    if isinstance(message, RstBpdu):
        kind = {"type": "rst", "role": _role(message)}
    elif isinstance(message, ConfigBpdu):
        kind = {"type": "config"}
    else:
        kind = {"type": "rlq-response" if message.is_response else "rlq-request"}
    vector, times = message.vector, message.times
    return {
        **kind,
        "flags": _flags(message),
        "root_id": format_bridge_id(vector.root),
        "root_cost": vector.cost,
        "bridge_id": format_bridge_id(vector.bridge),
        "port_id": f"{vector.port:#06x}",
        **{f"{name}_s": round(seconds, 3) for name, seconds in times._asdict().items()},
    }
