"""The state of format 1, as a state file or a recording holds it."""

from __future__ import annotations

import zlib
from collections import Counter

from ...console.running_config import running_config
from ...fabric.plan import Plan
from ...fabric.restart.snapshot import Snapshot
from ...fabric.restart.stored_settings import Data, settings_as_data
from ...switch.channels.member import Membership
from ...switch.effects import Tagging
from ...switch.ports import FIRST_BUNDLE
from ...switch.settings import DEFAULT_VLAN
from .settings import upgrade_settings


def upgrade_state(state: Snapshot, plan: Plan) -> Snapshot:
    """Whatever is in the present shape already stays as it is."""
    switches = {dpid: _switch(each, plan) for dpid, each in state.get("switches", {}).items()}
    cables = state.get("cables", _cables(state))
    return {"switches": switches, "cables": cables, "protection": state.get("protection")}


def _switch(snapshot: Snapshot, plan: Plan) -> Snapshot:
    vlan_counts = Counter(entry["port"] for entry in snapshot["trees"])
    trees = [_port(entry, vlan_counts[entry["port"]]) for entry in snapshot["trees"]]
    memberships = dict.fromkeys(snapshot["partners"], Membership.BUNDLED.value)
    memberships.update((str(entry["port"]), Membership.STAND_ALONE.value) for entry in trees)
    datapath = [
        [entry["vlan"], entry["port"], entry["attachment"]]
        for entry in trees
        if entry["forwarding"] and entry["attachment"]
    ]
    return {
        "powered_off": [],
        "memberships": memberships,
        "datapath": datapath,
        **snapshot,
        "settings": upgrade_settings(snapshot["settings"]),
        "planned": _planned(snapshot, plan),
        "trees": trees,
    }


def _port(entry: Snapshot, vlan_count: int) -> Snapshot:
    may_be_untagged = vlan_count == 1 or entry["vlan"] == DEFAULT_VLAN
    tagging = Tagging.NATIVE if may_be_untagged else Tagging.TAGGED
    binding = [[entry["port"]], tagging.value, True] if entry["port"] < FIRST_BUNDLE else None
    return {"inconsistency": None, "held_down": False, "attachment": binding, **entry}


def _planned(snapshot: Snapshot, plan: Plan) -> Data | None:
    """Of the lab's settings, only a checksum of their running config was kept."""
    stored: Data | int | None = snapshot["planned"]
    if not isinstance(stored, int):
        return stored
    named = (switch.settings for switch in plan.switches if switch.name == snapshot["name"])
    settings = next(named, plan.unplanned)
    is_same = zlib.crc32("\n".join(running_config(settings)).encode()) == stored
    return settings_as_data(settings) if is_same else None


def _cables(state: Snapshot) -> list[Snapshot]:
    """`links` had, for each VLAN, the bridge ports that were joined."""
    cables = []
    for link in state.get("links", []):
        ends = [(name, port) for name, _, port in link if port < FIRST_BUNDLE]
        if len(ends) > 1:
            cables.append({"ends": ends, "shared": len(ends) > 2, "ieee": True})
    return cables
