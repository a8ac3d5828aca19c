"""A user's Mininet `Topo` file as a lab: `mine.py`, or `mine.py:NAME,ARG,KEY=VALUE`.

The file is Python, and is run as `mn --custom` would run it.
"""

from __future__ import annotations

import contextlib
import itertools
import re
import runpy
import sys
import traceback
from collections import defaultdict
from typing import Any

from ...controller.console.suggest import unknown
from ..labfile.document import Document
from ..problems import refuse


def read_topo_file(path: str, choice: str) -> Document:
    from mininet.topo import Topo
    from mininet.util import splitArgs

    name, arguments, options = splitArgs(choice)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            defined = runpy.run_path(path, run_name="topo_file")
            builders = defined.get("topos") or {
                key: value
                for key, value in defined.items()
                if isinstance(value, type)
                and issubclass(value, Topo)
                and value.__module__ == "topo_file"
            }
            name = name or (next(iter(builders)) if len(builders) == 1 else "")
            topo = builders[name](*arguments, **options) if name in builders else None
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise refuse(path, f"running it raised {type(error).__name__}: {error}", line) from None
    if not isinstance(topo, Topo):
        raise refuse(path, f"{unknown('topology', name, builders)}; write {path}:NAME")
    document = Document({"name": name, **_describe(topo)}, path)
    _warn_of_clashes(topo, document)
    return document


def _warn_of_clashes(topo: Any, document: Document) -> None:
    """Our own labs choose datapath IDs themselves, so only the user's Mininet would show this."""
    owners: defaultdict[int | None, list[str]] = defaultdict(list)
    for name in topo.switches():
        owners[_mininet_dpid(name, topo.nodeInfo(name).get("dpid"))].append(name)
    free = (number for number in itertools.count(1) if number not in owners)
    for dpid, names in owners.items():
        if dpid is not None and len(names) > 1:
            document.warn(
                ("switches", names[-1]),
                f"{', '.join(names[:-1])} and {names[-1]} share datapath ID {dpid:x} in Mininet,"
                " which takes it from the first number in a name, and a controller cannot tell"
                f' them apart. Give each its own: addSwitch("{names[-1]}", dpid="{next(free):x}")',
            )


def _mininet_dpid(name: str, given: object) -> int | None:
    try:
        return int(str(given).replace(":", ""), 16) if given else int(re.findall(r"\d+", name)[0])
    except (ValueError, IndexError):
        return None


def _describe(topo: Any) -> dict[str, Any]:
    def given(node: str, *keys: str) -> dict[str, str]:
        return {key: str(topo.nodeInfo(node)[key]) for key in keys if topo.nodeInfo(node).get(key)}

    def end(node: str, port: int) -> str:
        return f"{node}:{port}" if topo.isSwitch(node) else node

    return {
        "switches": {name: given(name, "dpid") for name in topo.switches()},
        "hosts": {name: given(name, "ip", "mac") for name in topo.hosts()},
        "links": [
            {
                "ends": [end(link["node1"], link["port1"]), end(link["node2"], link["port2"])],
                "speed": f"{max(link['bw'], 1)}M" if link.get("bw") else None,
            }
            for _, _, link in topo.links(sort=True, withInfo=True)
        ],
    }
