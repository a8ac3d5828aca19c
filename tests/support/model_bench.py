"""A lab's switches as model switches under the real driver, on cables that take no time."""

from collections import deque

from stplab.controller.openflow.driver import Driver, PortReport
from stplab.controller.wire.ethernet import BROADCAST, parse_frame
from stplab.experiments.backends.sim.model_switch.reactions import (
    FrameFields,
    PacketOut,
    PortPowered,
)
from stplab.experiments.backends.sim.model_switch.session import ModelSession
from stplab.experiments.backends.sim.model_switch.switch import ModelSwitch

from scenario import lab_of

TICK = 0.25
MOST_HOPS = 200


class ModelBench:
    """`after_each_message` is called with the switch's name. Hubs and port power are left out."""

    def __init__(self, text, wrap=lambda driver: driver):
        self.lab, self.now, self._wrap = lab_of(text), 0.0, wrap
        self.after_each_message = lambda name: None
        self.sent_bytes = self.answered_bytes = 0
        self.down = set()
        ends = [[(end.node, end.number) for end in link.ends] for link in self.lab.links]
        self.peers = {near: far for pair in ends for near, far in (pair, pair[::-1])}
        self.models = {name: self._model(name) for name in self.lab.switches}
        self.start_controller()

    def _model(self, name):
        ports = {port.number: port.mac for port in self.lab.switches[name].ports}
        return ModelSwitch(ports, lambda port: (name, port) not in self.down)

    def start_controller(self, state=None):
        self._unsent, self._names = deque(), list(self.models)
        send = lambda number, data: self._unsent.append((self._names[number], data))  # noqa: E731
        self.driver = self._wrap(Driver(self.lab.plan(), send, flow_cache=False))
        self.driver.take_over(state or {}, self.now)
        self.sessions = {}
        for number, (name, model) in enumerate(self.models.items()):
            self.sessions[name] = ModelSession(self.driver, number, model)
            ports = [self._report(name, port) for port in self.lab.switches[name].ports]
            self.sessions[name].connect(number + 1, name, ports, self.now)
        return self.drain()

    def _report(self, name, port):
        return PortReport(port, (name, port.number) not in self.down)

    def drain(self):
        while self._unsent:
            name, data = self._unsent.popleft()
            self.sent_bytes += len(data)
            for message in ModelSwitch.split(data):
                reactions = self.models[name].handle(message, self.now)
                self.after_each_message(name)
                for reaction in reactions:
                    self._react(name, reaction)
        return self

    def _react(self, name, reaction):
        if isinstance(reaction, PacketOut):
            frame = parse_frame(reaction.data)
            tags = ((frame.tag, 7),) if frame.tag else ()
            fields = FrameFields(frame.source, frame.destination, tags, frame.type_or_length)
            self._carry((name, reaction.port), fields, reaction.data, touch=True)
        elif not isinstance(reaction, PortPowered):
            self.answered_bytes += len(getattr(reaction, "data", b""))
            self.sessions[name].answer(reaction, self.now)

    def _carry(self, start, frame, data, touch):
        """The hosts that it reaches, once for each copy."""
        leaving, reached = deque([(start, frame.tags)]), []
        for _ in range(MOST_HOPS):
            if not leaving:
                return sorted(reached)
            end, tags = leaving.popleft()
            node, port = self.peers[end]
            if node not in self.models:
                reached.append(node)
            elif end not in self.down:
                result = self.models[node].forward(port, frame._replace(tags=tags), self.now, touch)
                leaving += [((node, output.port), output.tags) for output in result.outputs]
                for packet in result.packet_ins if touch else ():
                    self.sessions[node].packet_in(packet, frame.source, data, self.now)
        raise AssertionError("a frame loops")

    def trace(self, host, destination=BROADCAST):
        return self._carry(
            (host, 1), FrameFields(self.lab.hosts[host].mac, destination), b"", False
        )

    def send(self, host, source=None):
        frame = FrameFields(source or self.lab.hosts[host].mac, BROADCAST)
        reached = self._carry((host, 1), frame, b"", touch=True)
        self.drain()
        return reached

    def wait(self, seconds):
        until = self.now + seconds
        while self.now < until:
            self.now = max(self.now, min(self.now + TICK, self.driver.next_deadline))
            for name, model in self.models.items():
                for removed in model.expire(self.now):
                    self.sessions[name].answer(removed, self.now)
            self.driver.expire_timers(self.now)
            self.driver.check_switches(self.now)
            self.drain()
        return self

    def set_link(self, name, number, up):
        ends = (name, number), self.peers[name, number]
        (self.down.difference_update if up else self.down.update)(ends)
        for node, wire in (end for end in ends if end[0] in self.models):
            [port] = [port for port in self.lab.switches[node].ports if port.number == wire]
            self.driver.port_changed(self.sessions[node].number, self._report(node, port), self.now)
        return self

    def tamper(self, name, data):
        for message in ModelSwitch.split(data):
            assert self.models[name].handle(message, self.now) == []
        return self

    def tables(self, name):
        """All but the stations."""
        model = self.models[name]
        rules = {rule for rule in model.rules() if not rule.cookie & 1 << 41}
        return rules, dict(model.groups), dict(model.meters)

    def problems(self):
        return [problem[:2] for problem in self.driver.problems]
