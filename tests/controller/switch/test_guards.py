import pytest

from stplab.controller.wire.bpdu import ConfigBpdu, RstBpdu, SenderRole, Times, Vector
from stplab.controller.wire.tree_frames import ieee_frame

from oracle import has_cycle
from scenario import triangle

BOTH_MODES = pytest.mark.parametrize("mode", ["stp", "rstp"])


def usurper(mode="stp"):
    fields = Vector(1, 0, 1, 0x8001), Times()
    return ieee_frame(
        8, ConfigBpdu(*fields) if mode == "stp" else RstBpdu(*fields, SenderRole.DESIGNATED)
    )


@pytest.mark.parametrize(
    "config",
    [
        "interface 3/1;spanning-tree bpduguard enable",
        "spanning-tree portfast bpduguard default",
        "set spantree portfast bpdu-guard enable",
    ],
)
@pytest.mark.parametrize("remedy", ["set port enable 3/1", "interface 3/1;shutdown;no shutdown"])
def test_bpdu_guard_disables_the_port_until_it_is_brought_back(config, remedy):
    net = triangle(a=config).inject("A:3/1", usurper()).wait(1000)
    assert (net.port("A:3/1")["reason"], net.vlan("A")["root_port"]) == (
        "BPDU guard disabled it",
        "2/1",
    )
    assert not net.network.cabling.carrier[3]
    net.do("A", remedy)
    assert net.wait(0.1).reaches("C", "S")


def test_err_disable_recovery():
    net = triangle(
        a="set spantree bpdu-guard 3/1 enable;errdisable recovery cause bpduguard;errdisable recovery interval 40"
    )
    assert net.inject("A:3/1", usurper()).seconds_until("A:3/1", "forwarding") == pytest.approx(
        40, abs=0.1
    )


def test_bpdu_filter_on_a_port_neither_sends_nor_hears_and_outranks_the_guard():
    net = triangle(a="interface 3/1;spanning-tree bpdufilter enable;spanning-tree bpduguard enable")
    assert net.inject("A:3/1", usurper()).wait(5).frames("A:3/1") == []
    assert (net.vlan("A")["root_port"], net.state("A:3/1")) == ("2/1", "forwarding")


def test_the_default_bpdu_filter_ends_with_the_first_bpdu_heard():
    net = triangle(a="spanning-tree portfast bpdufilter default")
    assert 1 <= len(net.frames("A:3/1")) <= 11 and net.frames("A:3/1", since=30) == []
    assert net.inject("A:3/1", usurper()).vlan("A")["root_port"] == "3/1"
    assert net.wait(30).frames("A:3/1", since=net.now - 5)


@BOTH_MODES
def test_root_guard_blocks_while_superior_bpdus_arrive(mode):
    net = triangle(mode=mode, a="set spantree guard root 3/1")
    for _ in range(20):
        assert net.inject("A:3/1", usurper(mode)).wait(2).port("A:3/1")["inconsistent"] == "root"
    assert net.vlan("A")["root_port"] == "2/1" and not net.reaches("C", "S")
    assert net.wait(51).reaches("C", "S")
    assert [line.split()[1] for line in net.log() if "GUARD" in line] == [
        "%SPANTREE-2-ROOTGUARD_BLOCK:",
        "%SPANTREE-2-ROOTGUARD_UNBLOCK:",
    ]


@BOTH_MODES
@pytest.mark.parametrize(
    "config", ["set spantree guard loop 2/2", "spanning-tree loopguard default"]
)
def test_loop_guard_keeps_a_port_blocked_when_its_bpdus_stop(mode, config):
    net = (
        triangle(mode=mode, a=config, extra="interlock: false").fault("one-way", "D2:2/1").wait(100)
    )
    assert net.port("A:2/2")["inconsistent"] == "loop" and not has_cycle(net.network)
    assert net.fault("mend", "D2:2/1").wait(3).role("A:2/2") == "alternate"
    assert "inconsistent" not in net.port("A:2/2")


def test_removing_a_guard_frees_its_port():
    net = triangle(a="set spantree guard root 3/1").inject("A:3/1", usurper())
    net.do("A", "set spantree guard none 3/1")
    assert net.state("A:3/1") == "listening"


def test_a_guarded_port_with_better_bpdus_lets_its_neighbour_speak_again():
    net = triangle(every="spanning-tree loopguard default", extra="interlock: false")
    net.fault("one-way", "D2:2/1").wait(30)
    assert net.port("A:2/2")["inconsistent"] == "loop"
    net.do("D2", "set spantree portcost 2/1 1000")
    net.do("A", "set spantree priority 0")
    net.wait(10).fault("mend", "D2:2/1").wait(120)
    assert "inconsistent" not in net.port("A:2/2") and net.settle().state("A:2/2") == "forwarding"
