"""An MST switch's region and instances as plain data."""

from __future__ import annotations

from ...protocols.mstp.port import CistPort, Neighbour
from ...protocols.mstp.trees import Cist
from ...protocols.tree import TreePort
from ...status_types import InstancePortStatus, InstanceStatus, RegionIdentity, RegionStatus
from ...wire.bpdu import format_bridge_id
from ...wire.region import CIST, Region, RegionId
from ..port_names import natural_key
from ..ports import FIRST_BUNDLE
from ..trees.instance import Instance
from ..trees.mst import MstTrees
from ..vlans.lists import format_vlans
from .roles_in_words import why_kept_closed


def region_status(trees: MstTrees, region: Region) -> RegionStatus:
    cist = trees.bridge.cist
    return {
        **identity_of(region.identifier),
        "root_id": format_bridge_id(cist.root_id),
        "external_cost": cist.root_cost,
        "instances": {
            str(n): _instance(trees, each, region) for n, each in trees.instances.items()
        },
    }


def identity_of(region: RegionId) -> RegionIdentity:
    digest = region.digest.hex().upper()
    return {"name": region.readable_name, "revision": region.revision, "digest": digest}


def boundary_kind(port: CistPort) -> str:
    """What a boundary port speaks to its neighbour. Empty for any other port."""
    if not port.is_boundary:
        return ""
    return "pvst" if port.neighbour is Neighbour.PVST else "stp" if port.speaks_legacy else "rstp"


def _instance(trees: MstTrees, instance: Instance, region: Region) -> InstanceStatus:
    cist, tree = trees.bridge.cist, trees.bridge.trees[instance.number]
    is_cist = instance.number == CIST
    ports = sorted(tree.ports.values(), key=lambda port: natural_key(port.config.name))
    return {
        "vlans": format_vlans(region.vlans[instance.number]),
        "bridge_id": format_bridge_id(tree.config.bridge_id),
        "regional_root_id": format_bridge_id(cist.regional_root if is_cist else tree.root_id),
        "internal_cost": cist.internal_cost if is_cist else tree.root_cost,
        "remaining_hops": tree.remaining_hops or 0,
        "root_port": tree.root_port.config.name if tree.root_port else None,
        "ports": {port.config.name: _port(cist, instance, port) for port in ports},
    }


def _port(cist: Cist, instance: Instance, port: TreePort) -> InstancePortStatus:
    status: InstancePortStatus = {
        "role": port.role.value,
        "state": port.state.value,
        "cost": port.config.cost,
    }
    if port.number >= FIRST_BUNDLE:
        status["members"] = [spec.name for spec in instance.ports[port.number].members]
    if boundary := boundary_kind(cist.port(port.number)):
        status["boundary"] = boundary
    if port.inconsistency:
        status["inconsistent"] = port.inconsistency.value
    if why := why_kept_closed(instance.tree, port):
        status["blocked_because"] = why
    return status
