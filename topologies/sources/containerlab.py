"""A containerlab file as a lab: its nodes, links and startup configurations."""

from __future__ import annotations

import re
from typing import Any

from ..configs.platforms import EOS, IOS, NXOS
from ..labfile.document import Document, Place
from ..problems import LabError
from .emulated import EmulatedLab, as_list, as_mapping, platform_of

_HOST_KINDS, _HUB_KINDS = ("linux", "host", "ext-container"), ("bridge", "ovs-bridge")
# What the container's ethN is called inside, on the kinds that have four ports in a slot.
_SLOTTED_PORTS = {"cisco_iol": "Et", "cisco_vios": "Gi", "cisco_viosl2": "Gi"}
_PORTS_A_SLOT = 4
# These are no nodes, but ways out to the machine that runs the lab.
_WAYS_OUT = ("host", "mgmt-net", "macvlan")


def is_containerlab(document: Document) -> bool:
    return isinstance(document.data, dict) and "topology" in document.data


def from_containerlab(source: Document) -> Document:
    topology = as_mapping(source.data["topology"])
    nodes, links = as_mapping(topology.get("nodes")), topology.get("links") or []
    if not nodes or not isinstance(links, list):
        raise LabError(
            [source.problem(("topology",), "a topology has nodes and a list of links: add them")]
        )
    lab = EmulatedLab(source, source.data.get("name"))
    kinds = {name: _add_node(lab, source, name) for name in nodes}
    for index, link in enumerate(links):
        place = ("topology", "links", index)
        ends = [_end(end, kinds) for end in as_list(as_mapping(link).get("endpoints"))]
        is_way_out = any(node in _WAYS_OUT and node not in nodes for node, _ in ends)
        if is_way_out or "endpoint" in as_mapping(link):
            source.warn(place, "this link leads out of the lab, and is left out")
        else:
            lab.link(ends, place)
    return lab.document()


def _add_node(lab: EmulatedLab, source: Document, name: str) -> str:
    """Returns its kind."""
    place, settings = ("topology", "nodes", name), _inherited(source.data["topology"], name)
    kind = str(settings.get("kind", (None, ()))[0])
    if kind in (*_HOST_KINDS, *_HUB_KINDS):
        lab.add("hosts" if kind in _HOST_KINDS else "hubs", name, name, place)
        return kind
    platform = IOS if kind in _SLOTTED_PORTS else platform_of(kind)
    config, config_place = settings.get("startup-config", (None, ()))
    is_embedded = isinstance(config, str) and "\n" in config
    keys = {
        "platform": platform and platform.name,
        "skip-unmodelled": settings.get("skip-unmodelled", (None, ()))[0],
    }
    if config is not None and not is_embedded:
        path = str(config).replace("__clabNodeName__", name)
        keys["config-file"] = path.replace("__clabLabName__", str(source.data.get("name")))
    switch = lab.add("switches", name, name, place, **keys)
    if is_embedded:
        lab.embed_config(switch, config, config_place)
    return kind


def _inherited(topology: dict[str, Any], name: str) -> dict[str, tuple[Any, Place]]:
    """Each of a node's settings, and where it stands: with the node, its group, its kind or all."""

    def settings_at(*keys: str) -> dict[str, tuple[Any, Place]]:
        found = topology
        for key in keys:
            found = as_mapping(found.get(key))
        return {key: (value, ("topology", *keys, key)) for key, value in found.items()}

    defaults, own = settings_at("defaults"), settings_at("nodes", name)
    group = settings_at("groups", str({**defaults, **own}.get("group", ("",))[0]))
    kind = settings_at("kinds", str({**defaults, **group, **own}.get("kind", ("",))[0]))
    return {**defaults, **kind, **group, **own}


def _end(end: Any, kinds: dict[str, str]) -> tuple[str, str]:
    text = f"{end.get('node')}:{end.get('interface')}" if isinstance(end, dict) else str(end)
    node, _, port = text.partition(":")
    numbered = re.fullmatch("eth?([0-9]{1,4}(?:_[0-9]{1,4}){0,2})", port)
    return node, _name_inside(kinds.get(node, ""), numbered[1]) or port if numbered else port


def _name_inside(kind: str, numbers: str) -> str | None:
    platform = platform_of(kind)
    if platform is EOS:
        return f"eth{numbers.replace('_', '/')}"
    if not numbers.isdecimal():
        return None
    if kind in _SLOTTED_PORTS:
        return "{}{}/{}".format(_SLOTTED_PORTS[kind], *divmod(int(numbers), _PORTS_A_SLOT))
    return f"Ethernet1/{numbers}" if platform is NXOS else f"Gi1/0/{numbers}" if platform else None
