"""A GNS3 project as a lab, with the startup configurations that lie beside it."""

from __future__ import annotations

import glob
import re
from pathlib import Path
from typing import Any

from ..configs.platforms import IOS, Platform
from ..labfile.document import Document, Place
from .emulated import EmulatedLab, as_list, as_mapping, platform_of

SUFFIX = ".gns3"

# Where GNS3 keeps a node's configuration, and then the names under which people export one.
_CONFIG_PATHS = (
    "project-files/*/{id}/startup-config.cfg",
    "project-files/dynamips/{id}/configs/*_startup-config.cfg",
    *(
        folder + name
        for folder in ("", "configs/")
        for name in ("{name}_*startup-config.cfg", "{name}.cfg", "{name}.txt")
    ),
)
_PORT_FORMATS = {"iou": "Ethernet{adapter}/{port}", "dynamips": "FastEthernet{adapter}/{port}"}


def is_gns3(document: Document) -> bool:
    topology = as_mapping(as_mapping(document.data).get("topology"))
    return isinstance(topology.get("nodes"), list)


def from_gns3(source: Document) -> Document:
    topology, lab = source.data["topology"], EmulatedLab(source, source.data.get("name"))
    nodes = {}
    for index, node in enumerate(map(as_mapping, topology["nodes"])):
        nodes[str(node.get("node_id"))] = node
        _add_node(lab, source, node, ("topology", "nodes", index))
    for index, link in enumerate(map(as_mapping, as_list(topology.get("links")))):
        ends = [
            (identifier, _port_name(nodes.get(identifier, {}), end))
            for end in map(as_mapping, as_list(link.get("nodes")))
            for identifier in [str(end.get("node_id"))]
        ]
        lab.link(ends, ("topology", "links", index), **_link_keys(link))
    return lab.document()


def _add_node(lab: EmulatedLab, source: Document, node: dict[str, Any], place: Place) -> None:
    identifier, name, kind = str(node.get("node_id")), node.get("name"), node.get("node_type")
    commands = _vlan_commands(node) if kind == "ethernet_switch" else []
    if commands:
        lab.add("switches", identifier, name, place, config=commands)
    elif kind in ("ethernet_switch", "ethernet_hub"):
        lab.add("hubs", identifier, name, place)
    elif platform := _platform(node):
        path = _find_config(source.folder or Path(), identifier, str(name))
        keys = {"platform": platform.name, "config-file": path}
        switch = lab.add("switches", identifier, name, place, **keys)
        if path is None:
            remedy = f"save it as configs/{switch}.cfg beside the project"
            source.warn(place, f"{switch}: no configuration was found for it: {remedy}")
    else:
        lab.add("hosts", identifier, name, place)


def _platform(node: dict[str, Any]) -> Platform | None:
    """None for anything but a switch."""
    properties, kind = as_mapping(node.get("properties")), node.get("node_type")
    image = " ".join(str(properties.get(key, "")) for key in ("path", "image", "hda_disk_image"))
    if kind == "iou":
        is_router = "l3" in image.lower() or "router" in str(node.get("symbol"))
        return platform_of(image) or (None if is_router else IOS)
    if kind == "dynamips":
        return IOS if "NM-16ESW" in properties.values() else None
    return platform_of(image)


def _vlan_commands(node: dict[str, Any]) -> list[str]:
    """For GNS3's own switch, which has VLANs and no spanning tree. None if it is a plain one."""
    commands = []
    for port in map(as_mapping, as_list(as_mapping(node.get("properties")).get("ports_mapping"))):
        name, vlan = _number(port.get("port_number")) + 1, _number(port.get("vlan")) or 1
        commands += [f"set vlan {vlan} {name}"] * (vlan != 1)
        commands += [f"set trunk {name} on"] * (port.get("type") == "dot1q")
    return ["set spantree disable all", *commands] if commands else []


def _find_config(folder: Path, identifier: str, name: str) -> str | None:
    names = {"id": identifier, "name": name}
    plain = {
        key: glob.escape(re.sub(r"[/\\\0]|^\.+$", "_", text)[:100]) for key, text in names.items()
    }
    found = (path for each in _CONFIG_PATHS for path in sorted(folder.glob(each.format(**plain))))
    return next((str(path.relative_to(folder)) for path in found), None)


def _port_name(node: dict[str, Any], end: dict[str, Any]) -> str:
    adapter, port = _number(end.get("adapter_number")), _number(end.get("port_number"))
    kind = str(node.get("node_type"))
    if kind == "ethernet_switch":
        return str(port + 1)
    if kind in _PORT_FORMATS:
        return _PORT_FORMATS[kind].format(adapter=adapter, port=port)
    for custom in map(as_mapping, as_list(node.get("custom_adapters"))):
        if _number(custom.get("adapter_number")) == adapter and custom.get("port_name"):
            return str(custom["port_name"])
    if node.get("first_port_name"):
        if adapter == 0:
            return str(node["first_port_name"])
        adapter -= 1
    size = _number(node.get("port_segment_size"))
    segment, number = divmod(adapter, size) if size else (0, adapter)
    values = {"0": number, "port0": number, "port1": number + 1}
    values.update({"1": segment, "segment0": segment, "segment1": segment + 1})
    template = str(node.get("port_name_format") or "Ethernet{0}")
    return re.sub(r"\{(\w+)\}", lambda field: str(values.get(field[1], number)), template)


def _link_keys(link: dict[str, Any]) -> dict[str, str]:
    filters = as_mapping(link.get("filters"))
    keys = {key: f"{ms}ms" for key, ms in zip(("delay", "jitter"), as_list(filters.get("delay")))}
    keys.update(("loss", f"{share}%") for share in as_list(filters.get("packet_loss")))
    return {**keys, "state": "down" if link.get("suspend") == "true" else "up"}


def _number(value: object) -> int:
    return int(str(value)) if re.fullmatch("[0-9]{1,6}", str(value)) else 0
