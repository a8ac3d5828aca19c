import math

import pytest

from stplab.experiments import run_lab
from stplab.experiments.results.stored_lab import lab_of as lab_of_result
from stplab.experiments.views.story.replay import replay
from stplab.topologies import load_lab
from stplab.topologies.loader import shipped_labs

from scenario import lab_of, triangle_text

D1_D2, A_D1, A_D2, C, S = range(5)


def replayed(lab):
    result = run_lab(lab, sim=True)
    return replay(lab_of_result(result), result["trials"][0]), result["trials"][0]


def picture_at(story, time):
    picture = dict(story.base)
    for step in (step for step in story.steps if step["at"] <= time):
        picture.update(step["set"])
    return picture


def test_the_path_goes_with_the_link_and_returns_with_the_new_tree():
    story, _ = replayed(load_lab("direct"))
    paths = [picture_at(story, time)["path:0"] for time in (1, 20, 33)]
    assert paths == [[C, A_D1, D1_D2, S], None, [C, A_D2, S]]


def test_under_protection_frames_take_the_detour_while_the_protocol_listens():
    story, trial = replayed(load_lab("direct", protect=True))
    during, after = picture_at(story, 10), picture_at(story, trial["duration_s"])
    assert during["port:1:2:A"]["state"] == "listening"
    assert (during["diverted"], during[f"detour:{A_D1}"]) == ([A_D1], [A_D2, D1_D2])
    assert during["path:0"] == [C, A_D2, D1_D2, D1_D2, S]
    assert (after["diverted"], after["path:0"]) == (None, [C, A_D2, S])


def test_without_bfd_a_silent_link_takes_no_detour():
    extra = "bfd: 0\nprobes: [{from: C, to: S}]\nevents: [{at: 1, silence: 'A:2/1'}]"
    picture = picture_at(replayed(lab_of(triangle_text(extra=extra), protect=True))[0], 2)
    assert (picture.get("diverted"), picture["path:0"], picture[f"fault:{A_D1}"]) == (
        None,
        None,
        "silence",
    )


@pytest.mark.parametrize(
    "name", ["protection", "vlan-load-sharing", "etherchannel", "indirect", "rstp"]
)
def test_a_path_is_drawn_whenever_the_probe_gets_through(name):
    story, trial = replayed(load_lab(name))
    for time in (0.25 + turn / 2 for turn in range(int(2 * trial["duration_s"]))):
        for index, probe in enumerate(trial["probes"]):
            lost = any(start <= time < (end or 1e9) for start, end in probe["gaps"])
            assert bool(picture_at(story, time).get(f"path:{index}")) != lost, (time, probe)


def test_a_member_that_leaves_its_bundle_is_drawn_apart_from_it():
    picture = picture_at(replayed(load_lab("etherchannel"))[0], 3)
    assert [picture[f"port:1:{wire}:A"]["state"] for wire in (1, 2)] == ["disabled", "forwarding"]


def test_changes_of_one_moment_keep_their_order():
    extra = "events: [{at: 1, switch: A, do: [set vlan 5 3/1, set port disable 3/1]}]"
    story, _ = replayed(lab_of(triangle_text(extra=extra)))
    assert picture_at(story, 1)["port:5:3:A"]["state"] == "disabled"


@pytest.mark.parametrize("name", shipped_labs())
def test_the_last_picture_is_the_final_state(name):
    story, trial = replayed(load_lab(name))
    picture = picture_at(story, math.inf)
    drawn = {
        (*key.split(":")[1::2], port["name"]): port["state"]
        for key, port in picture.items()
        if key.startswith("port") and port["state"] != "disabled"
    }
    trees = [
        (name, *item)
        for name, s in trial["final"]["switches"].items()
        for item in s["vlans"].items()
    ]
    assert drawn == {
        (vlan, name, port): seen["state"]
        for name, vlan, tree in trees
        for port, seen in tree["ports"].items()
        if seen["state"] != "disabled"
    }
    assert all(picture[f"root:{vlan}:{name}"] == tree["root_cost"] for name, vlan, tree in trees)


def test_folding_keeps_the_picture():
    story, _ = replayed(load_lab("rstp"))
    whole, count = picture_at(story, 9), sum(step["at"] < 8 for step in story.steps)
    story.fold(count)
    assert story.steps[0]["at"] == 8 and picture_at(story, 9) == whole


def test_a_port_that_protection_has_not_frozen_is_followed_at_once():
    """The hub has no other switch port while A:2 is down, so the interlock knows no link there."""
    story, trial = replayed(
        lab_of("""
            protection: true
            switches: [A]
            hubs: [U]
            hosts: [a, u]
            links: [[a, A], {ends: [A, U], state: down}, [u, U]]
            probes: [{from: a, to: u}]
            events: [{at: 1, up: "A:2"}]
        """)
    )
    assert picture_at(story, trial["duration_s"])["path:0"] == [0, 1, 2]
    assert trial["events"][0]["probes"][0]["on_path"]
