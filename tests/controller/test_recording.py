from pathlib import Path

import pytest

from stplab.controller.recording import replay

# The lab "protection" on real switches, up to the hand-over after a cut.
FORMAT_1 = Path(__file__).with_name("recording-format-1.jsonl").read_text()


def replayed_as(number):
    return replay(FORMAT_1.replace('"format": 1', f'"format": {number}').splitlines(keepends=True))


def test_a_recording_of_format_1_leads_to_the_same_decisions():
    driver, inputs, differs_at = replayed_as(1)
    assert (inputs, differs_at) == (87, None)
    assert driver.fabric.status()["protection"]["state"] == "protected"


def test_format_2_has_other_failover_groups():
    assert replayed_as(2)[2] is not None


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="format 1 or 2"):
        replayed_as(3)
