"""Open vSwitch's database as plain values (RFC 7047), and what they mean for a bridge."""

from __future__ import annotations

import shlex
from typing import Any, Dict, Iterator, NamedTuple

DEFAULT_CONTROLLER = "127.0.0.1:6653"

Row = Dict[str, Any]
# Rows by table and by UUID.
Tables = Dict[str, Dict[str, Row]]


class Hazard(NamedTuple):
    """A bridge's setting under which it loops or drops traffic, whatever the controller does."""

    kind: str
    cause: str
    remedy: str
    settings: tuple[str, ...]


def plain(value: Any) -> Any:
    """A set of one is written as its member, so read any set through `members`."""
    if not isinstance(value, list):
        return value
    kind, content = value
    if kind == "map":
        return {plain(key): plain(member) for key, member in content}
    return [plain(member) for member in content] if kind == "set" else content


def members(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def datapath_id(bridge: Row) -> int | None:
    """None until ovs-vswitchd has made the bridge."""
    return int(bridge["datapath_id"], 16) if bridge["datapath_id"] else None


def controllers(bridge: Row, tables: Tables) -> dict[str, Row]:
    """Those that the bridge connects to. Mininet adds one that only listens, for `dpctl`."""
    rows = {uuid: tables["Controller"][uuid] for uuid in members(bridge["controller"])}
    return {uuid: row for uuid, row in rows.items() if not row["target"].startswith("p")}


def in_band_is_disabled(bridge: Row) -> bool:
    return str(bridge["other_config"].get("disable-in-band")).lower() == "true"


def has_in_band_rules(bridge: Row, tables: Tables) -> bool:
    """Open vSwitch makes them for each controller that it reaches over IPv4."""
    return not in_band_is_disabled(bridge) and any(
        row["connection_mode"] != "out-of-band"
        and row["target"].startswith(("tcp:", "ssl:"))
        and "[" not in row["target"]
        for row in controllers(bridge, tables).values()
    )


def hazards(bridge: Row, in_band: bool) -> Iterator[Hazard]:
    if bridge["fail_mode"] != "secure":
        yield Hazard(
            "standalone",
            "falls back to a plain learning switch when it loses the controller, and then loops",
            "set fail_mode to secure",
            ("fail_mode=secure",),
        )
    if in_band:
        yield Hazard(
            "in-band",
            "has in-band control on, whose hidden rules cross blocked ports and can start a storm",
            "turn in-band control off",
            ("other-config:disable-in-band=true",),
        )
    if running := [protocol for protocol in ("stp", "rstp") if bridge[f"{protocol}_enable"]]:
        own = f"Open vSwitch's own {' and '.join(map(str.upper, running))}"
        yield Hazard(
            "own-stp",
            f"runs {own}, which takes our BPDUs and blocks ports behind our back",
            f"turn {own} off",
            tuple(f"{protocol}_enable=false" for protocol in running),
        )


def describe(bridge: Row, hazard: Hazard, tables: Tables) -> str:
    """The `attach` that it suggests leaves the bridge with the controllers that it has."""
    name, attach = shlex.quote(bridge["name"]), ["stplab", "attach", bridge["name"]]
    targets = sorted(row["target"] for row in controllers(bridge, tables).values())
    if targets != [f"tcp:{DEFAULT_CONTROLLER}"]:
        attach += [word for target in targets for word in ("--to", target)]
    return (
        f'{bridge["name"]} {hazard.cause}. Run "{shlex.join(attach)}", or {hazard.remedy}:'
        f" ovs-vsctl set bridge {name} {' '.join(hazard.settings)}"
    )
