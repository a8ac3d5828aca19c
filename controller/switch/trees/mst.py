"""MST's instances. Each runs on every port, whichever VLANs that port carries."""

from __future__ import annotations

from typing import Iterable, Mapping

from ...protocols.mstp.bridge import MstBridge
from ...protocols.mstp.port import Neighbour
from ...protocols.tree import BridgeConfig, PortConfig, State
from ...wire.bpdu import Bpdu, bridge_id
from ...wire.tree_frames import ieee_frame, pvst_frame
from .. import log_lines
from ..chassis import Chassis
from ..ports import BridgePort
from ..vlans.vlan import Vlan
from .instance import Instance
from .trees import Snapshots, Trees


class MstInstance(Instance):
    def __init__(self, switch: Chassis, trees: MstTrees, number: int) -> None:
        super().__init__(switch, number, f"MST{number}", trees.bridge.trees[number])
        self._trees = trees
        self._logged: dict[int, State] = {}

    def touch(self, now: float) -> Instance:
        self._trees.touch(now)
        return self

    def bridge_config(self) -> BridgeConfig:
        return _bridge_config(self._switch, self.number)

    def port_config(self, port: BridgePort) -> PortConfig:
        return port.mst_config(self._switch.settings, self.number)

    def drop_port(self, number: int) -> None:
        self._log_state(number, State.DISABLED)
        super().drop_port(number)

    def collect(self) -> None:
        for number in filter(self.ports.__contains__, self.tree.changed):
            self._log_state(number, self.tree.ports[number].state)
        super().collect()

    def _log_state(self, number: int, state: State) -> None:
        self._switch.revision += 1
        if self._logged.get(number) is not state:
            self._logged[number] = state
            self._switch.log(log_lines.port_state(self.ports[number].name, self.label, state))

    def _frames(self, port: BridgePort, bpdu: Bpdu) -> list[bytes]:
        """Under PVST simulation the CIST's BPDU is repeated in every VLAN."""
        source, own = port.members[0].mac, port.settings
        faces_pvst = self._trees.bridge.cist.port(port.number).neighbour is Neighbour.PVST
        is_repeated = faces_pvst and own.trunk and self._switch.settings.has_pvst_simulation(own)
        vlans = filter(own.carries, self._trees.vlans) if is_repeated else ()
        return [
            *(pvst_frame(source, bpdu, v, port.tag(v)) for v in vlans),
            ieee_frame(source, bpdu),
        ]


def _bridge_config(switch: Chassis, instance: int) -> BridgeConfig:
    settings = switch.settings
    return BridgeConfig(
        bridge_id(settings.mst_priority_field(instance), switch.mac),
        settings.mst_times,
        hold_count=settings.hold_count,
        max_hops=settings.max_hops,
    )


class MstTrees(Trees):
    """As on a Catalyst, any change to the region starts them all anew."""

    def __init__(self, switch: Chassis, ports: Iterable[BridgePort], now: float) -> None:
        super().__init__(switch)
        self._region = region = switch.settings.region
        configs = {number: _bridge_config(switch, number) for number in region.vlans}
        self.bridge = MstBridge(region.identifier, configs, now)
        self.instances = {number: MstInstance(switch, self, number) for number in configs}
        self.vlans: Mapping[int, Vlan] = {}
        self.touch(now)
        for port in ports:
            self.set_port(port, now)

    @property
    def fit_settings(self) -> bool:
        return self._switch.settings.runs_mst and self._switch.settings.region == self._region

    def touch(self, now: float) -> MstBridge:
        """An input to one tree can move them all."""
        switch = self._switch
        for number, tree in self.bridge.trees.items():
            tree.now, tree.trigger = now, switch.trigger
            switch.touched_trees[number] = None
        return self.bridge

    def lead(self, vlans: Mapping[int, Vlan], now: float) -> None:
        self.vlans = vlans
        for slot, (number, instance) in enumerate(self.instances.items(), start=1):
            led, mapped = instance.vlans, self._region.vlans[number]
            instance.vlans = {n: vlan for n, vlan in vlans.items() if n in mapped}
            for vlan in (vlan for n, vlan in instance.vlans.items() if led.get(n) is not vlan):
                vlan.follow(instance.tree, number, slot)

    def set_port(self, port: BridgePort, now: float) -> None:
        instances = self.instances
        if port.number in self.touch(now).cist.ports:
            for instance in instances.values():
                instance.renew_port(port)
            return
        for instance in instances.values():
            instance.ports[port.number] = port
        self.bridge.add_port(port.number, {n: i.port_config(port) for n, i in instances.items()})

    def remove_port(self, number: int, has_link: bool, now: float) -> None:
        if number in self.bridge.cist.ports:
            for instance in self.instances.values():
                instance.drop_port(number)
            self.touch(now).remove_port(number, has_link)
            for instance in self.instances.values():
                instance.take_events()
                instance.tree.changed.pop(number, None)

    def restart_migration(self, number: int, now: float) -> None:
        self.touch(now).restart_migration(number)

    def resume(self, snapshots: Snapshots, now: float) -> None:
        self.touch(now)
        self._configure()
        self.bridge.resume(snapshots)

    def collect(self) -> None:
        if self._switch.touched_trees:
            self._configure()
            super().collect()

    def _configure(self) -> None:
        if due := [instance for instance in self.instances.values() if instance.is_reconfigured]:
            with self.bridge.one_input():
                for instance in due:
                    instance.configure_tree()
