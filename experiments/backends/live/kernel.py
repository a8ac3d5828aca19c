"""The few system calls that Python's standard library lacks before 3.12."""

from __future__ import annotations

import ctypes
import fcntl
import os
import signal
import socket
import struct
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

# Everything that a lab writes goes to a file system of its own, mounted here in its namespace.
# The folder exists on every distribution, and holds nothing that a lab needs.
SCRATCH = Path("/run/lock")

_NEW_MOUNTS, _NEW_PIDS, _NEW_NETWORK = 0x0002_0000, 0x2000_0000, 0x4000_0000
_RECURSIVE_PRIVATE = 0x4000 | 0x4_0000
_SET_PARENT_DEATH_SIGNAL = 1
_GET_FLAGS, _SET_FLAGS, _UP = 0x8913, 0x8914, 1

# SO_RCVBUFFORCE, with which root may exceed the machine's limit.
FORCE_RECEIVE_BUFFER = 33

_libc = ctypes.CDLL(None, use_errno=True)


def _call(function: str, *arguments: object) -> None:
    if getattr(_libc, function)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")


def leave_namespaces() -> None:
    """The next child is the first process of a new PID namespace."""
    _call("unshare", _NEW_MOUNTS | _NEW_PIDS | _NEW_NETWORK)


def mount_private_file_systems() -> None:
    _call("mount", b"none", b"/", None, ctypes.c_ulong(_RECURSIVE_PRIVATE), None)
    for kind, place, options in (
        (b"proc", b"/proc", None),
        (b"sysfs", b"/sys", None),
        (b"tmpfs", bytes(SCRATCH), b"mode=0700"),
    ):
        _call("mount", kind, place, kind, ctypes.c_ulong(0), options)


def die_with_parent() -> None:
    _call("prctl", _SET_PARENT_DEATH_SIGNAL, ctypes.c_ulong(signal.SIGKILL), 0, 0, 0)


@contextmanager
def network_of(pid: int) -> Iterator[None]:
    """Sockets made and files under /proc/sys/net opened meanwhile are that process's network's."""
    with open("/proc/thread-self/ns/net") as home, open(f"/proc/{pid}/ns/net") as away:
        _call("setns", away.fileno(), _NEW_NETWORK)
        try:
            yield
        finally:
            _call("setns", home.fileno(), _NEW_NETWORK)


def set_interface(handle: socket.socket, name: str, up: bool) -> None:
    """By ioctl, since starting `ip` would put milliseconds of doubt on the moment of a cut."""
    request = struct.Struct("16sH22x")
    flags = request.unpack(fcntl.ioctl(handle, _GET_FLAGS, request.pack(name.encode(), 0)))[1]
    fcntl.ioctl(handle, _SET_FLAGS, request.pack(name.encode(), flags & ~_UP | up))


def turn_off_ipv6() -> None:
    """Or every interface would chatter, and no host could be silent."""
    for scope in ("all", "default"):
        setting = Path(f"/proc/sys/net/ipv6/conf/{scope}/disable_ipv6")
        if setting.exists():
            setting.write_text("1")
