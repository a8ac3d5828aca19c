"""Why a port has its role. A bridge is named by its ID, which is all we know of it."""

from __future__ import annotations

from typing import Any

from ...protocols.causes import PriorityVectors
from ...protocols.tree import INCONSISTENCIES, Role, Tree, TreePort
from ...wire.bpdu import AnyVector, CistVector, format_bridge_id

# By the first field of the root path vector in which the root port wins.
_TIE_BREAKS = (
    "leads to a better root",
    "reaches the root at cost {}, against {}",
    "costs the same and leads to the lower bridge ID",
    "costs the same and leads to that bridge's lower port ID",
    "hears the same BPDU and has the lower port ID",
)
_CIST_TIE_BREAKS = (
    _TIE_BREAKS[0],
    "reaches the root at external cost {}, against {}",
    "costs the same outside the region and leads to the better regional root",
    "reaches the regional root at cost {}, against {}",
    *_TIE_BREAKS[2:],
)


def why_kept_closed(tree: Tree[Any], port: TreePort) -> str:
    """Empty for a port that forwards, or is on its way to."""
    if port.inconsistency:
        return INCONSISTENCIES[port.inconsistency]
    is_spare = port.role in (Role.ALTERNATE, Role.BACKUP)
    return explain_role(port.role, tree.priority_vectors(port)) if is_spare else ""


def explain_role(role: Role, priority_vectors: PriorityVectors) -> str:
    offer, heard = priority_vectors.offer, priority_vectors.heard
    root = format_bridge_id(offer.root)
    if role is Role.MASTER:
        return f"it is the master port: the region's way to {root}, for every instance"
    if priority_vectors.follows_cist:
        why = explain_role(role, priority_vectors._replace(follows_cist=False))
        return f"it leads out of the region, so it follows instance 0, where {why}"
    if role is Role.ROOT:
        return f"it is the root port: the best path to {root}, at {_cost(offer)}"
    if heard is None and priority_vectors.root_path is None:
        return "it is designated, as its switch takes itself for the root"
    if heard is None:
        return (
            f"it is designated: it hears no better path to {root} than its own, at {_cost(offer)}"
        )
    if role is Role.BACKUP:
        return "it is a backup port: another port of this switch already serves the same segment"
    return f"it is an alternate port: {_why_not_designated(offer, heard)}{_why_not_root(priority_vectors)}"


def _cost(offer: AnyVector) -> str:
    if not isinstance(offer, CistVector):
        return f"cost {offer.cost}"
    if offer.cost and offer.internal_cost:
        return f"external cost {offer.cost} and internal cost {offer.internal_cost}"
    return f"external cost {offer.cost}" if offer.cost else f"internal cost {offer.internal_cost}"


def _why_not_designated(offer: AnyVector, heard: AnyVector) -> str:
    if heard.root != offer.root:
        merit = "knows a better root"
    elif heard.bridge == heard.root:
        merit = "is the root"
    elif heard.cost != offer.cost:
        merit = f"is nearer the root (cost {heard.cost} against {offer.cost})"
    elif not isinstance(heard, CistVector) or not isinstance(offer, CistVector):
        merit = f"is as near the root (cost {heard.cost}) with a lower bridge ID"
    else:
        merit = _merit_in_cist(offer, heard)
    return f"{format_bridge_id(heard.bridge)} {merit} and so serves this link"


def _merit_in_cist(offer: CistVector, heard: CistVector) -> str:
    theirs, ours = heard.internal_cost, offer.internal_cost
    if heard.regional_root != offer.regional_root:
        return f"is as near the root (external cost {heard.cost}) with a lower regional root"
    if theirs != ours:
        return f"is nearer the regional root (cost {theirs} against {ours})"
    return f"is as near the regional root (cost {theirs}) with a lower bridge ID"


def _why_not_root(priority_vectors: PriorityVectors) -> str:
    own, best = priority_vectors.own_path, priority_vectors.root_path
    if own is None or best is None:
        return ""
    if own <= best:
        return "; UplinkFast holds this better uplink back until its far end forwards"
    field = next(index for index, value in enumerate(best) if value != own[index])
    words = _CIST_TIE_BREAKS if isinstance(priority_vectors.offer, CistVector) else _TIE_BREAKS
    return (
        f"; root port {priority_vectors.root_port} {words[field].format(best[field], own[field])}"
    )
