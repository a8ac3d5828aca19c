import random

import pytest

from stplab.controller.openflow import decoding
from stplab.controller.openflow.reconciliation.self_test import (
    IN_BAND,
    OWN_STP,
    SelfTest,
    is_self_test,
)

PACKET_OUT_HEAD = 40


def sound(self_test, comes_back):
    for message in decoding.split(self_test.next_round(own_address=5)):
        frame = message[PACKET_OUT_HEAD:]
        assert is_self_test(frame)
        if comes_back(frame):
            self_test.came_back(frame)
    return self_test.believed


@pytest.mark.parametrize("kind", [OWN_STP, IN_BAND])
def test_a_frame_that_is_always_taken_is_believed_until_one_returns(kind):
    self_test = SelfTest()
    verdicts = [sound(self_test, lambda frame: kind.encode() not in frame) for _ in range(5)]
    assert verdicts == [set(), set(), {kind}, {kind}, {kind}]
    assert sound(self_test, lambda frame: False) == set() and kind in self_test.suspected
    assert sound(self_test, lambda frame: True) == set() and not self_test.suspected


@pytest.mark.parametrize("loss", [0.2, 0.5, 0.8, 1])
def test_frames_lost_to_a_flood_raise_no_alarm(loss):
    self_test, chance = SelfTest(), random.Random(1)
    assert not any(sound(self_test, lambda _: chance.random() >= loss) for _ in range(2000))
