"""What PAgP and LACP share: hellos, a partner that can time out, and a wait for a silent one."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...timers import NEVER
from ..ports import PortSpec
from ..settings import PortSettings
from .member import Member, Membership

FAST_HELLO, SLOW_HELLO = 1.0, 30.0

_MOST_FRAMES_A_SECOND = 3


class Negotiator(Member, ABC):
    silent_partner_wait: float

    def __init__(
        self, switch: tuple[str, int], spec: PortSpec, settings: PortSettings, now: float
    ) -> None:
        super().__init__(switch, spec, settings, now)
        self.partner_expires_at = NEVER
        self.reply_owed = False
        self._give_up_at = now + self.silent_partner_wait
        self._sent_at = [-NEVER] * _MOST_FRAMES_A_SECOND
        self._last_frame = b""
        self.forget_partner()

    @property
    @abstractmethod
    def agreed(self) -> bool:
        """Whether the partner has named this very port, and is ready to bundle with it."""

    @property
    @abstractmethod
    def may_speak(self) -> bool: ...

    @property
    @abstractmethod
    def hello(self) -> float: ...

    @abstractmethod
    def forget_partner(self) -> None: ...

    @abstractmethod
    def compose(self) -> bytes: ...

    @property
    def membership(self) -> Membership:
        if self.selected and self.agreed:
            return Membership.BUNDLED
        may_stand_alone = self.allows_silence or self.partner is not None
        gave_up = self._give_up_at == NEVER and may_stand_alone
        return Membership.STAND_ALONE if gave_up else Membership.HIDDEN

    @property
    def negotiating(self) -> bool:
        return self._give_up_at != NEVER and self.membership is Membership.HIDDEN

    def expire_timers(self, now: float) -> None:
        if now >= self.partner_expires_at:
            self.partner_expires_at = NEVER
            self.forget_partner()
        if now >= self._give_up_at:
            self._give_up_at = NEVER

    def speak(self, now: float) -> bytes | None:
        if self.membership is Membership.BUNDLED:
            self._give_up_at = NEVER
        frame = self.compose() if self.may_speak else b""
        urgent = frame != self._last_frame or self.reply_owed
        sends = bool(frame) and now >= self._due(urgent)
        if sends:
            self._sent_at = [*self._sent_at[1:], now]
            self._last_frame, self.reply_owed, urgent = frame, False, False
        due = self._due(urgent) if frame else NEVER
        self.next_deadline = min(due, self.partner_expires_at, self._give_up_at)
        return frame if sends else None

    def _due(self, urgent: bool) -> float:
        return self._sent_at[0] + 1 if urgent else self._sent_at[-1] + self.hello
