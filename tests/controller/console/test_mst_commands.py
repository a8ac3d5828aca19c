import pytest
from regions import Regions, region

from stplab.controller.console.errors import CommandError
from stplab.topologies import LabError, load_lab

from scenario import Scenario, lab_of, triangle_text

EDIT = "conf t;spanning-tree mst configuration;name LAB;revision 4;instance 1 vlan 10, 20-22"
EDITED = """\
Name      [LAB]
Revision  4     Instances configured 2

Instance  Vlans mapped
--------  ---------------------------------------------------------------------
0         1-9,11-19,23-4094
1         10,20-22
-------------------------------------------------------------------------------"""


@pytest.fixture
def net():
    return Regions("A-B").settle()


def name_in_force(net):
    return net.region("A")["name"]


@pytest.mark.parametrize("leave", ["exit", "end", "interface 1", "spanning-tree mst 1 priority 0"])
def test_the_region_changes_only_on_leaving_its_mode(net, leave):
    net.do("A", EDIT)
    assert net.network.control.supervisor.session(0, "A").prompt == "A(config-mst)# "
    assert net.do("A", "show pending") == f"Pending MST configuration\n{EDITED}"
    assert "Name      []" in net.do("A", "show current") and name_in_force(net) == ""
    assert "Name      []" in net.do("A", "do show spanning-tree mst configuration")
    net.do("A", leave)
    assert name_in_force(net) == "LAB" and net.network.control.supervisor.must_save
    assert net.do("A", "show spanning-tree mst configuration") == EDITED


def test_abort_leaves_the_region_as_it_was(net):
    net.do("A", f"{EDIT};abort;spanning-tree mst configuration;exit")
    assert name_in_force(net) == ""


def test_a_refused_command_neither_ends_nor_loses_the_editing(net):
    net.do("A", EDIT)
    with pytest.raises(CommandError, match="multiple of 4096: try 4096"):
        net.do("A", "spanning-tree mst 1 priority 5000")
    assert name_in_force(net) == "" and EDITED in net.do("A", "show pending")


def test_vlans_move_between_instances_and_back(net):
    net.do("A", f"{EDIT};instance 2 vlan 10,30;no instance 1 vlan 21,30;no instance 7;end")
    assert {n: i["vlans"] for n, i in net.region("A")["instances"].items()} == {
        "0": "1-9,11-19,21,23-29,31-4094",
        "1": "20,22",
        "2": "10,30",
    }
    net.do("A", "no spanning-tree mst configuration")
    assert net.do("A", "sh span mst conf digest").endswith("0xAC36177F50283CD4B83821D8AB26DE62")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (f"spanning-tree mst configuration;name {'é' * 17}", "at most 32 bytes"),
        (region(**{f"i{n}": n for n in range(1, 66)}), "at most 64 instances"),
        ("spanning-tree mst 4095 priority 0", "an instance from 0 to 4094"),
        ("spanning-tree mst 1 root primary diameter 3", "give the diameter for instance 0"),
        ("interface 1;spanning-tree mst 0 port-priority 20", "multiple of 16"),
        ("show spanning-tree mst 3", r"no instance 3 here \(there are 0\)"),
        ("spanning-tree mode pvst;show spanning-tree mst", "not in mst mode"),
    ],
)
def test_what_is_refused_says_why(net, lines, message):
    with pytest.raises(CommandError, match=message):
        net.do("A", lines)


def test_the_root_macro_beats_the_present_root(net):
    net.do("A", "spanning-tree mst 0 priority 8192")
    net.wait(1).do("B", "spanning-tree mst 0 root primary diameter 3")
    assert net.wait(1).region("A")["root_id"].startswith("4096.")
    assert "hello time 2 , forward delay 9 , max age 12, txholdcount" in net.do("A", "sh span mst")


def test_a_vlans_own_setting_is_kept_with_a_warning(net):
    assert "no effect until its mode changes" in net.do("B", "spanning-tree vlan 1 priority 0")
    assert net.wait(1).vlan("B")["root_port"] == "1"


def test_catos_edits_a_buffer_and_commits_it(net):
    net.do("A", "set spantree mst config name LAB revision 4;set spantree mst 1 vlan 10,20-22")
    assert name_in_force(net) == ""
    net.do("A", "set spantree mst config commit")
    assert net.do("A", "show spantree mst config") == EDITED


def test_the_running_config_makes_the_same_settings(net):
    net.do("A", f"{EDIT};spanning-tree mst 0-1 priority 0;spanning-tree mst max-hops 9")
    net.do(
        "A", "spanning-tree mst hello-time 1;no spanning-tree mst simulate pvst global;interface 1"
    )
    net.do("A", "spanning-tree mst 1 cost 7;span mst 0 port-priority 16;span mst simulate pvst")
    config = net.do("A", "show running-config").splitlines()
    lab = lab_of(str({"switches": {"A": {"config": config}, "B": {}}, "links": [["A", "B"]]}))
    assert lab.switches["A"].settings == net.switch("A").settings


def test_the_show_commands_have_ciscos_layout():
    net = Scenario(load_lab("mst-regions")).settle()
    assert (
        net.do("W2", "show spanning-tree mst")
        == """
##### MST0    vlans mapped:   2-4094
Bridge        address 0200.0000.0005  priority      32768 (32768 sysid 0)
Root          address 0200.0000.0001  priority      24576 (24576 sysid 0)
              port    1               path cost     200019
Regional Root address 0200.0000.0004  priority      32768 (32768 sysid 0)
                                      internal cost 200000    rem hops 19
Operational   hello time 2 , forward delay 15, max age 20, txholdcount 6
Configured    hello time 2 , forward delay 15, max age 20, max hops    20

Interface        Role Sts Cost      Prio.Nbr Type
---------------- ---- --- --------- -------- --------------------------------
1                Root FWD 200000    128.1    P2p
2                Altn BLK 200000    128.2    P2p Bound(STP)
3                Desg FWD 200000    128.3    P2p Edge

##### MST2    vlans mapped:   1
Bridge        address 0200.0000.0005  priority      24578 (24576 sysid 2)
Root          this switch for MST2

Interface        Role Sts Cost      Prio.Nbr Type
---------------- ---- --- --------- -------- --------------------------------
1                Desg FWD 200000    128.1    P2p
2                Altn BLK 200000    128.2    P2p Bound(STP)
3                Desg FWD 200000    128.3    P2p Edge"""
    )
    lines = net.do("W1", "show spanning-tree mst interface 2").splitlines()
    assert lines[1:5] + lines[7:] == [
        "2 of MST0 is root forwarding",
        "Edge port: no             (default)        port guard : none        (default)",
        "Link type: point-to-point (auto)           bpdu filter: disable     (default)",
        "Boundary : boundary       (STP)            bpdu guard : disable     (default)",
        "Instance Role Sts Cost      Prio.Nbr Vlans mapped",
        "-------- ---- --- --------- -------- -------------------------------",
        "0        Root FWD 200000    128.2    2-4094",
        "2        Mstr FWD 200000    128.2    1",
    ]
    assert net.do("W2", "show spanning-tree mst 0 detail").splitlines()[10:15] == [
        "1 of MST0 is root forwarding",
        "Port info             port id          128.1  priority    128  cost      200000",
        "Designated root       address 0200.0000.0001  priority  24576  cost      200019",
        "Design. regional root address 0200.0000.0004  priority  32768  cost           0",
        "Designated bridge     address 0200.0000.0004  priority  32768  port id    128.1",
    ]
    assert "\nMST2\n  Spanning tree enabled protocol mstp" in net.do("W1", "show span vlan 1")
    summary = net.do("W2", "show spanning-tree summary")
    assert "mst mode (IEEE Standard)\nRoot bridge for: MST2" in summary and "\n2 msts " in summary


@pytest.mark.parametrize("name", ["direct-tuned", "campus-uplinkfast", "reroute", "fattree,4"])
def test_a_lab_keeps_its_roots_and_timers_under_mode_mst(name):
    plain, mst = (Scenario(load_lab(name, mode=mode)).settle() for mode in ("rstp", "mst"))
    assert mst.lab.warnings == ()
    for switch in mst.lab.switches:
        assert mst.vlan(switch)["root_port"] == plain.vlan(switch)["root_port"]
        assert mst.tree(switch).times[1:] == plain.tree(switch).times[1:]
    assert lab_of(str(mst.lab.resolved).replace("None", "null")).plan() == mst.lab.plan()


def test_a_short_cost_keeps_its_ratio_and_what_mst_cannot_keep_is_named():
    text = triangle_text(a="set spantree portcost 2/1 250;set vlan 2;set spantree priority 0 2")
    lab = lab_of(text, mode="mst")
    assert Scenario(lab).settle().port("A:2/1")["cost"] == 5_000_000
    (warning,) = lab.warnings
    assert "A: it runs MST, which does not use the priorities, costs or timers of VLAN 2" in warning


def test_a_saved_region_counts_only_in_mst_mode_and_a_wrong_line_of_it_is_not_skipped(tmp_path):
    (tmp_path / "lab.yaml").write_text("switches: {A: {config-file: a.cfg}}")
    block = "spanning-tree mst configuration\n name OLD\n instance 1 vlan 7\n"
    (tmp_path / "a.cfg").write_text(f"spanning-tree mode pvst\n{block}")
    settings = load_lab(tmp_path / "lab.yaml").switches["A"].settings
    assert (settings.mode, settings.region.name) == ("stp", "OLD")
    (tmp_path / "a.cfg").write_text(f"{block} instance 2 vlan 5000\n")
    with pytest.raises(LabError, match=r"a\.cfg:4: A: .*5000"):
        load_lab(tmp_path / "lab.yaml")
