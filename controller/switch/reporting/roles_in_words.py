"""Why a port has its role. A bridge is named by its ID, which is all we know of it."""

from __future__ import annotations

from ...protocols.causes import PriorityVectors
from ...protocols.tree import Role
from ...wire.bpdu import Vector, format_bridge_id

# By the first field of the root path vector in which the root port wins.
_TIE_BREAKS = (
    "leads to a better root",
    "reaches the root at cost {}, against {}",
    "costs the same and leads to the lower bridge ID",
    "costs the same and leads to that bridge's lower port ID",
    "hears the same BPDU and has the lower port ID",
)


def explain_role(role: Role, priority_vectors: PriorityVectors) -> str:
    offer, heard = priority_vectors.offer, priority_vectors.heard
    root = format_bridge_id(offer.root)
    if role is Role.ROOT:
        return f"it is the root port: the best path to {root}, at cost {offer.cost}"
    if heard is None and priority_vectors.root_path is None:
        return "it is designated, as its switch takes itself for the root"
    if heard is None:
        return f"it is designated: it hears no better path to {root} than its own, at cost {offer.cost}"
    if role is Role.BACKUP:
        return "it is a backup port: another port of this switch already serves the same segment"
    return f"it is an alternate port: {_why_not_designated(offer, heard)}{_why_not_root(priority_vectors)}"


def _why_not_designated(offer: Vector, heard: Vector) -> str:
    if heard.root != offer.root:
        merit = "knows a better root"
    elif heard.bridge == heard.root:
        merit = "is the root"
    elif heard.cost != offer.cost:
        merit = f"is nearer the root (cost {heard.cost} against {offer.cost})"
    else:
        merit = f"is as near the root (cost {heard.cost}) with a lower bridge ID"
    return f"{format_bridge_id(heard.bridge)} {merit} and so serves this link"


def _why_not_root(priority_vectors: PriorityVectors) -> str:
    heard, best = priority_vectors.heard, priority_vectors.root_path
    if heard is None or best is None:
        return ""
    own = (
        heard.root,
        heard.cost + priority_vectors.cost,
        heard.bridge,
        heard.port,
        priority_vectors.offer.port,
    )
    if own <= best:
        return "; UplinkFast holds this better uplink back until its far end forwards"
    field = next(index for index, value in enumerate(best) if value != own[index])
    return f"; root port {priority_vectors.root_port} {_TIE_BREAKS[field].format(best[1], own[1])}"
