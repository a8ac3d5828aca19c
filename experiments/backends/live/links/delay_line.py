"""A process that holds frames, or a TCP connection's bytes, for a set time.

It is run by its path and imports nothing of ours, so that it starts at once and has a small heap.
"""

from __future__ import annotations

import gc
import heapq
import itertools
import json
import os
import random
import select
import selectors
import socket
import sys
import time
from contextlib import suppress
from functools import partial
from typing import Any, Callable

_LARGEST_READ = 1 << 16
# One busy link must not keep the others' frames waiting.
_MOST_READS_AT_ONCE = 32
# An overloaded line drops, as a full queue does.
_MOST_HELD = 200_000
_PRIORITY = -10


class DelayLine:
    def __init__(self) -> None:
        self._selector = selectors.EpollSelector()
        self._held: list[tuple[float, int, Callable[[bytes], object], bytes]] = []
        self._order = itertools.count()

    def add_link(self, tap: int, wire: int, delay: float, jitter: float, loss: float) -> None:
        """What is read from `tap` is written to `wire`. Jitter is uniform, as netem's is."""
        send = partial(os.write, wire)

        def read() -> None:
            for _ in range(_MOST_READS_AT_ONCE):
                frame = os.read(tap, _LARGEST_READ)
                if random.random() >= loss and len(self._held) < _MOST_HELD:
                    self._hold(delay + random.uniform(-jitter, jitter), send, frame)

        self._selector.register(tap, selectors.EVENT_READ, read)

    def add_listener(self, descriptor: int, port: int, delay: float) -> None:
        """Each connection to it is carried on to this port of the loopback address."""
        listener = socket.socket(fileno=descriptor)

        def accept() -> None:
            near, far = listener.accept()[0], socket.socket()
            if far.connect_ex(("127.0.0.1", port)):
                near.close()
                far.close()
                return
            ends = _End(near, self._selector), _End(far, self._selector)
            for one, other in (ends, ends[::-1]):
                one.start(partial(self._hold, delay, other.write))

        self._selector.register(listener, selectors.EVENT_READ, accept)

    def run(self) -> None:
        held = self._held
        while True:
            wait = max(held[0][0] - time.monotonic(), 0) if held else None
            # epoll rounds a timeout up to milliseconds; select() on the epoll handle does not.
            if select.select([self._selector], [], [], wait)[0]:
                for key, _ in self._selector.select(0):
                    with suppress(OSError):
                        key.data()
            now = time.monotonic()
            while held and held[0][0] <= now:
                _, _, deliver, data = heapq.heappop(held)
                with suppress(OSError):  # the link has gone down meanwhile
                    deliver(data)

    def _hold(self, delay: float, deliver: Callable[[bytes], object], data: bytes) -> None:
        heapq.heappush(self._held, (time.monotonic() + delay, next(self._order), deliver, data))


class _End:
    """One side of a relayed connection. Empty data stands for its end."""

    def __init__(self, connection: socket.socket, selector: selectors.BaseSelector) -> None:
        self._socket, self._selector = connection, selector
        self._unsent = bytearray()
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

    def start(self, on_data: Callable[[bytes], None]) -> None:
        self._on_data = on_data
        self._selector.register(self._socket, selectors.EVENT_READ, self._serve)

    def write(self, data: bytes) -> None:
        if self._socket.fileno() >= 0:
            self._unsent += data
            self._flush() if data else self._close()

    def _serve(self) -> None:
        self._flush()
        try:
            data = self._socket.recv(_LARGEST_READ)
        except ConnectionError:
            data = b""
        self._on_data(data)
        if not data:
            self._close()

    def _flush(self) -> None:
        with suppress(BlockingIOError, ConnectionError):
            while self._unsent:
                del self._unsent[: self._socket.send(self._unsent)]
        events = selectors.EVENT_READ | (selectors.EVENT_WRITE if self._unsent else 0)
        self._selector.modify(self._socket, events, self._serve)

    def _close(self) -> None:
        self._selector.unregister(self._socket)
        self._socket.close()


def main(orders: dict[str, Any]) -> None:
    gc.freeze()
    with suppress(OSError):
        os.nice(_PRIORITY)
    line = DelayLine()
    for link in orders.get("links", ()):
        line.add_link(*link)
    for listener in orders.get("listeners", ()):
        line.add_listener(*listener)
    print("ready", flush=True)
    line.run()


if __name__ == "__main__":
    main(json.load(sys.stdin))
