"""A plan as plain data, for a recording and for a controller in another process."""

from __future__ import annotations

from dataclasses import astuple
from typing import Any

from ..fabric.plan import Plan, SwitchPlan
from ..fabric.restart.stored_settings import settings_as_data, settings_from
from ..switch.ports import PortSpec


def plan_as_data(plan: Plan) -> list[Any]:
    switches = [
        [s.name, s.mac, settings_as_data(s.settings), list(map(astuple, s.ports)), s.dpid]
        for s in plan.switches
    ]
    flags = plan.interlock, plan.protection, plan.has_foreign_bridges
    links = plan.flight_time, plan.control_delay, plan.expects_lost_bpdus
    return [switches, settings_as_data(plan.unplanned), *flags, *(links if any(links) else ())]


def plan_from(data: list[Any]) -> Plan:
    switches, unplanned, *flags = data
    plans = tuple(
        SwitchPlan(name, mac, settings_from(settings), tuple(PortSpec(*p) for p in ports), dpid)
        for name, mac, settings, ports, dpid in switches
    )
    return Plan(plans, settings_from(unplanned), *flags)
