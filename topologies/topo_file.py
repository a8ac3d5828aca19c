"""A user's Mininet `Topo` file as a lab: `mine.py`, or `mine.py:NAME,ARG,KEY=VALUE`.

The file is Python, and is run as `mn --custom` would run it.
"""

from __future__ import annotations

import contextlib
import runpy
import sys
import traceback
from typing import Any

from ..controller.suggest import unknown
from .document import Document
from .problems import refuse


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
    return Document({"name": name, **_describe(topo)}, path)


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
