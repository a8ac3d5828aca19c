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
from typing import ContextManager, Iterator

# Everything that a lab writes goes to a file system of its own, mounted here in its namespace.
# The folder exists on every distribution, and holds nothing that a lab needs.
SCRATCH = Path("/run/lock")

_NEW_MOUNTS, _NEW_PIDS, _NEW_NETWORK = 0x0002_0000, 0x2000_0000, 0x4000_0000
_RECURSIVE_PRIVATE = 0x4000 | 0x4_0000
_SET_PARENT_DEATH_SIGNAL = 1
_GET_FLAGS, _SET_FLAGS, _UP = 0x8913, 0x8914, 1
_MAKE_TAP, _TAP_WITHOUT_HEADER = 0x4004_54CA, 0x1002
_SET_QUEUE_LENGTH, _TAP_QUEUE = 0x8943, 10_000

# SO_RCVBUFFORCE, with which root may exceed the machine's limit.
FORCE_RECEIVE_BUFFER = 33
# SOL_PACKET, ETH_P_ALL and SO_TIMESTAMPNS.
PACKET_LEVEL, EVERY_PROTOCOL, TIMESTAMP = 263, 3, 35

_libc = ctypes.CDLL(None, use_errno=True)
_left_behind: list[int] = []


def _call(function: str, *arguments: object) -> None:
    if getattr(_libc, function)(*arguments) != 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")


def leave_namespaces() -> None:
    """The next child is the first process of a new PID namespace."""
    _left_behind.append(os.open("/proc/self/ns/net", os.O_RDONLY))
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
    with open(f"/proc/{pid}/ns/net") as away, _entered(away.fileno()):
        yield


def machines_network() -> ContextManager[None]:
    return _entered(_left_behind[0])


@contextmanager
def _entered(network: int) -> Iterator[None]:
    with open("/proc/thread-self/ns/net") as home:
        _call("setns", network, _NEW_NETWORK)
        try:
            yield
        finally:
            _call("setns", home.fileno(), _NEW_NETWORK)


def set_interface(handle: socket.socket, name: str, up: bool) -> None:
    """By ioctl, since starting `ip` would put milliseconds of doubt on the moment of a cut."""
    request = struct.Struct("16sH22x")
    flags = request.unpack(fcntl.ioctl(handle, _GET_FLAGS, request.pack(name.encode(), 0)))[1]
    fcntl.ioctl(handle, _SET_FLAGS, request.pack(name.encode(), flags & ~_UP | up))


def open_tap(name: str) -> int:
    """A new tap device that is up. What it is given to send is read from this descriptor."""
    tap = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(tap, _MAKE_TAP, struct.pack("16sH22x", name.encode(), _TAP_WITHOUT_HEADER))
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_QUEUE_LENGTH, struct.pack("16si20x", name.encode(), _TAP_QUEUE))
        set_interface(handle, name, up=True)
    return tap


def ignore_input(interface: str) -> None:
    """Of one without an address, on which Linux would still answer for its other interfaces."""
    for setting in ("arp_ignore", "rp_filter"):
        Path("/proc/sys/net/ipv4/conf", interface, setting).write_text("1")


def turn_off_ipv6() -> None:
    """Or every interface would chatter, and no host could be silent."""
    for scope in ("all", "default"):
        setting = Path(f"/proc/sys/net/ipv6/conf/{scope}/disable_ipv6")
        if setting.exists():
            setting.write_text("1")
