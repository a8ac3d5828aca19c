"""Loads a configuration as people save it: what bridges is applied, and the rest is counted."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, field
from functools import lru_cache

from ...controller.console.errors import CommandError
from ...controller.console.session import Session
from ...controller.switch.switch import Switch
from ..problems import Problem
from .transcripts import config_lines


def _starts(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{'|'.join(patterns)})(?:\s|$)")


_SPANNING_TREE = r"span[a-z-]*"
_SWITCHPORT = r"sw(?:i|it|itc|itchp|itchpo|itchpor|itchport)?"
# Lines that may change a tree. One that we cannot apply is an error.
_BRIDGING = _starts(
    rf"(?:no )?(?:{_SPANNING_TREE}|{_SWITCHPORT}|channel-g[a-z]*|vlan|int[a-z]*)",
    r"switch (?:mode|access|trunk)",
    r"(?:set|clear) (?:spant[a-z]*|trunk|vlan|pvlan|port (?:lacp-)?channel|port (?:en|dis)able)",
    r"set (?:module disable|dot1q-all-tagged enable)",
    r"default int[a-z]*|rep segment|bridge-group|l2protocol-tunnel|private-vlan|vpc|source template",
    r"state suspend|port-channel (?:min-links|standalone-disable)|lacp max-bundle",
)
# Lines that look like those, and change no tree.
_HARMLESS = _starts(
    rf"(?:no )?{_SPANNING_TREE} (?:etherchannel|logging|optimize|bridge assurance|sso)",
    rf"no {_SPANNING_TREE} mst pre-standard|no vlan dot1q|no {_SWITCHPORT} (?:voice|nonegotiate|backup)",
    rf"(?:no )?{_SWITCHPORT} (?:port-security|block|protected|priority|autostate|trunk pruning)",
    r"(?:no )?vlan (?:internal|filter|group|accounting|ifdescr|access-log|database)",
    r"set spantree (?:bpdu-skewing|multicast-address|portstate|mistp-instance)",
    r"set port channel all|set vlan (?:mapping|verify-port-provisioning)|set channelprotocol",
    r"set (?:spantree port[a-z]+|vlan) 100[2-5]",  # FDDI and Token Ring
    r"(?:no )?(?:logging|mac address-table aging-time [0-9]+ routed-mac)",
)
_NOTEWORTHY = {
    _starts(rf"{_SWITCHPORT} voice vlan"): "voice VLANs are left off access ports",
    _starts(
        r"udld (?:enable|aggressive|port)|set udld enable"
    ): "UDLD is not modelled, so it ends no one-way link",
}
# Blocks whose inner lines (shutdown, speed, name) are not about a switch port.
_OTHER_BLOCKS = _starts(
    r"int[a-z]* (?:range )?(?:vl|lo|tu|nu|bvi|mgmt|ma|ser|dia|app|blue|nve)[a-z-]* ?[0-9][0-9/.,a-z -]*",
    r"int[a-z]* [a-z-]+ ?[0-9/]+\.[0-9]+",
    r"line|router|class-map|policy-map|crypto|route-map|vrf|control-plane|redundancy|call-home",
    r"ip(?:v6)? (?:access-list|dhcp pool|sla|vrf)|key chain|flow|archive|vlan (?:access-map|configuration)",
)
# CatOS saves these in forms of its own, and by default. They matter only once its mode is MST.
_CATOS_REGION = _starts("set spantree mst config")
_REGION_LINE = _starts("(?:no )?(?:name|rev[a-z]*|ins[a-z]*)")
_VTP = re.compile(r"(?:set )?vtp (mode|domain) (\S+)")
_SVI = re.compile(r"int[a-z]* vl[a-z]* ?([0-9]{1,4})")
_WAY_ON = 'Comment the line out with "!", or give the switch "skip-unmodelled: true"'


@dataclass
class SavedConfig:
    """What a saved configuration said beyond the switch's settings. Skipped text is not kept."""

    skipped: int = 0
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    vtp: dict[str, str] = field(default_factory=dict)
    routed_vlans: set[int] = field(default_factory=set)
    chose_mode: bool = False


def load_saved_config(
    switch: Switch, text: str, file: str, skip_unmodelled: bool, first_line: int = 1
) -> SavedConfig:
    saved, session, applied = SavedConfig(), Session(switch, accepts_any_port=True), 0
    noted: dict[str, Problem] = {}
    try:
        for number, line in config_lines(text):
            folded = " ".join(line.lower().split())
            place = file, number + first_line - 1
            _take_notes(saved, folded)
            for pattern, note in _NOTEWORTHY.items():
                if pattern.match(folded):
                    noted.setdefault(note, Problem(*place, f"{switch.name}: {note}"))
            try:
                is_applied = _apply(session, line, folded)
            except CommandError as error:
                is_applied = False
                if skip_unmodelled:
                    saved.warnings.append(Problem(*place, f"{switch.name}: skipped: {error}"))
                else:
                    saved.errors.append(Problem(*place, f"{switch.name}: {error}. {_WAY_ON}"))
            applied += is_applied
            saved.skipped += not is_applied
    except ValueError as error:
        saved.errors.append(Problem(file, None, str(error)))
    session.leave_submode()
    session.commit_region()
    saved.chose_mode = session.chose_mode
    saved.warnings += noted.values()
    if not applied and not saved.errors:
        saved.warnings.append(
            Problem(file, None, f"{switch.name}: no line of it is about bridging")
        )
    return saved


def _apply(session: Session, line: str, folded: str) -> bool:
    if _OTHER_BLOCKS.match(folded):
        session.leave_submode()
        return False
    if _HARMLESS.match(folded) or any(pattern.match(folded) for pattern in _NOTEWORTHY):
        return False
    try:
        session.load(line)
    except CommandError as error:
        suspends_vlan = bool(session.selected_vlans) and folded == "shutdown"
        if _CATOS_REGION.match(folded) and not session.settings.runs_mst:
            return False
        edits_region = session.in_region_mode and _REGION_LINE.match(folded)
        if not (
            _BRIDGING.match(folded)
            or suspends_vlan
            or edits_region
            or _is_misspelt(folded.split()[0])
        ):
            return False
        if folded.startswith("int"):
            session.leave_submode()
        if error.unrecognised:
            raise CommandError(
                f"this line may change the tree, and is not modelled: {error}"
            ) from None
        raise
    return True


def _take_notes(saved: SavedConfig, folded: str) -> None:
    if vtp := _VTP.match(folded):
        saved.vtp[vtp[1]] = vtp[2]
    elif (svi := _SVI.fullmatch(folded)) and 0 < int(svi[1]) < 4095:
        saved.routed_vlans.add(int(svi[1]))


@lru_cache(maxsize=4096)
def _is_misspelt(word: str) -> bool:
    keywords = ("spanning-tree", "switchport", "channel-group")
    return 9 <= len(word) <= 15 and bool(difflib.get_close_matches(word, keywords, cutoff=0.87))
