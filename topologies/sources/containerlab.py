"""A containerlab file as a lab: its nodes, links and startup configurations."""

from __future__ import annotations

import re
from typing import Any

from ..labfile.document import Document
from ..problems import LabError

_HOST_KINDS, _HUB_KINDS = ("linux", "host", "ext-container"), ("bridge", "ovs-bridge")
# What the container's ethN is called inside, where that is not simply EthernetN.
_SLOTTED_PORTS = {"cisco_iol": "Et", "cisco_vios": "Gi", "cisco_viosl2": "Gi"}
_PORTS_A_SLOT = 4


def is_containerlab(document: Document) -> bool:
    return isinstance(document.data, dict) and "topology" in document.data


def from_containerlab(source: Document) -> Document:
    topology = _mapping(source.data["topology"])
    nodes, links = _mapping(topology.get("nodes")), topology.get("links") or []
    if not nodes or not isinstance(links, list):
        raise LabError(
            [source.problem(("topology",), "a topology has nodes and a list of links: add them")]
        )
    data: dict[str, Any] = {
        "name": source.data.get("name"),
        "switches": {},
        "hosts": {},
        "hubs": {},
    }
    lab, kinds = Document(data, source.file, source.folder, problems=source.problems), {}
    for name, given in nodes.items():
        node = {**_mapping(topology.get("defaults")), **_mapping(given)}
        kind = kinds[name] = str(node.get("kind"))
        node = {**node, **_mapping(_mapping(topology.get("kinds")).get(kind)), **_mapping(given)}
        section = "hosts" if kind in _HOST_KINDS else "hubs" if kind in _HUB_KINDS else "switches"
        place = ("topology", "nodes", name)
        data[section][name], lab.lines[section, name] = {}, source.line(place) or 1
        config = node.get("startup-config") if section == "switches" else None
        if isinstance(config, str) and "\n" in config:
            lab.embedded_configs[name] = config, source.blocks.get((*place, "startup-config"), 1)
        elif config is not None:
            data[section][name]["config-file"] = str(config).replace("__clabNodeName__", name)
    data["links"] = []
    for index, link in enumerate(links):
        lab.lines["links", index] = source.line(("topology", "links", index)) or 1
        ends = _mapping(link).get("endpoints")
        data["links"].append([_end(end, kinds) for end in ends] if isinstance(ends, list) else [])
    return lab


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _end(end: Any, kinds: dict[str, str]) -> str:
    text = f"{end.get('node')}:{end.get('interface')}" if isinstance(end, dict) else str(end)
    node, _, port = text.partition(":")
    kind, numbered = kinds.get(node, ""), re.fullmatch("eth([0-9]{1,4})", port)
    if kind in (*_HOST_KINDS, *_HUB_KINDS):
        return node
    if numbered and kind in _SLOTTED_PORTS:
        return "{}:{}{}/{}".format(
            node, _SLOTTED_PORTS[kind], *divmod(int(numbered[1]), _PORTS_A_SLOT)
        )
    return f"{node}:Gi1/0/{numbered[1]}" if numbered and kind == "cisco_cat9kv" else text
