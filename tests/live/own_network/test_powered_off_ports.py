import signal
from pathlib import Path

import pytest

from stplab.experiments.backends.live.kernel import SCRATCH
from stplab.topologies import load_lab
from stplab.topologies.mininet_topo import LabTopo

from command_line import stplab
from live import eventually, run_live
from own_network import EMPTY_LAB, follow_remedy, mininet, prepare, started_controller


def is_up(interface):
    return bool(int(Path(f"/sys/class/net/{interface}/flags").read_text(), 16) & 1)


def lines_with(controller, words):
    return [line for line in controller.log.read_text().splitlines() if words in line]


def shut_and_end(net, ending):
    prepare(net)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    controller = started_controller("rstp")
    topo = LabTopo(load_lab("rstp"))
    mininet(net, topo)
    stplab("wait", "--timeout", 60)
    ends = {(end.node, end.port): end for link in topo.lab.links for end in link.ends}
    shut, guarded, mended = (topo.interface(ends["A", port]) for port in ("2/1", "2/2", "3/1"))
    stplab("exec", "A", "interface 3/1", "shutdown", "no shutdown")
    stplab("exec", "A", "interface 2/2", "spanning-tree bpduguard enable")
    eventually(lambda: not is_up(guarded))
    stplab("exec", "A", "interface 2/1", "shutdown")
    eventually(lambda: not is_up(shut))
    controller.process.send_signal(ending)
    status = controller.process.wait(20)
    assert status == {signal.SIGTERM: 0, signal.SIGINT: 130, signal.SIGKILL: -9}[ending]
    assert not is_up(shut) and not is_up(guarded) and is_up(mended)
    assert "Traceback" not in controller.log.read_text()
    for interface in (shut, guarded):
        assert len(lines_with(controller, f"A: {interface} is powered off")) == 1
    last_words = lines_with(controller, "is left powered off")
    if ending == signal.SIGKILL:
        (SCRATCH / "user.sock.state").unlink()
        successor = started_controller("rstp", name="successor")
        eventually(lambda: len(lines_with(successor, "was found down")) == 2)
        last_words = lines_with(successor, "was found down")
    assert len(last_words) == 2
    for line in last_words:
        follow_remedy(line)
    assert is_up(shut) and is_up(guarded)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL], ids=str)
def test_the_log_tells_how_to_raise_a_port_that_we_leave_down(ending):
    run_live(shut_and_end, EMPTY_LAB, speed=1, arguments=(ending,))
