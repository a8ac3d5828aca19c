"""What must change in OVSDB for bridges to be ours. It only reads, and changes nothing itself."""

from __future__ import annotations

import itertools
from typing import Collection, Iterator, Mapping, NamedTuple, Sequence

from .database import Row, Tables, controllers, datapath_id, hazards, in_band_is_disabled, members
from .link_checks import ATTACHED_INTERVAL, Liveness

# As Mininet has it, so that a bridge is back within a second of its controller.
_LONGEST_BACKOFF_MS = 1000
_MTU_FOR_TWO_TAGS = 1508
# Open vSwitch's own.
_BFD_DEFAULT_MS, _CFM_DEFAULT_MS = 100, 1000


class Change(NamedTuple):
    """`commands` are those of ovs-vsctl, each as its words."""

    subject: str
    what: str
    commands: list[list[str]]


class Attachment:
    def __init__(self, tables: Tables, names: Sequence[str], targets: Sequence[str]) -> None:
        self._tables = tables
        self._targets = targets
        by_name = {row["name"]: row for row in tables["Bridge"].values()}
        self._bridges = [by_name[name] for name in names]
        self._attached_before = [row for row in by_name.values() if self._is_attached(row)]
        self._labels = (f"@c{number}" for number in itertools.count(1))

    def changes(self) -> Iterator[Change]:
        clashing = self._clashing()
        for bridge in self._bridges:
            name = bridge["name"]
            for hazard in hazards(bridge, in_band=not in_band_is_disabled(bridge)):
                yield Change(name, hazard.remedy, [["set", "bridge", name, *hazard.settings]])
            # An empty list allows Open vSwitch's default versions, of which 1.3 is one.
            if bridge["protocols"] and "OpenFlow13" not in members(bridge["protocols"]):
                command = ["add", "bridge", name, "protocols", "OpenFlow13"]
                yield Change(name, "allow OpenFlow 1.3 as well", [command])
            if name in clashing:
                yield _new_datapath_id(bridge, clashing[name])
            yield from self._controller_changes(bridge)

    def interfaces(self) -> dict[str, Row]:
        """Those of the bridges being attached that can have a cable."""
        return self._interfaces_of(self._bridges)

    def links(self, veth_peers: Mapping[str, str]) -> set[str]:
        """Both ends of each veth pair between one of these bridges and any that we control."""
        known = self._interfaces_of([*self._bridges, *self._attached_before])
        near_ends = [name for name in self.interfaces() if veth_peers.get(name) in known]
        return {*near_ends, *(veth_peers[name] for name in near_ends)}

    def protection_changes(
        self, links: Collection[str], interval: float | None = None
    ) -> Iterator[Change]:
        """With an `interval`, links that have no check yet get CFM at that."""
        usual = self._check_in_use() or Liveness("cfm", ATTACHED_INTERVAL)
        check = usual if interval is None else Liveness("cfm", interval)
        (everything,) = self._tables["Open_vSwitch"].values()
        if everything["other_config"].get("vlan-limit") not in ("0", "2"):  # 0 is no limit
            command = ["set", "Open_vSwitch", ".", "other_config:vlan-limit=2"]
            yield Change("Open vSwitch", "match two VLAN tags, on every bridge", [command])
        for row in sorted(self._tables["Interface"].values(), key=lambda row: str(row["name"])):
            if (name := row["name"]) not in links:
                continue
            if (row["mtu_request"] or row["mtu"] or 0) < _MTU_FOR_TWO_TAGS:
                command = ["set", "interface", name, f"mtu_request={_MTU_FOR_TWO_TAGS}"]
                yield Change(name, f"raise the MTU to {_MTU_FOR_TWO_TAGS}", [command])
            if row["bfd"].get("enable") == "true" or row["cfm_mpid"]:
                continue
            if check.interval:
                # An ID from its UUID differs from that of any far end, on other machines too.
                settings = check.settings(int(row["_uuid"][-12:], 16) or 1)
                what = f"run {check.protocol.upper()} every {check.interval * 1000:g} ms"
                yield Change(name, what, [["set", "interface", name, *settings]])

    def _check_in_use(self) -> Liveness | None:
        """Both ends of a link must run the same, so new links are checked as the older ones are."""
        for row in self._interfaces_of([*self._bridges, *self._attached_before]).values():
            if row["bfd"].get("enable") == "true":
                return Liveness("bfd", int(row["bfd"].get("min_tx", _BFD_DEFAULT_MS)) / 1000)
            if row["cfm_mpid"]:
                return Liveness(
                    "cfm", int(row["other_config"].get("cfm_interval", _CFM_DEFAULT_MS)) / 1000
                )
        return None

    def _interfaces_of(self, bridges: Sequence[Row]) -> dict[str, Row]:
        ports = (self._tables["Port"][uuid] for row in bridges for uuid in members(row["ports"]))
        rows = (self._tables["Interface"][u] for port in ports for u in members(port["interfaces"]))
        return {row["name"]: row for row in rows if row["type"] not in ("internal", "patch")}

    def _is_attached(self, bridge: Row) -> bool:
        """To the same machine, since a controller has more than one port."""
        hosts = {_host(row["target"]) for row in controllers(bridge, self._tables).values()}
        return any(_host(target) in hosts for target in self._targets)

    def _clashing(self) -> dict[str, Row]:
        """Each bridge that must give way, and to which. One that we do not touch keeps its ID."""
        untouched = [row for row in self._attached_before if row not in self._bridges]
        newcomers_last = sorted(self._bridges, key=lambda row: row not in self._attached_before)
        owners: dict[int | None, Row] = {}
        losers = {}
        for bridge in (*untouched, *newcomers_last):
            dpid = datapath_id(bridge)
            if dpid is not None and owners.setdefault(dpid, bridge) is not bridge:
                losers[bridge["name"]] = owners[dpid]
        return losers

    def _controller_changes(self, bridge: Row) -> Iterator[Change]:
        name, present = bridge["name"], controllers(bridge, self._tables)
        for uuid, row in present.items():
            if row["target"] not in self._targets:
                command = ["remove", "bridge", name, "controller", uuid]
                yield Change(name, f"drop the controller {row['target']}", [command])
            elif not row["max_backoff"]:
                command = ["set", "controller", uuid, f"max_backoff={_LONGEST_BACKOFF_MS}"]
                yield Change(name, f"retry {row['target']} every second", [command])
        for target in self._targets:
            if all(row["target"] != target for row in present.values()):
                label = next(self._labels)
                settings = f'target="{target}"', f"max_backoff={_LONGEST_BACKOFF_MS}"
                create = [f"--id={label}", "create", "controller", *settings]
                add = ["add", "bridge", name, "controller", label]
                yield Change(name, f"connect to {target}", [create, add])


def _new_datapath_id(bridge: Row, owner: Row) -> Change:
    """From its UUID, so that it is new on other machines too. It also serves as a MAC address."""
    name, dpid = bridge["name"], f"000002{bridge['_uuid'][-10:]}"
    return Change(
        name,
        f"change the datapath ID to {dpid}, as {owner['name']} also has {owner['datapath_id']}",
        [["set", "bridge", name, f"other-config:datapath-id={dpid}"]],
    )


def _host(target: str) -> str:
    address = target.partition(":")[2]
    return address.partition("]")[0] if address.startswith("[") else address.partition(":")[0]
