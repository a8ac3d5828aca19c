"""Decides which switch of the plan a connecting datapath is, or makes up a plan for it."""

from __future__ import annotations

import logging
from typing import Collection

from ..fabric.plan import Plan, SwitchPlan
from ..wire.ethernet import BROADCAST

logger = logging.getLogger("stplab")


def plan_for(
    plan: Plan, dpid: int, bridge_name: str, attached: Collection[SwitchPlan]
) -> SwitchPlan:
    taken = {switch.name for switch in attached}
    free = [switch for switch in plan.switches if switch.name not in taken]
    matches = [switch for switch in free if switch.dpid == dpid]
    matches += [switch for switch in free if switch.dpid is None and switch.name == bridge_name]
    matches += [switch for switch in free if switch.dpid is None and switch.mac == dpid]
    if matches:
        return matches[0]
    if plan.switches:
        logger.warning("%s is not in the lab, and gets default settings", bridge_name)
    others = [*plan.switches, *attached]
    name = f"{bridge_name}-{dpid:x}" if any(s.name == bridge_name for s in others) else bridge_name
    return SwitchPlan(name, _bridge_mac(dpid, {switch.mac for switch in others}), plan.unplanned)


def _bridge_mac(dpid: int, taken: set[int]) -> int:
    """The datapath ID, with its top 16 bits folded in, as they too tell switches apart."""
    mac = dpid & BROADCAST ^ dpid >> 48 << 24
    while mac in taken:
        mac = mac + (1 << 16) & BROADCAST
    return mac
