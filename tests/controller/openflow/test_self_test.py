import random

import pytest

from stplab.controller.openflow import decoding
from stplab.controller.openflow.reconciliation.self_test import (
    IN_BAND,
    OWN_STP,
    Soundings,
    is_sounding,
)

PACKET_OUT_HEAD = 40


def sound(soundings, comes_back):
    for message in decoding.split(soundings.next_round(own_address=5)):
        frame = message[PACKET_OUT_HEAD:]
        assert is_sounding(frame)
        if comes_back(frame):
            soundings.came_back(frame)
    return soundings.believed


@pytest.mark.parametrize("kind", [OWN_STP, IN_BAND])
def test_a_frame_that_is_always_taken_is_believed_until_one_returns(kind):
    soundings = Soundings()
    verdicts = [sound(soundings, lambda frame: kind.encode() not in frame) for _ in range(5)]
    assert verdicts == [set(), set(), {kind}, {kind}, {kind}]
    assert sound(soundings, lambda frame: False) == set() and kind in soundings.suspected
    assert sound(soundings, lambda frame: True) == set() and not soundings.suspected


@pytest.mark.parametrize("loss", [0.2, 0.5, 0.8, 1])
def test_frames_lost_to_a_flood_raise_no_alarm(loss):
    soundings, chance = Soundings(), random.Random(1)
    assert not any(sound(soundings, lambda _: chance.random() >= loss) for _ in range(2000))
