"""PAgP's modes `desirable`, which asks, and `auto`, which only answers."""

from __future__ import annotations

from typing import Hashable

from ...wire.ethernet import CISCO_NEIGHBOURS, Frame
from ...wire.pagp import PagpInfo, PagpParty, decode_pagp, pagp_frame
from ..ports import FIRST_BUNDLE, port_id_number
from .member import Membership
from .negotiator import FAST_HELLO, SLOW_HELLO, Negotiator

_LEARNS_ON_ANY_PORT, _PORT_PRIORITY = 2, 128
_HELLOS_MISSED = 3.5


class PagpMember(Negotiator):
    silent_partner_wait = 18.0

    _heard: PagpInfo | None

    @property
    def partner(self) -> Hashable | None:
        far = self._heard.local if self._heard else PagpParty()
        return (far.device, far.group_capability) if far.group_capability else None

    @property
    def agreed(self) -> bool:
        return self.is_heard

    @property
    def is_heard(self) -> bool:
        named = self._heard.partner if self._heard else PagpParty()
        return (named.device, named.port) == (self.switch_mac, self.spec.number)

    @property
    def may_speak(self) -> bool:
        return self.mode == "desirable" or self._heard is not None or self.seeks_partner

    @property
    def hello(self) -> float:
        return FAST_HELLO if self.negotiating else SLOW_HELLO

    def forget_partner(self) -> None:
        self._heard, self.last_heard = None, b""

    def receive(self, frame: Frame, now: float) -> bool:
        info = decode_pagp(frame) if frame.destination == CISCO_NEIGHBOURS else None
        if info is None or info.local.device == self.switch_mac:
            return False
        if not (info.auto and self.mode == "auto"):
            self._heard = info
            self.partner_spoke(now + _HELLOS_MISSED * SLOW_HELLO)
            self.reply_owed = not self.agreed
        return self._heard is not None

    def leaving_frame(self) -> bytes | None:
        """It offers no group, and names no partner."""
        if self._heard is None:
            return None
        local = PagpParty(self.switch_mac, _LEARNS_ON_ANY_PORT, _PORT_PRIORITY, self.spec.number)
        info = PagpInfo(
            local, PagpParty(), False, device_name=self.switch_name, port_name=self.spec.name
        )
        return pagp_frame(self.spec.mac, info)

    def compose(self) -> bytes:
        bundled = self.membership is Membership.BUNDLED
        local = PagpParty(
            device=self.switch_mac,
            learn_capability=_LEARNS_ON_ANY_PORT,
            priority=_PORT_PRIORITY,
            port=self.spec.number,
            group_capability=self.group << 16 | 1,
            group_port=port_id_number(FIRST_BUNDLE + self.group) if bundled else 0,
        )
        partner = self._heard.local if self._heard else PagpParty()
        auto, names = self.mode == "auto", (self.switch_name, self.spec.name)
        return pagp_frame(self.spec.mac, PagpInfo(local, partner, auto, bundled, bundled, *names))
