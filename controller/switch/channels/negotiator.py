"""What PAgP and LACP share: hellos, a partner that can time out, and a wait for a silent one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Hashable

from ...protocols.timers import NEVER
from ...wire.ethernet import parse_frame
from ..ports import PortSpec
from ..settings import PortSettings
from .member import Member, Membership, MemberSnapshot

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
        self._timed_out = False
        # A port that only answers asks all the same, if its partner may still count on it.
        self.seeks_partner = False
        self._terms: tuple[Hashable, bool] | None = None
        self.forget_partner()

    @property
    @abstractmethod
    def is_heard(self) -> bool:
        """Whether the partner has named this very port."""

    @property
    @abstractmethod
    def agreed(self) -> bool:
        """Whether the partner hears this port, and is ready to bundle with it."""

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
        if self._give_up_at != NEVER:
            return Membership.HIDDEN
        # The far end may still be in its bundle, and a port of its own here would close a loop.
        if self._timed_out or (self.partner is not None and not self.is_heard):
            return Membership.SUSPENDED
        if self.allows_silence or self.partner is not None:
            return Membership.STAND_ALONE
        return Membership.HIDDEN

    @property
    def negotiating(self) -> bool:
        return self._give_up_at != NEVER and self.membership is Membership.HIDDEN

    def partner_spoke(self, expires_at: float) -> None:
        self.partner_expires_at, self._timed_out = expires_at, False

    def hear_bridge(self, now: float) -> None:
        """The link works, so the partner will answer or has stopped negotiating for good."""
        if self._timed_out:
            self._timed_out, self.seeks_partner = False, True
            self._give_up_at = now + self.silent_partner_wait

    def resume(self, snapshot: MemberSnapshot, now: float) -> None:
        if snapshot.membership is None:
            self.seeks_partner = True
            return
        self._timed_out = snapshot.membership is Membership.SUSPENDED
        if snapshot.membership is not Membership.HIDDEN:
            self._give_up_at = NEVER
        if snapshot.partner_frame and self.receive(parse_frame(snapshot.partner_frame), now):
            self.last_heard = snapshot.partner_frame

    def expire_timers(self, now: float) -> None:
        if now >= self.partner_expires_at:
            self.partner_expires_at, self._timed_out = NEVER, self.partner is not None
            self.forget_partner()
        if now >= self._give_up_at:
            self._give_up_at, self.seeks_partner = NEVER, False

    def speak(self, now: float) -> bytes | None:
        terms = self.partner, self.selected
        if self.selected and self._terms not in (None, terms):
            # It stops being a port of its own before its partner hears that it will bundle.
            self._give_up_at = now + self.silent_partner_wait
        self._terms = terms
        if self.membership is Membership.BUNDLED:
            self._give_up_at, self.seeks_partner = NEVER, False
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
