"""A port's part in a channel group. This one is mode `on`, which negotiates nothing."""

from __future__ import annotations

from enum import Enum
from typing import Hashable, NamedTuple

from ...protocols.timers import NEVER
from ...wire.ethernet import Frame
from ..ports import PortSpec
from ..settings import PortSettings


class Membership(Enum):
    HIDDEN = "hidden"
    STAND_ALONE = "stand-alone"
    BUNDLED = "bundled"
    SUSPENDED = "suspended"


class MemberSnapshot(NamedTuple):
    """With no `membership`, it is known only that there was a partner."""

    partner_frame: bytes = b""
    membership: Membership | None = None


class Member:
    def __init__(
        self, switch: tuple[str, int], spec: PortSpec, settings: PortSettings, now: float
    ) -> None:
        self.switch_name, self.switch_mac = switch
        self.spec = spec
        self.group = settings.channel_group or 0
        self.mode = settings.channel_mode
        self.allows_silence = settings.channel_silent
        # Whether its partner and settings are those of the rest of the group.
        self.selected = False
        self.next_deadline = NEVER
        self.last_heard = b""

    @property
    def partner(self) -> Hashable | None:
        """What the far ends of one bundle have in common; None while there is no far end."""
        return "anyone"

    @property
    def membership(self) -> Membership:
        return Membership.BUNDLED if self.selected else Membership.STAND_ALONE

    @property
    def negotiating(self) -> bool:
        return False

    def receive(self, frame: Frame, now: float) -> bool:
        """Tells whether the frame was its partner's."""
        return False

    def hear_bridge(self, now: float) -> None:
        """A BPDU has arrived while the port is in no tree."""

    def resume(self, snapshot: MemberSnapshot, now: float) -> None:
        """Take up where a former controller left off."""

    def leaving_frame(self) -> bytes | None:
        """The frame that tells the partner that this port has left the group."""
        return None

    def expire_timers(self, now: float) -> None:
        pass

    def speak(self, now: float) -> bytes | None:
        """The frame that is due, if one is. Called after every input."""
        return None
