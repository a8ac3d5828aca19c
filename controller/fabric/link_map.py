"""Which ports share a link, learned from who hears whose BPDUs. No frame is added or changed."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..switch.warden import Endpoint

# Two BPDUs over a second without one arriving is no longer a matter of delay.
_UNHEARD_BPDUS, _UNHEARD_SECONDS = 2, 1.0
# Twice the longest hello time: a port that has not spoken for longer has nothing to say.
_RECENT = 21.0


@dataclass
class _Unheard:
    since: float
    count: int = 0


@dataclass
class _Segment:
    members: dict[Endpoint, None] = field(default_factory=dict)
    shared: bool = False


class LinkMap:
    def __init__(self) -> None:
        self._speakers: dict[bytes, Endpoint] = {}
        self._signatures: dict[Endpoint, bytes] = {}
        self._spoke_at: dict[Endpoint, float] = {}
        self._segments: dict[Endpoint, _Segment] = {}
        self._unheard: dict[tuple[Endpoint, Endpoint], _Unheard] = {}
        # Rises whenever a link is found or lost.
        self.version = 0

    def spoke(self, speaker: Endpoint, frame: bytes, now: float) -> None:
        signature = _signature(frame)
        if self._signatures.get(speaker) != signature:
            self._speakers.pop(self._signatures.get(speaker, b""), None)
            self._signatures[speaker], self._speakers[signature] = signature, speaker
        self._spoke_at[speaker] = now
        for listener in self.neighbours(speaker):
            self._unheard.setdefault((speaker, listener), _Unheard(now)).count += 1

    def heard(self, listener: Endpoint, frame: bytes, shared: bool) -> bool:
        """Tells whether this reveals a link."""
        speaker = self._speakers.get(_signature(frame))
        if speaker is None or speaker == listener:
            return False
        self._unheard.pop((speaker, listener), None)
        segment = self._segments.get(speaker)
        is_new = segment is None or listener not in segment.members
        if segment is None or is_new:
            segment = self._join(speaker, listener)
        segment.shared = shared or len(segment.members) > 2
        return is_new

    def leave(self, endpoint: Endpoint) -> None:
        for other in self.neighbours(endpoint):
            self._unheard.pop((endpoint, other), None)
            self._unheard.pop((other, endpoint), None)
        if endpoint in self._segments:
            del self._segments.pop(endpoint).members[endpoint]
            self.version += 1
        self._spoke_at.pop(endpoint, None)
        signature = self._signatures.pop(endpoint, b"")
        if self._speakers.get(signature) == endpoint:
            del self._speakers[signature]

    def adopt(self, ends: list[Endpoint]) -> None:
        for end in ends[1:]:
            self._join(ends[0], end).shared = len(ends) > 2

    def knows(self, frame: bytes) -> bool:
        return _signature(frame) in self._speakers

    def segments(self) -> list[frozenset[Endpoint]]:
        distinct = {id(segment): segment for segment in self._segments.values()}
        return [frozenset(s.members) for s in distinct.values() if len(s.members) > 1]

    def as_data(self) -> list[list[Endpoint]]:
        return sorted(sorted(segment) for segment in self.segments())

    def is_shared(self, endpoint: Endpoint) -> bool:
        return self._segments[endpoint].shared

    def neighbours(self, endpoint: Endpoint) -> list[Endpoint]:
        segment = self._segments.get(endpoint)
        return [other for other in segment.members if other != endpoint] if segment else []

    def reachable(self, endpoint: Endpoint, now: float) -> list[Endpoint]:
        """The neighbours that a frame might reach, now or once a fault is mended.

        A shared segment that has fallen apart counts as its parts. Hosts may live on either,
        and closing the port of one would cut them off.
        """
        segment = self._segments.get(endpoint)
        if segment is None or not segment.shared:
            return self.neighbours(endpoint)
        speakers = [member for member in segment.members if self._speaks(member, now)]
        heard = [speaker for speaker in speakers if not self.is_deaf(endpoint, speaker, now)]
        return [
            other
            for other in self.neighbours(endpoint)
            if not speakers or any(not self.is_deaf(other, speaker, now) for speaker in heard)
        ]

    def is_deaf(self, listener: Endpoint, speaker: Endpoint, now: float) -> bool:
        unheard = self._unheard.get((speaker, listener))
        if unheard is None or not self._speaks(speaker, now):
            return False
        return unheard.count >= _UNHEARD_BPDUS and now - unheard.since >= _UNHEARD_SECONDS

    def _speaks(self, endpoint: Endpoint, now: float) -> bool:
        return endpoint in self._spoke_at and now - self._spoke_at[endpoint] <= _RECENT

    def _join(self, one: Endpoint, other: Endpoint) -> _Segment:
        segment = self._segments.setdefault(one, _Segment({one: None}))
        for member in (other, *self.neighbours(other)):
            segment.members[member] = None
            self._segments[member] = segment
        self.version += 1
        return segment


def _signature(frame: bytes) -> bytes:
    """The addresses and tag, which tell one port's BPDUs for one VLAN from all others."""
    return frame[:16] if frame[12:14] == b"\x81\x00" else frame[:12]
