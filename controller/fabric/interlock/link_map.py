"""Which physical ports share a link, learned from who hears whose protocol frames.

No frame is added. A link is known until it loses its carrier, whatever becomes of the VLANs,
bundles and trees above it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Iterable

from ...switch.forwarding_policy import PortBinding, SwitchPort
from ...wire.ethernet import CISCO_PVST

# Frames that have gone unheard over this long are no longer a matter of delay.
_UNHEARD_SECONDS = 0.9
# Twice the longest hello time: a port that has not spoken for longer has nothing to say.
_RECENT = 21.0
_PVST_ADDRESS = CISCO_PVST.to_bytes(6, "big")


@dataclass(eq=False)
class Segment:
    members: dict[SwitchPort, None] = field(default_factory=dict)
    shared: bool = False
    # PVST+ BPDUs also cross a foreign bridge, which is then no link for the IEEE tree.
    carries_ieee: bool = False
    # False while it is only restored or kept: the cables may have been moved meanwhile.
    confirmed: bool = True


class LinkMap:
    def __init__(self) -> None:
        self._owners: dict[int, SwitchPort] = {}
        self._plugged: set[SwitchPort] = set()
        self._spoke_at: dict[SwitchPort, float] = {}
        self._segments: dict[SwitchPort, Segment] = {}
        # By speaker and listener, since when the one has not been heard by the other.
        self._unheard_since: dict[tuple[SwitchPort, SwitchPort], float] = {}
        # Rises whenever a link is found or lost.
        self.version = 0

    def plug(self, switch_port: SwitchPort, mac: int) -> None:
        self._owners[mac] = switch_port
        self._plugged.add(switch_port)

    def unplug(self, switch_port: SwitchPort) -> None:
        """Its link stays on the map until `forget`."""
        self._plugged.discard(switch_port)
        self._fall_silent(switch_port)
        segment = self._segments.get(switch_port)
        if segment is not None and not segment.shared:
            segment.confirmed = False

    def is_plugged(self, switch_port: SwitchPort) -> bool:
        return switch_port in self._plugged

    def forget(self, switch_port: SwitchPort) -> None:
        self._fall_silent(switch_port)
        if switch_port in self._segments:
            del self._segments.pop(switch_port).members[switch_port]
            self.version += 1

    def spoke(self, speaker: SwitchPort, mac: int, now: float) -> None:
        self._owners[mac], self._spoke_at[speaker] = speaker, now
        for listener in self.neighbours(speaker):
            self._unheard_since.setdefault((speaker, listener), now)

    def heard(self, listener: SwitchPort, frame: bytes, shared: bool, now: float) -> bool:
        """Tells whether this reveals a link, or shows that a silent one works again."""
        speaker = self.sender_of(frame)
        if speaker is None or speaker == listener or speaker not in self._plugged:
            return False
        since = self._unheard_since.pop((speaker, listener), now)
        is_news = now - since >= _UNHEARD_SECONDS
        segment = self._segments.get(speaker)
        if segment is None or listener not in segment.members:
            for switch_port in (speaker, listener):
                if switch_port in self._segments and not self._segments[switch_port].confirmed:
                    self.forget(switch_port)
            segment, is_news = self._join(speaker, listener), True
        if not segment.carries_ieee and not frame.startswith(_PVST_ADDRESS):
            segment.carries_ieee = is_news = True
            self.version += 1
        segment.shared, segment.confirmed = shared or len(segment.members) > 2, True
        return is_news

    def sender_of(self, frame: bytes) -> SwitchPort | None:
        """None if the frame is not from a port of ours."""
        return self._owners.get(int.from_bytes(frame[6:12], "big"))

    def segment_of(self, switch_port: SwitchPort) -> Segment | None:
        segment = self._segments.get(switch_port)
        return segment if segment is not None and len(segment.members) > 1 else None

    def faces_a_switch(self, switch: str, binding: PortBinding) -> bool:
        return any(self.segment_of((switch, wire)) for wire in binding.wires)

    def segments(self) -> list[Segment]:
        return [s for s in dict.fromkeys(self._segments.values()) if len(s.members) > 1]

    def switch_ports_of(self, switch: str) -> list[SwitchPort]:
        return [switch_port for switch_port in self._segments if switch_port[0] == switch]

    def neighbours(self, switch_port: SwitchPort) -> list[SwitchPort]:
        segment = self._segments.get(switch_port)
        return [other for other in segment.members if other != switch_port] if segment else []

    def reachable(self, switch_port: SwitchPort, now: float) -> list[SwitchPort]:
        """The neighbours that a frame might pass to or from, now or once a fault is mended.

        A shared segment that has fallen apart counts as its parts. Hosts may live on either,
        and closing the port of one would cut them off.
        """
        segment = self._segments.get(switch_port)
        if segment is None or not segment.shared:
            return self.neighbours(switch_port)
        speakers = [member for member in segment.members if self._speaks(member, now)]
        heard = [
            speaker for speaker in speakers if not self.has_bpdu_timeout(switch_port, speaker, now)
        ]
        return [
            other
            for other in self.neighbours(switch_port)
            if not speakers
            or any(not self.has_bpdu_timeout(other, speaker, now) for speaker in heard)
        ]

    def has_bpdu_timeout(self, listener: SwitchPort, speaker: SwitchPort, now: float) -> bool:
        since = self._unheard_since.get((speaker, listener))
        if since is None or not self._speaks(speaker, now):
            return False
        return self._spoke_at[speaker] - since >= _UNHEARD_SECONDS

    def bpdu_timeouts(self, now: float) -> list[tuple[SwitchPort, SwitchPort]]:
        """Each speaker that is no longer heard, with its listener."""
        overdue = (p for p, since in self._unheard_since.items() if now - since >= _UNHEARD_SECONDS)
        return [pair for pair in overdue if self.has_bpdu_timeout(pair[1], pair[0], now)]

    def has_lost_frames(self, switch_port: SwitchPort, now: float) -> bool:
        """Whether one end of its link has never heard what another said last."""
        pairs = (
            p
            for far in self.neighbours(switch_port)
            for p in ((switch_port, far), (far, switch_port))
        )
        return any(now - self._unheard_since.get(pair, now) >= _UNHEARD_SECONDS for pair in pairs)

    def as_data(self) -> list[dict[str, Any]]:
        return [
            {"ends": sorted(s.members), "shared": s.shared, "ieee": s.carries_ieee}
            for s in sorted(self.segments(), key=lambda segment: min(segment.members))
        ]

    def adopt(self, cables: Iterable[dict[str, Any]]) -> None:
        for cable in cables:
            first, *others = [(name, number) for name, number in cable["ends"]]
            for other in others:
                segment = self._join(first, other)
                segment.shared, segment.carries_ieee = cable["shared"], cable["ieee"]
                segment.confirmed = segment.shared

    def _speaks(self, switch_port: SwitchPort, now: float) -> bool:
        return switch_port in self._spoke_at and now - self._spoke_at[switch_port] <= _RECENT

    def _fall_silent(self, switch_port: SwitchPort) -> None:
        self._spoke_at.pop(switch_port, None)
        for other in self.neighbours(switch_port):
            self._unheard_since.pop((switch_port, other), None)
            self._unheard_since.pop((other, switch_port), None)

    def _join(self, one: SwitchPort, other: SwitchPort) -> Segment:
        segment = self._segments.setdefault(one, Segment({one: None}))
        for member in (other, *self.neighbours(other)):
            segment.members[member] = None
            self._segments[member] = segment
        self.version += 1
        return segment
