import pytest

from stplab.experiments import run_lab
from stplab.experiments.review.tree_shape import trees_of
from stplab.experiments.views.story.replay import replay
from stplab.experiments.views.story.sentences import blocked_ports
from stplab.topologies import load_lab
from stplab.topologies.loader import shipped_labs

from command_line import stplab, stplab_json
from scenario import Scenario, lab_of, triangle, triangle_text


def told(lab, since=0):
    story = replay(lab, run_lab(lab, sim=True)["trials"][0])
    lines = [{**line, "at": step["at"]} for step in story.steps for line in step["lines"]]
    return {line["text"]: line for line in reversed(lines) if line["at"] >= since}


def blocked(net, vlan="1"):
    status = net.network.status()
    return list(blocked_ports(status, trees_of(status, vlan)))


def test_uplinkfast_says_why_it_opens_and_why_it_holds_back():
    lines = told(load_lab("uplinkfast"))
    opened = lines[
        "A 2/2 forwards: its root port 2/1 lost carrier and UplinkFast chose the next uplink"
    ]
    assert opened["why"] == "it is the root port: the best path to D1, at cost 3119"
    assert "evidence" not in opened
    assert (
        "UplinkFast holds this better uplink"
        in lines["A 2/1 blocks: a better BPDU arrived on 2/1"]["why"]
    )
    returned = lines["A 2/1 forwards: UplinkFast's hold-down ended on 2/1, the better uplink"]
    assert returned["evidence"] == "Timer on A 2/1: hold-down"


def test_an_indirect_failure_shows_the_false_root_then_the_timer_then_the_bpdu():
    lines = told(load_lab("indirect"))
    claim = lines["D2 takes itself for the root: its root port 1/1 lost carrier"]
    expiry = lines[
        "A 2/2 listens: the BPDU stored on 2/2 reached max age (20 s) with none to renew it"
    ]
    news = lines["D2 2/1 becomes the root port: a better BPDU arrived on 2/1"]
    assert claim["at"] < expiry["at"] < news["at"]
    assert expiry["evidence"] == "Timer on A 2/2: max age"
    assert news["evidence"] == "Configuration BPDU on D2 2/1"
    fields = dict(news["fields"])
    assert (fields["root"], fields["cost"]) == ("D1 (8192.02:00:00:00:00:01)", "100")
    assert (fields["bridge"], fields["port"]) == ("A (32768.02:00:00:00:00:03)", "0x8002")
    assert (fields["max age"], fields["hello"], fields["forward delay"]) == ("20 s", "2 s", "15 s")


def test_backbonefast_shows_the_answer_to_its_query():
    (line,) = (line for text, line in told(load_lab("backbonefast")).items() if "skipped" in text)
    assert "BackboneFast found the root behind 2/1" in line["text"]
    assert line["evidence"] == "Root Link Query response on A 2/1"


def test_rstp_shows_the_proposal_and_the_agreement():
    lines = told(load_lab("rstp"), since=8)
    proposal = lines[
        "A 2/1 forwards: a proposal arrived on 2/1, and RSTP opens a new root port at once"
    ]
    agreement = lines["D1 2/1 forwards: the neighbour on 2/1 agreed"]
    assert dict(proposal["fields"])["flags"] == "proposal"
    assert "agreement" in dict(agreement["fields"])["flags"]


def test_a_guard_shows_the_bpdu_that_tripped_it_and_a_later_change_does_not():
    events = (
        "events: [{at: 1, switch: A, do: set spantree bpdu-guard 2/2 enable}, {at: 9, down: C}]"
    )
    lines = told(lab_of(triangle_text(extra=events)))
    assert "A is given a command: set spantree bpdu-guard 2/2 enable" in lines
    assert (
        lines["A 2/2 is disabled: BPDU guard disabled it"]["evidence"]
        == "Configuration BPDU on A 2/2"
    )
    assert "evidence" not in lines["A 3/1 is disabled: its link is down"]


@pytest.mark.parametrize("name", shipped_labs())
def test_every_change_has_a_reason_and_the_evidence_that_it_speaks_of(name):
    trial = run_lab(load_lab(name), sim=True)["trials"][0]
    for change in (entry for entry in trial["timeline"] + trial["roots"] if "log" not in entry):
        reason = change["reason"]
        assert reason and "reviewed" not in reason
        if any(words in reason for words in ("arrived on", "agreed", "inferior BPDU", "dispute")):
            assert "bpdu" in change and "timer" not in change, change
        elif any(words in reason for words in ("forward delay", "max age", "ran out", "missed")):
            assert "timer" in change and "bpdu" not in change, change
        elif "lost carrier" in reason:
            assert "timer" not in change and "bpdu" not in change, change


def test_a_blocked_port_names_who_serves_its_link_and_the_better_uplink():
    assert blocked(triangle()) == [
        "A 2/2 blocks because it is an alternate port: D2 is nearer the root (cost 19 against 100)"
        " and so serves this link; root port 2/1 reaches the root at cost 100, against 119"
    ]


@pytest.mark.parametrize(
    ("links", "words"),
    [
        (
            "[[a, b], [a, b]]",
            "a is the root and so serves this link; root port 1 costs the same and leads to that bridge's lower port ID",
        ),
        ("[[a, b], [a, c], [b, c]]", "b is as near the root (cost 19) with a lower bridge ID"),
        (
            "[[a, b], [a, c], [b, d], [c, d]]",
            "root port 1 costs the same and leads to the lower bridge ID",
        ),
        (
            "[[a, lan], [b, lan], [b, lan]]",
            "root port 1 hears the same BPDU and has the lower port ID",
        ),
        ("[[a, lan], [a, lan]]", "a port 2 blocks because it is a backup port"),
    ],
)
def test_each_tie_break_is_named(links, words):
    (sentence,) = blocked(
        Scenario(f"{{switches: [a, b, c, d], hubs: [lan], links: {links}}}").settle()
    )
    assert words in sentence


def test_the_reason_is_todays_and_not_that_of_the_last_change():
    net = triangle()
    net.do("A", "set spantree portcost 2/2 500")
    assert blocked(net)[0].endswith("at cost 100, against 519")


@pytest.mark.parametrize(
    ("switch", "command", "words"),
    [
        (
            "D2",
            "set spantree guard root 1/1",
            "D2 1/1 blocks because root guard heard a superior BPDU",
        ),
        ("A", "set spantree bpdu-guard 2/2 enable", "A 2/2 is disabled because BPDU guard"),
        ("D2", "set trunk 2/1 on", "A 2/2 blocks because it is an access port, and faces a trunk"),
    ],
)
def test_guards_are_named(switch, command, words):
    net = triangle()
    net.do(switch, command)
    assert any(sentence.startswith(words) for sentence in blocked(net.wait(5)))


def test_the_interlock_is_named():
    net = triangle().fault("one-way", "D2:2/1").wait(60)
    assert blocked(net)[0].startswith("A 2/2 blocks because the interlock holds it")


def test_explain_prints_the_story_and_leaves_json_alone():
    output = stplab("run", "uplinkfast", "--sim", "--explain").stdout
    assert "simulated, not measured" in output.splitlines()[0]
    assert "A 2/2 forwards: its root port 2/1 lost carrier and UplinkFast chose" in output
    assert "[Configuration BPDU on A 2/1: root D1 (8192.02:00:00:00:00:01), cost 0," in output
    assert stplab_json("run", "uplinkfast", "--sim", "--explain")["lab"] == "uplinkfast"


def test_the_story_of_a_dead_root_shows_the_repair_and_the_ports_that_it_keeps():
    lab = load_lab("dead-root-protected")
    steps = [
        step for step in replay(lab, run_lab(lab, sim=True)["trials"][0]).steps if step["at"] >= 20
    ]
    texts = [line["text"] for step in steps for line in step["lines"]]
    deeds = [text for text in texts if text.startswith("Protection")]
    assert deeds[0].startswith(
        "Protection repairs the tree: no detour works for the failed link s1:1"
    )
    assert "Protection opens s5 port 2 in the switch" in deeds
    paths = [(step["at"], step["set"]["path:0"]) for step in steps if "path:0" in step["set"]]
    assert max(at for at, path in paths if path is None) < 20.01 and paths[-1][1]
    kept = {
        value for step in steps for key, value in step["set"].items() if key.startswith("frozen:")
    }
    assert kept == {"open", "closed", None}
