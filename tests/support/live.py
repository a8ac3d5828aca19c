"""Runs a function inside a live lab's namespaces, with raw sockets on its hosts."""

import importlib.util
import inspect
import os
import select
import socket
import time
from functools import partial

from stplab.controller.wire.ethernet import BROADCAST, build_frame
from stplab.experiments.backends.live import daemons
from stplab.experiments.backends.live.kernel import network_of
from stplab.experiments.backends.live.options import LiveOptions
from stplab.experiments.backends.live.sandbox import run_in_sandbox

from scenario import Driven, lab_of

TEST_TYPE = 0x88B5
EVERY_TYPE = 3


def live(lab, speed=10, **options):
    """Decorates a test whose one argument is a `Live` network."""

    def decorate(body):
        def test():
            run_live(body, lab, speed, **options)

        test.__name__, test.body = body.__name__, body
        return test

    return decorate


def run_live(body, lab, speed=10, arguments=(), **options):
    job = partial(_call, inspect.getfile(body), body.__name__, arguments)
    made = lab_of(lab) if isinstance(lab, str) else lab
    speed = min(speed, float(os.environ.get("STPLAB_MOST_SPEED", speed)))
    return run_in_sandbox(made, LiveOptions(speed, **options), job)


def inside(function):
    """A test's own function, in a form that the sandbox's process can load."""
    return partial(_call_loaded, inspect.getfile(function), function.__name__)


def _call_loaded(path, name, *arguments):
    return _load(path, name)(*arguments)


def _load(path, name):
    spec = importlib.util.spec_from_file_location("inside", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def _call(path, name, arguments, network, _progress):
    found = _load(path, name)
    return getattr(found, "body", found)(Live(network), *arguments)


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


class Live(Driven):
    def __init__(self, network):
        super().__init__(network)
        self.testbed = network.testbed
        self.taps = {name: self.tap(name) for name in self.lab.hosts}
        self._sent = 0

    def tap(self, node, port=1):
        handle_of = self.testbed.nodes[node]
        name = handle_of.intfs[0 if node in self.lab.hosts else port].name
        with network_of(handle_of.pid):
            tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        tap.setsockopt(socket.SOL_SOCKET, 33, 8_000_000)
        tap.bind((name, EVERY_TYPE))
        tap.setblocking(False)
        return tap

    def heard(self, tap):
        frames = []
        while select.select([tap], [], [], 0)[0]:
            frames.append(tap.recv(2000))
        return frames

    def send(self, host, destination=BROADCAST, source=None, tags=b"", size=0):
        """How many copies of one frame each other host got."""
        self._sent += 1
        mark = f"frame {self._sent};".encode()
        address = self.lab.hosts[destination].mac if isinstance(destination, str) else destination
        frame = build_frame(
            address, source or self.lab.hosts[host].mac, mark.ljust(size), ethertype=TEST_TYPE
        )
        self.taps[host].send(frame[:12] + tags + frame[12:])
        self.drain()
        copies = {name: sum(mark in f for f in self.heard(tap)) for name, tap in self.taps.items()}
        return {name: count for name, count in copies.items() if count}

    def drain(self):
        """Lets frames cross and be learned: each round trip is at least one turn of its loop."""
        for _ in range(6):
            daemons.run("ovs-appctl", "version")
            self.network.is_ready()

    def bridge(self, switch):
        return self.testbed.topo.names[switch]

    def ofctl(self, command, switch, *arguments):
        return daemons.run("ovs-ofctl", "-OOpenFlow13", command, self.bridge(switch), *arguments)

    def shell(self, host, command):
        return self.testbed.nodes[host].cmd(command)
