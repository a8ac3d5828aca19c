import json

import pytest
from pytest import approx

from stplab.topologies import LabError, load_lab, parse_lab
from stplab.topologies.impairment import Impairment
from stplab.topologies.mininet_topo import LabTopo

from command_line import stplab, stplab_json
from judges import CHECKOUT

TOPOS = CHECKOUT / "tests/topologies/topos.py"
PAIR = "switches: [A, B]\nhosts: [C, S]\nlinks: [{{ends: [A, B], {}}}, [C, A], [S, B]]\n"


def test_a_links_keys_survive_the_resolved_lab():
    lab = parse_lab(
        PAIR.format("delay: 5ms, jitter: 250us, loss: 0.5%, rate: 512k")
        + "control-delay: 3ms\nprobes: [{from: C, to: S, kind: iperf, protocol: UDP, rate: 5M}]"
    )
    again = parse_lab(json.dumps(lab.resolved))
    assert lab.links[0].impairment == Impairment(0.005, 0.00025, 0.005, 512_000)
    assert (again.links, again.probes, again.control_delay) == (lab.links, lab.probes, 0.003)
    assert lab.links[0].speed == 100


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ("loss: 0.5", "like 0.5%"),
        ("loss: 101%", "0% to 100%"),
        ("delay: 20", "give its unit"),
        ("jitter: -1ms", "not a time"),
        ("rate: 1k", "from 10k"),
    ],
)
def test_a_doubtful_figure_is_refused(keys, remedy):
    with pytest.raises(LabError, match=f"lab:3: .*{remedy}"):
        parse_lab(PAIR.format(keys))


@pytest.mark.parametrize("keys", ["kind: iperf, interval: 1ms", "rate: 5M", "protocol: udp"])
def test_a_probe_takes_only_the_keys_of_its_kind(keys):
    with pytest.raises(LabError, match="iperf"):
        parse_lab(PAIR.format("") + f"probes: [{{from: C, to: S, {keys}}}]")


def test_a_switch_may_have_its_own_control_delay():
    lab = parse_lab("switches: {A: {control-delay: 0}, B: }", params={"control-delay": "8ms"})
    assert [switch.control_delay for switch in lab.switches.values()] == [0, 0.008]


@pytest.mark.parametrize(
    ("keys", "check"),
    [
        ("speed: 1G", ("cfm", 0.002, 3)),
        ("delay: 50ms", ("cfm", 0.01, 3)),
        ("delay: 50ms, jitter: 40ms", ("cfm", 0.04, 3)),
        ("rate: 1M", ("cfm", 0.061, 3)),
        ("loss: 1%", ("cfm", 0.01, 3)),
        ("loss: 10%", ("bfd", 0.01, 7)),
    ],
)
def test_the_liveness_check_bears_with_the_link(keys, check):
    lab = parse_lab(PAIR.format(keys), protect=True)
    assert lab.liveness_of(lab.links[0]) == check and not lab.warnings


def test_a_check_that_was_asked_for_is_not_slowed_in_silence():
    (warning,) = parse_lab(PAIR.format("loss: 10%") + "liveness: 3ms", protect=True).warnings
    assert "BFD every 10.0 ms" in warning


def test_a_topos_link_options_are_honoured():
    def impairment(name):
        (link,) = (link for link in load_lab(f"{TOPOS}:{name}").links if link.impairment)
        return link.impairment, link.speed

    assert impairment("lossy") == (Impairment(delay=0.8, loss=0.6), 100)
    assert impairment("slow") == (Impairment(rate=1_000_000), 1)
    assert impairment("text_bw") == (Impairment(rate=10_000_000), 10)


def test_a_topo_is_read_in_tcs_units_and_told_what_is_left_out(tmp_path):
    def lab_with(options):
        (tmp_path / "t.py").write_text(
            "from mininet.topo import Topo\nclass T(Topo):\n  def build(self):\n"
            f"    self.addLink(self.addSwitch('s1'), self.addSwitch('s2'), {options})"
        )
        return load_lab(tmp_path / "t.py")

    lab = lab_with("delay=1500, jitter='1msec', bw=0.5, max_queue_size=10")
    assert lab.links[0].impairment == Impairment(0.0015, 0.001, 0, 500_000)
    assert "max_queue_size" in lab.warnings[0]
    assert "both directions" in lab_with("params1={'delay': '2ms'}").warnings[0]
    with pytest.raises(LabError, match="s1 - s2 has bw='fast': write it like bw=10"):
        lab_with("bw='fast'")


def test_our_topo_gives_mininet_the_same_link():
    topo = LabTopo(parse_lab(PAIR.format("delay: 5ms, loss: 2%, rate: 10M")))
    link = topo.linkInfo("A", "B")
    assert (link["cls"].__name__, link["delay"], link["loss"], link["bw"]) == (
        "TCLink",
        "5000us",
        2,
        10,
    )


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("named", "other-tree-alone", "with root top"),
        ("slow", "other-tree-alone", "with root s1, and s3:2 blocked"),
        ("lossy", "lossy-link", "loses 60%"),
        ("two_legs", "config", "h1 has its address on its first link"),
    ],
)
def test_check_says_what_a_topo_would_do(name, kind, words):
    found = {w["kind"]: w["message"] for w in stplab_json("check", f"{TOPOS}:{name}")["warnings"]}
    assert words in found[kind]
    assert ("other-tree-alone" in found) == (kind == "other-tree-alone")


def test_a_hosts_second_link_is_neither_a_loop_nor_a_path():
    (trial,) = stplab_json("sweep", f"{TOPOS}:two_legs", "--sim", "--mode", "rstp")["trials"]
    assert trial["loops"] == trial["probes"][0]["duplicates"] == 0


def test_a_script_without_a_topo_is_not_run_and_is_told_what_to_do(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(f"from mininet.net import Mininet\nopen('{tmp_path}/ran', 'w')\nMininet()")
    for path in (script, TOPOS.with_name("plain_script.py")):
        assert "RemoteController" in stplab("check", path, status=2).stderr
    assert not (tmp_path / "ran").exists()


def test_a_graph_takes_its_delays_from_distance_when_asked(tmp_path):
    (tmp_path / "us.gml").write_text(
        'graph [ node [ id 0 label "New York" Latitude 40.71 Longitude -74.01 ]'
        ' node [ id 1 label "Chicago" Latitude 41.85 Longitude -87.65 ] node [ id 2 label "Far" ]'
        " edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"
    )
    lab = load_lab(f"{tmp_path}/us.gml:delay=distance")
    assert [link.impairment.delay for link in lab.links[:2]] == [
        approx(1146 / 200_000, rel=0.01),
        0,
    ]
    assert "no delay: Far" in lab.warnings[0]
    assert not load_lab(tmp_path / "us.gml").flight_time
