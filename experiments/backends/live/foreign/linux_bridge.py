"""`engine: linux`: the kernel's bridge with its own 802.1D."""

from __future__ import annotations

from pathlib import Path

from .....controller.json_types import Json
from .....controller.switch.settings import DEFAULT_VLAN
from .....controller.wire.bpdu import format_bridge_id
from .....controller.wire.ethernet import format_mac
from ..daemons import run
from .bridge import ForeignBridge

_STATES = ("disabled", "listening", "learning", "forwarding", "blocking")
_TICKS_PER_SECOND = 100


class LinuxBridge(ForeignBridge):
    def start(self) -> None:
        settings, times = self.switch.settings, self.switch.settings.times(DEFAULT_VLAN)
        seconds = {
            "hello_time": times.hello,
            "max_age": times.max_age,
            "forward_delay": times.forward_delay,
            "ageing_time": settings.ageing(DEFAULT_VLAN) or 1_000_000,
        }
        options = {key: int(value * _TICKS_PER_SECOND) for key, value in seconds.items()}
        options.update(stp_state=1, priority=settings.priority(DEFAULT_VLAN), mcast_snooping=0)
        words = [str(word) for option in options.items() for word in option]
        address = format_mac(self.switch.mac)
        run("ip", "link", "add", "name", self.bridge, "address", address, "type", "bridge", *words)
        # The kernel numbers ports in the order in which they join, which keeps our tie-breaks.
        for _, interface, own in self.ports:
            run("ip", "link", "set", "dev", interface, "master", self.bridge)
            values = "cost", str(own.cost), "priority", str(own.priority // 4)
            run("ip", "link", "set", "dev", interface, "type", "bridge_slave", *values)
        run("ip", "link", "set", "dev", self.bridge, "up")

    def read(self, database: Json) -> Json:
        folder = Path("/sys/class/net", self.bridge)
        own, root = (_identifier(folder / "bridge" / name) for name in ("bridge_id", "root_id"))
        root_port = _number(folder / "bridge/root_port")
        ports = {}
        for spec, interface, _ in self.ports:
            port = folder / "brif" / interface
            state = _STATES[_number(port / "state")]
            if state == "disabled" or _number(port / "port_no") == root_port:
                role = "disabled" if state == "disabled" else "root"
            elif _identifier(port / "designated_bridge") != own:
                role = "alternate"
            else:
                is_own = _number(port / "designated_port") == _number(port / "port_id")
                role = "designated" if is_own else "backup"
            ports[spec.name] = {"role": role, "state": state, "cost": _number(port / "path_cost")}
        return {
            "bridge_id": format_bridge_id(own),
            "root_id": format_bridge_id(root),
            "root_cost": _number(folder / "bridge/root_path_cost"),
            "changing": bool(_number(folder / "bridge/topology_change")),
            "ports": ports,
        }


def _number(path: Path) -> int:
    return int(path.read_text(), 0)


def _identifier(path: Path) -> int:
    return int(path.read_text().replace(".", ""), 16)
