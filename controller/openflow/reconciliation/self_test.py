"""Finds what Open vSwitch does ahead of our tables, which no OpenFlow message tells.

Its own STP or RSTP takes any 802.3 frame for the bridges' address. In-band control has a hidden rule
for the ARP requests of the bridge's own port. So we hand the switch one frame of each kind, and
a third that nothing should take, and see which come back. None of them leaves the switch.
"""

from __future__ import annotations

import struct
from collections import Counter
from typing import Collection

from ...wire.ethernet import IEEE_BRIDGES, build_frame
from .. import messages as of

OWN_STP, IN_BAND, _CONTROL = "own-stp", "in-band", "control"

_MARK = b"stplab self-test: "
_ARP, _ARP_REQUEST = 0x0806, struct.pack("!HHBBH20x", 1, 0x0800, 6, 4, 1)
_MARK_AT = 14 + len(_ARP_REQUEST)
_NOBODY = 0x0253_5400_0000
# A flood can crowd out any one frame, so a loss is believed only when it repeats so exactly.
_COPIES_IN_DOUBT, _LOSSES_TO_BELIEVE = 4, 3


def is_self_test(data: bytes) -> bool:
    return data.startswith(_MARK, _MARK_AT)


def _arp_request(kind: str, source: int) -> bytes:
    return build_frame(IEEE_BRIDGES, source, _ARP_REQUEST + _MARK + kind.encode(), ethertype=_ARP)


def _frames(own_address: int) -> dict[str, bytes]:
    """Open vSwitch runs no tree on the bridge's own port, so what it takes there harms none."""
    no_bpdu = build_frame(
        IEEE_BRIDGES, _NOBODY, bytes(len(_ARP_REQUEST)) + _MARK + OWN_STP.encode()
    )
    return {
        OWN_STP: of.packet_out(of.CONTROLLER, no_bpdu, arrival=of.LOCAL),
        IN_BAND: of.packet_out(of.TABLE, _arp_request(IN_BAND, own_address)),
        _CONTROL: of.packet_out(of.TABLE, _arp_request(_CONTROL, _NOBODY)),
    }


class SelfTest:
    def __init__(self) -> None:
        self._sent: Counter[str] = Counter()
        self._back: Counter[str] = Counter()
        self._losses: Counter[str] = Counter()

    @property
    def suspected(self) -> Collection[str]:
        """The kinds that were lost in earlier rounds, and have not come back since."""
        return self._losses.keys()

    @property
    def believed(self) -> set[str]:
        """Those that this round has lost too. So none is believed on old evidence alone."""
        return {kind for kind in self._lost() if self._losses[kind] + 1 >= _LOSSES_TO_BELIEVE}

    @property
    def is_inconclusive(self) -> bool:
        """Whether another round would soon tell more."""
        return bool(self._lost() - self.believed)

    def came_back(self, data: bytes) -> None:
        kind = data[_MARK_AT + len(_MARK) :].decode(errors="replace")
        if kind in self._sent:
            self._back[kind] += 1
            self._losses.pop(kind, None)

    def next_round(self, own_address: int | None) -> bytes:
        """A switch without a port of its own is no Open vSwitch."""
        self._losses.update(self._lost())
        frames = {} if own_address is None else _frames(own_address)
        copies = _COPIES_IN_DOUBT if self._losses else 1
        self._sent, self._back = Counter(dict.fromkeys(frames, copies)), Counter()
        return b"".join(frames.values()) * copies

    def _lost(self) -> set[str]:
        if self._back[_CONTROL] < self._sent[_CONTROL]:
            return set()
        return {kind for kind in self._sent if not self._back[kind]}
