import errno
from pathlib import Path

import pytest

from stplab.controller.openflow import inputs
from stplab.controller.openflow import messages as of
from stplab.controller.process.recording import Recorder, packing_version, replay

from command_line import stplab
from model_bench import ModelBench
from scenario import triangle_text


def old_recording(number):
    """The lab "protection" on real switches, up to the hand-over after a cut."""
    return Path(__file__).with_name(f"recording-format-{number}.jsonl")


@pytest.mark.parametrize(("number", "inputs", "root_cost"), [(1, 87, 119), (2, 137, 169)])
def test_an_old_recording_replays_whole_and_is_not_compared(number, inputs, root_cost):
    with old_recording(number).open() as lines:
        status = replay(lines).driver.fabric.status()
    tree = status["switches"]["A"]["vlans"]["1"]
    assert (tree["root_port"], tree["root_cost"]) == ("2/2", root_cost)
    assert [port["state"] for port in tree["ports"].values()] == ["disabled", *["forwarding"] * 2]
    assert status["protection"]["state"] in ("protected", "handing over")
    printed = stplab("replay", old_recording(number)).stdout
    assert f"{inputs} inputs were replayed. The decisions were not compared" in printed


def test_a_later_format_is_refused():
    text = old_recording(2).read_text().replace('"format": 2', '"format": 4')
    with pytest.raises(ValueError, match="format 1 to 3"):
        replay(text.splitlines(keepends=True))


KINDS = {
    "take_over": inputs.TakeOver,
    "connected": inputs.Connected,
    "frame_received": inputs.FrameReceived,
    "station_seen": inputs.StationSeen,
    "station_silent": inputs.StationSilent,
    "barrier_replied": inputs.BarrierReplied,
    "check_switches": inputs.CheckSwitches,
    "read_replied": inputs.ReadReplied,
    "expire_timers": inputs.ExpireTimers,
    "port_changed": inputs.PortStatus,
}


class Recorded:
    def __init__(self, driver, path):
        self._driver, self.recorder = driver, Recorder(path, driver)

    def __getattr__(self, name):
        def record(*arguments):
            *fields, now = arguments
            KINDS[name](*fields).apply(self._driver, now)
            self.recorder.note(KINDS[name](*fields), now)

        return record if name in KINDS else getattr(self._driver, name)


def test_a_recording_with_other_packing_reaches_the_same_trees_and_says_so(tmp_path):
    path = tmp_path / "inputs"
    bench = ModelBench(triangle_text(extra="mode: rstp"), lambda driver: Recorded(driver, path))
    bench.wait(10).set_link("A", 1, False).wait(10)
    path.write_text(path.read_text().replace(packing_version(), "another"))
    again = replay(path.read_text().splitlines(keepends=True))
    assert not again.was_compared and not again.driver.problems
    assert trees(again.driver) == trees(bench.driver)
    assert "were not compared" in stplab("replay", path).stdout


def trees(driver):
    return {name: switch["vlans"] for name, switch in driver.fabric.status()["switches"].items()}


def test_checks_and_repairs_replay_exactly(tmp_path):
    path = tmp_path / "inputs"
    bench = ModelBench(triangle_text(extra="mode: rstp"), lambda driver: Recorded(driver, path))
    bench.wait(10).tamper("A", of.delete_flows(0, 0)).wait(10).send("C")
    lines = path.read_text().splitlines(keepends=True)
    again = replay(lines)
    assert again[1:] == (len(lines) - 1, True, None)
    assert again.driver.checksum == bench.driver.checksum
    assert replay(line for line in lines if "read_replied" not in line).differs_at


def test_a_full_disk_ends_the_recording_and_nothing_else(tmp_path, caplog, monkeypatch):
    def fail(entry):
        raise OSError(errno.ENOSPC, "No space left on device")

    bench = ModelBench(triangle_text(), lambda driver: Recorded(driver, tmp_path / "inputs"))
    monkeypatch.setattr(bench.driver.recorder, "_write", fail)
    assert bench.wait(40).send("C") == ["S"]
    assert caplog.text.count("the recording ends here") == 1
