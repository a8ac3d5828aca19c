"""LACP's modes `active`, which asks, and `passive`, which only answers. Timeouts are long."""

from __future__ import annotations

from typing import Hashable

from ...wire import lacp
from ...wire.ethernet import SLOW_PROTOCOLS, Frame
from ...wire.lacp import Lacpdu, LacpParty
from .member import Membership
from .negotiator import FAST_HELLO, SLOW_HELLO, Negotiator

_PRIORITY = 32768
_HELLOS_MISSED = 3
_BITS_THE_PARTNER_MUST_KNOW = lacp.ACTIVE | lacp.SHORT_TIMEOUT | lacp.AGGREGATION | lacp.IN_SYNC


class LacpMember(Negotiator):
    silent_partner_wait = 6.0

    _heard: Lacpdu | None

    @property
    def partner(self) -> Hashable | None:
        actor = self._heard.actor if self._heard else LacpParty()
        return actor[:3] if actor.state & lacp.AGGREGATION else None

    @property
    def is_heard(self) -> bool:
        return self._heard is not None and self._heard.partner[:5] == self._identity()[:5]

    @property
    def agreed(self) -> bool:
        in_sync = self._heard is not None and self._heard.actor.state & lacp.IN_SYNC
        return self.is_heard and bool(in_sync)

    @property
    def may_speak(self) -> bool:
        return self.mode == "active" or self._heard is not None or self.seeks_partner

    @property
    def hello(self) -> float:
        impatient = self._heard is not None and self._heard.actor.state & lacp.SHORT_TIMEOUT
        return FAST_HELLO if impatient or self.negotiating else SLOW_HELLO

    def forget_partner(self) -> None:
        self._heard, self.last_heard = None, b""

    def receive(self, frame: Frame, now: float) -> bool:
        pdu = lacp.decode_lacp(frame) if frame.destination == SLOW_PROTOCOLS else None
        if pdu is None or pdu.actor.system == self.switch_mac:
            return False
        if self.mode == "active" or pdu.actor.state & lacp.ACTIVE:
            self._heard, own = pdu, self._actor()
            self.partner_spoke(now + _HELLOS_MISSED * SLOW_HELLO)
            misread = (pdu.partner.state ^ own.state) & _BITS_THE_PARTNER_MUST_KNOW
            self.reply_owed = bool(misread) or pdu.partner[:5] != own[:5]
        return self._heard is not None

    def compose(self) -> bytes:
        partner = self._heard.actor if self._heard else LacpParty()
        return lacp.lacp_frame(self.spec.mac, Lacpdu(self._actor(), partner))

    def leaving_frame(self) -> bytes | None:
        """It calls itself an individual link. It is active in that, or a passive port would not listen."""
        if self._heard is None:
            return None
        individual = self._identity()._replace(state=lacp.ACTIVE)
        return lacp.lacp_frame(self.spec.mac, Lacpdu(individual, self._heard.actor))

    def _identity(self) -> LacpParty:
        return LacpParty(_PRIORITY, self.switch_mac, self.group, _PRIORITY, self.spec.number)

    def _actor(self) -> LacpParty:
        state = lacp.AGGREGATION
        if self.mode == "active":
            state |= lacp.ACTIVE
        if self.selected:
            state |= lacp.IN_SYNC
        if self._heard is None:
            state |= lacp.DEFAULTED
        if self.membership is Membership.BUNDLED:
            state |= lacp.COLLECTING | lacp.DISTRIBUTING
        return self._identity()._replace(state=state)
