import json
from pathlib import Path

import pytest

from stplab.experiments.review.prediction import converged_network
from stplab.topologies import LabError, load_lab

from command_line import stplab

CASES = Path(__file__).parents[1] / "cases"
CML = """\
lab: {title: Pair}
nodes:
  - id: n0
    label: SW1
    node_definition: iosvl2
    configuration:
      - name: ios_config.txt
        content: |-
          hostname SW1
          spanning-tree vlan 1 priority 4096
    interfaces: [{id: i1, label: GigabitEthernet0/0}, {id: i2, label: GigabitEthernet0/1}]
  - id: n1
    label: SW2
    node_definition: nxosv9000
    configuration: "interface Ethernet1/1\\n  spanning-tree cost 7"
    interfaces: [{id: i1, label: Ethernet1/1}]
  - {id: n2, label: U, node_definition: unmanaged_switch, interfaces: [{id: i0}, {id: i1}]}
  - {id: n3, label: R, node_definition: iosv, interfaces: [{id: i1}, {id: i2}]}
  - {id: n4, label: PC, node_definition: desktop, interfaces: [{id: i0}]}
links:
  - {n1: n3, i1: i2, n2: n4, i2: i0}
  - {n1: n0, i1: i1, n2: n1, i2: i1, conditioning: {latency: 5, loss: 0, enabled: true}}
  - {n1: n0, i1: i2, n2: n2, i2: i0}
  - {n1: n3, i1: i1, n2: n2, i2: i1}
"""
NETLAB = """\
defaults.device: eos
module: [vlan, stp]
stp.protocol: pvrst
groups: {hosts: {members: [h1], device: linux}}
vlans:
  red: {links: [h1-s1]}
  blue: {id: 20}
nodes:
  s1:
  s2: {stp.priority: 4096}
  h1:
links:
  - {s1: , s2: {stp.port_priority: 16}, vlan.trunk: [red, blue]}
  - s1-s2
"""


@pytest.fixture
def load(tmp_path):
    def load(name, text):
        (tmp_path / name).write_text(text)
        return load_lab(tmp_path / name)

    return load


def ends(lab):
    return [" ".join(map(str, link.ends)) for link in lab.links]


def ports(lab, switch, vlan="1"):
    return converged_network(lab).status()["switches"][switch]["vlans"][vlan]["ports"]


def test_cml(load):
    lab = load("lab.yaml", CML)
    assert (lab.name, list(lab.hosts), lab.hubs) == ("Pair", ["R", "PC"], ("U",))
    assert lab.platforms == {"SW1": "ios", "SW2": "nxos"}
    assert ends(lab)[2:] == ["R U", "R PC"] and lab.links[0].impairment.delay == 0.005
    assert [(p["role"], p["cost"]) for p in ports(lab, "SW2").values()] == [("root", 7)]


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("priority 4096", "priority x", "lab.yaml:10: SW1"),
        ("cost 7", "cost x", "lab.yaml:15: line 2 of this config: SW2"),
        ("i2: i0}", "i2: i7}", "lab.yaml:21: node n4 has no interface i7"),
    ],
)
def test_a_fault_in_a_cml_file_has_its_place(old, new, error, load):
    with pytest.raises(LabError, match=error):
        load("lab.yaml", CML.replace(old, new))


@pytest.mark.parametrize("name", ["ceos-modular", "n9kv"])
def test_a_containerlab_port_has_the_name_that_its_config_uses(name):
    costs = [
        port["cost"] for port in ports(load_lab(CASES / f"clab-{name}.clab.yml"), "b").values()
    ]
    assert costs[0] == 5000 and costs[1] in (4, 20_000)


def test_containerlab_groups_and_names():
    lab = load_lab(CASES / "clab-groups.clab.yml")
    assert list(lab.hosts) == ["pc"] and lab.switches["b"].settings.priorities == {1: 4096}
    assert load_lab(CASES / "clab-labname.clab.yml").switches["a"].settings.priorities == {1: 4096}
    assert len(load_lab(CASES / "clab-dual-host.clab.yml").links) == 3


def test_a_gns3_project_with_its_configs(load, tmp_path):
    project = json.loads((CASES / "gns3.gns3").read_text())
    nodes, links = project["topology"]["nodes"], project["topology"]["links"]
    qemu = {"properties": {"hda_disk_image": "vios_l2.qcow2"}, "port_segment_size": 4}
    qemu["port_name_format"] = "Gi{1}/{0}"
    nodes += [{"name": "C", "node_id": "3", "node_type": "qemu", **qemu}]
    nodes += [{"name": "PC", "node_id": "4", "node_type": "vpcs"}]
    links += [{"nodes": [{"node_id": "3", "adapter_number": 5}, {"node_id": "4"}], "suspend": True}]
    for path, vlan in (("project-files/iou/1/startup-config.cfg", 5), ("configs/B.cfg", 6)):
        (tmp_path / path).parent.mkdir(parents=True)
        (tmp_path / path).write_text(f"vtp mode transparent\nvlan {vlan}")
    lab = load("t.gns3", json.dumps(project, indent="\t"))
    assert ends(lab) == ["A:Ethernet0/0 B:Ethernet0/0", "C:Gi1/1 PC"] and not lab.links[1].starts_up
    assert [max(switch.settings.vlans) for switch in lab.switches.values()] == [5, 6, 1]
    assert ["C: no configuration" in warning for warning in lab.warnings] == [True]


def test_netlab(load):
    lab = load("topology.yml", NETLAB)
    assert ends(lab) == ["s1:1 s2:1", "s1:2 s2:2", "h1 s1:3"] and list(lab.hosts) == ["h1"]
    assert {n: p["role"] for n, p in ports(lab, "s1", "1000").items()} == {
        "1": "root",
        "3": "designated",
    }
    assert lab.switches["s1"].settings.ports["2"].routed
    assert ends(load_lab(CASES / "netlab.yml")) == ["a:1 b:1"]


def test_dot(load):
    assert ends(load_lab(CASES / "t.dot"))[0] == "a:swp1 b:swp1"
    lab = load("g.gv", 'graph { node [shape=box]; "x:y"; a -- b -- c; subgraph { a:n -- {c d} } }')
    assert set(lab.switches) == {"x y", *"abcd"}
    assert ends(lab)[:4] == ["a:1 b:1", "b:2 c:1", "a:2 c:2", "a:3 d:1"]


@pytest.mark.parametrize(
    ("name", "text", "error"),
    [
        ("g.dot", "graph {" * 50, "nested more than"),
        ("g.dot", "graph {\na -- }", "is not DOT"),
        ("g.dot", "graph { a }" + " " * 300_000, "is larger than"),
        ("t.gns3", "[" * 50, "nested more than"),
        ("lab.pkt", "x", "this is a Packet Tracer file"),
        ("cdp.txt", (CASES / "cdp.txt").read_text(), "this is the output of CDP"),
        ("a.cfg", "hostname A\ninterface Gi0/1", "the configuration of one switch"),
    ],
    ids=lambda value: value[:12],
)
def test_one_sentence_says_why_a_file_is_not_read(name, text, error, load):
    with pytest.raises(LabError, match=error) as refusal:
        load(name, text)
    assert len(refusal.value.problems) == 1


def test_a_sweep_adds_hosts_where_there_are_none(tmp_path):
    done = stplab("sweep", "--sim", CASES / "nxos-defaults.yaml", cwd=tmp_path)
    assert "has no hosts, so one is added to each switch" in done.stderr
    assert "Ethernet1/1" in done.stdout
