"""What another application's rule in our tables can do, and the rule in words."""

from __future__ import annotations

from .. import decoding
from .. import messages as of
from ..decoding import Action, Rule
from ..tables import layout

_FIELDS = {
    decoding.IN_PORT: "in_port",
    decoding.METADATA: "metadata",
    decoding.ETH_DST: "eth_dst",
    decoding.ETH_SRC: "eth_src",
    decoding.ETH_TYPE: "eth_type",
    decoding.VLAN_VID: "vlan_vid",
    decoding.VLAN_PCP: "vlan_pcp",
}
_PORTS = dict(
    enumerate(("IN_PORT", "TABLE", "NORMAL", "FLOOD", "ALL", "CONTROLLER", "LOCAL"), 0xFFFF_FFF8)
)


def outranks_ours(priority: int) -> bool:
    return priority >= layout.MISS


def can_forward(rule: Rule) -> bool:
    """Whether a frame might get past a closed port by it. What we cannot read counts as such."""
    instructions = rule.instructions
    if instructions.others or any(map(_moves_the_frame, instructions.actions)):
        return True
    return instructions.goto is not None and not _hands_over_to_us(rule)


def stops_everything(rule: Rule) -> bool:
    """Table 4 comes after forwarding."""
    return not rule.match and rule.table != layout.SOURCE and not _hands_over_to_us(rule)


def _hands_over_to_us(rule: Rule) -> bool:
    return (rule.table, rule.instructions.goto) == (layout.DETOUR, layout.INGRESS)


def _moves_the_frame(action: Action) -> bool:
    if action.kind == decoding.OUTPUT:
        return action.target != of.CONTROLLER
    if action.kind == decoding.SET_FIELD:
        return action.target in (decoding.SHORT_IN_PORT, decoding.IN_PORT)
    return action.kind in (decoding.GROUP, decoding.EXTENSION)


def describe(rule: Rule) -> str:
    """Much as ovs-ofctl prints it. Fields and actions that we never use go by their numbers."""
    fields = [
        f"{_FIELDS.get(name, f'field{name & 0x7F}')}={value:#x}"
        for name, value, _ in sorted(rule.match)
    ]
    actions = list(map(_describe_action, rule.instructions.actions))
    if rule.instructions.others:
        actions.append("other instructions")
    if rule.instructions.goto is not None:
        actions.append(f"goto_table:{rule.instructions.goto}")
    place = [f"cookie={rule.cookie:#x}", f"table={rule.table}", f"priority={rule.priority}"]
    return f"{','.join(place + fields)} actions={','.join(actions) or 'drop'}"


def _describe_action(action: Action) -> str:
    if action.kind == decoding.OUTPUT:
        return _PORTS.get(action.target, f"output:{action.target}")
    if action.kind == decoding.GROUP:
        return f"group:{action.target}"
    return f"action{action.kind}"
