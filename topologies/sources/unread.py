"""Files that people offer as a lab, which we know and do not read."""

from __future__ import annotations

import re
from pathlib import Path

from ..problems import refuse

_BY_HAND = 'write its switches and links in a lab file, and name each saved config as "config-file"'
_BY_SUFFIX = {
    (".pkt", ".pka", ".pkz"): f"a Packet Tracer file, which only that program can open: {_BY_HAND}",
    (".unl",): f"an EVE-NG lab, which stplab does not read: {_BY_HAND}",
    (
        ".virl",
    ): "a VIRL 1 lab, which stplab does not read: import it into CML and export it as YAML",
    (".gns3project", ".zip"): "an archive: unpack it, and name the lab or .gns3 file inside",
    (".pcap", ".pcapng"): f"a packet capture, which does not show a whole network: {_BY_HAND}",
    (".vsd", ".vsdx", ".drawio", ".png", ".jpg", ".pdf"): f"a drawing, not a lab: {_BY_HAND}",
}
_BY_CONTENT = {
    r"Capability [Cc]odes:|Device[ -]ID:|Device[ -]ID +Local Int": (
        f"the output of CDP or LLDP, which shows only one switch's neighbours: {_BY_HAND}"
    ),
    r"(?:\S+#)?(?:hostname|interface|spanning-tree|set spantree) [^:\n]+$": (
        'the configuration of one switch: name it as that switch\'s "config-file" in a lab file'
    ),
}


def refuse_by_name(path: Path) -> None:
    for suffixes, what in _BY_SUFFIX.items():
        if path.suffix.lower() in suffixes and path.exists():
            raise refuse(str(path), f"this is {what}")


def refuse_by_content(path: Path, text: str) -> None:
    if re.search(r"^[\"']?(?:switches|topology|nodes)\b", text, re.MULTILINE | re.IGNORECASE):
        return
    for mark, what in _BY_CONTENT.items():
        if re.search(f"^(?:{mark})", text, re.MULTILINE):
            raise refuse(str(path), f"this is {what}")
