import pytest

from stplab.controller.console.errors import CommandError
from stplab.controller.switch.settings import times_for_diameter

from scenario import Scenario, lab_of, triangle, triangle_text


def settings_of(commands):
    return lab_of(triangle_text(a=commands)).switches["A"].settings


@pytest.mark.parametrize(
    ("catos", "ios"),
    [
        ("set spantree priority 100 1", "spanning-tree vlan 1 priority 100"),
        ("set spantree maxage 12", "spanning-tree vlan 1 max-age 12"),
        ("set spantree hello 1 3", "spanning-tree vlan 3 hello-time 1"),
        ("set spantree fwddelay 20 1-3,7", "spanning-tree vlan 1-3, 7 forward-time 20"),
        ("set spantree portcost 2/1-2 7", "interface range 2/1 - 2;spanning-tree cost 7"),
        ("set spantree portpri 2/1 16", "int 2/1;span port-priority 64"),
        ("set spantree portvlancost 2/1 cost 9 1", "int 2/1;spanning-tree vlan 1 cost 9"),
        ("set spantree portvlanpri 2/1 4 1", "int 2/1;spanning-tree vlan 1 port-priority 16"),
        ("set spantree defaultcostmode long", "spanning-tree pathcost method long"),
        ("set spantree macreduction enable", "spanning-tree extend system-id"),
        ("set spantree portfast 2/2 enable", "interface 2/2;spanning-tree portfast edge"),
        ("set spantree uplinkfast enable rate 20", "spanning-tree uplinkfast max-update-rate 200"),
        ("SET SPANTREE BACKB EN", "spanning-tree backbonefast"),
        (
            "set spantree root 1 dia 4 hello 1",
            "spanning-tree vlan 1 root primary diameter 4 hello 1",
        ),
        ("set spantree root secondary 1", "spanning-tree vlan 1 root secondary"),
        ("set port disable 2/1", "interface 2/1;shutdown"),
        ("set cam agingtime 1 60", "mac address-table aging-time 60 vlan 1"),
    ],
)
def test_both_dialects_set_the_same_thing(catos, ios):
    assert settings_of(catos) == settings_of(ios) != settings_of("")


@pytest.mark.parametrize(
    "commands",
    [
        "spanning-tree vlan 1 priority 0;no spanning-tree vlan 1 priority",
        "spanning-tree vlan 1 max-age 9;no spanning-tree vlan 1 max-age",
        "set spantree root 1 dia 2;clear spantree root 1",
        "int 2/1;spanning-tree cost 4;spanning-tree portfast;no span cost;no span portfast",
        "set spantree portvlancost 2/1 cost 9 1;clear spantree portvlancost 2/1",
    ],
)
def test_a_setting_can_be_undone(commands):
    assert settings_of(commands) == settings_of("")


@pytest.mark.parametrize(
    ("diameter", "hello", "max_age", "forward_delay"),
    [
        (7, 2, 20, 15),
        (2, 2, 10, 7),
        (3, 2, 12, 9),
        (4, 2, 14, 10),
        (4, 1, 10, 8),
        (2, 1, 6, 5),
        (7, 10, 40, 30),
    ],
)
def test_root_macro_timers(diameter, hello, max_age, forward_delay):
    assert times_for_diameter(diameter, hello) == (0, max_age, hello, forward_delay)


def test_the_root_macro_undercuts_the_present_root():
    net = triangle()
    assert net.do("A", "set spantree root 1").splitlines() == [
        "VLAN 1 bridge priority set to 8191.",
        "VLAN 1 bridge max aging time set to 20.",
        "VLAN 1 bridge hello time set to 2.",
        "VLAN 1 bridge forward delay set to 15.",
        "Switch is now the root switch for active VLAN 1.",
    ]
    assert net.settle().vlan("D1")["root_id"] == "8191.02:00:00:00:00:03"


def test_the_extended_system_id_adds_the_vlan_and_changes_the_macro():
    config = "[spanning-tree extend system-id, spanning-tree vlan 1 root primary]"
    net = Scenario(f"switches: {{A: {{config: {config}}}, B: }}\nlinks: [[A, B]]")
    assert net.vlan("A")["bridge_id"].startswith("24577.")


def test_the_long_method():
    net = triangle(every="spanning-tree pathcost method long")
    assert (net.port("A:2/1")["cost"], net.port("D2:1/1")["cost"]) == (2_000_000, 200_000)


def test_timers_that_break_the_standards_relation_only_warn():
    net = triangle()
    assert net.do("D1", "set spantree fwddelay 4").startswith("Warning: max age 20")
    assert net.wait(3).tree("A").times.forward_delay == 4


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("set spantree maxage 41", "from 6 to 40"),
        ("set spantree hello 0", "from 1 to 10"),
        ("set spantree fwddelay 3", "from 4 to 30"),
        ("set spantree priority 65536", "from 0 to 65535"),
        ("set spantree priority 1 4095", "a VLAN from 1 to 4094"),
        ("set spantree priority 1 9-2", "runs backwards"),
        ("set spantree portcost 2/1,9/9 5", 'no port "9/9"'),
        ("set spantree portcost 2/1", "incomplete"),
        ("set spantree port 2/1 5", "could be portcost or portfast"),
        ("set spantree uplnkfast enable", 'did you mean "uplinkfast"'),
        ("set spantree backbonefast enable now", 'ends before "now"'),
    ],
)
def test_a_wrong_command_says_why_and_changes_nothing(command, message):
    net = Scenario(triangle_text())
    before = net.switch("A").settings.copy()
    with pytest.raises(CommandError, match=message):
        net.do("A", command)
    assert net.switch("A").settings == before


def test_show_spantree():
    net = triangle(a="set spantree uplinkfast enable").fault("down", "C").wait(1)
    assert (
        net.do("A", "sh spantree")
        == """\
VLAN 1
Spanning tree enabled
Spanning tree type          ieee

Designated Root             02-00-00-00-00-01
Designated Root Priority    8192
Designated Root Cost        3100
Designated Root Port        2/1
Root Max Age   20 sec   Hello Time 2  sec   Forward Delay 15 sec

Bridge ID MAC ADDR          02-00-00-00-00-03
Bridge ID Priority          49152
Bridge Max Age 20 sec   Hello Time 2  sec   Forward Delay 15 sec

Port                     Vlan Port-State    Cost  Priority Portfast   Channel_id
------------------------ ---- ------------- ----- -------- ---------- ----------
 2/1                     1    forwarding     3100       32 disabled   0
 2/2                     1    blocking       3100       32 disabled   0
 3/1                     1    not-connected  3019       32 enabled    0"""
    )


def test_shutting_a_port_down_drops_the_carrier_at_both_ends():
    net = triangle()
    net.do("A", "set port disable 2/1")
    assert net.wait(0.1).state("D1:2/1") == "disabled"
    net.do("A", "set port enable 2/1")
    assert net.settle().vlan("A")["root_port"] == "2/1"
