"""How true the lab's links are to their settings, and what a study's trials cost."""

from __future__ import annotations

import statistics
import time
from dataclasses import replace
from typing import Iterator

from .....controller.json_types import Json
from .....topologies import load_lab, parse_lab
from .....topologies.labfile.units import format_rate, format_time, time_or_never
from ....results.stats import median
from ....trials.run import run_lab
from ..bench_topologies import cut_at
from ..targets import verdict

_TOLERANCE = 0.1
_DELAYS, _CONTROL_DELAY = (0.005, 0.02, 0.1), 0.05
# Enough sends are lost at these for the count to be good to a few percent.
_LOSSES, _LOSS_SECONDS = (0.05, 0.2), 20
_RATES = (1_000_000, 10_000_000, 50_000_000)
_TRIALS, _MOST_COST = 20, 6
_PAIR = """
mode: rstp
switches:
  A: {{config: set spantree portfast 2 enable}}
  B: {{config: set spantree portfast 2 enable}}
hosts: [C, S]
links: [{{ends: ["A:1", "B:1"], {link}}}, [C, "A:2"], [S, "B:2"]]
probes: [{{from: C, to: S, {probe}}}]
duration: {seconds}
{more}
"""


def links(datapath: str) -> Iterator[Json]:
    def trial(link: str, probe: str, seconds: float, more: str = "") -> Json:
        text = _PAIR.format(link=link, probe=probe, seconds=seconds, more=more)
        return run_lab(parse_lab(text), datapath=datapath)["trials"][0]

    def round_trip(delay: float) -> float:
        (probe,) = trial(f"delay: {delay}", "kind: ping", 3)["probes"]
        return float(statistics.median(time for _, time in probe["round_trips"] if time))

    switches_own = round_trip(0)
    for delay in _DELAYS:
        seen = round_trip(delay) - switches_own
        words = f"{seen * 1000:.2f} ms more than the {format_time(switches_own)} of a plain link"
        yield _near(f"a link of {format_time(delay)}: round trip", seen, 2 * delay, words)
    for loss in _LOSSES:
        (probe,) = trial(f"loss: {loss:.0%}", "kind: udp, interval: 1ms", _LOSS_SECONDS)["probes"]
        seen = probe["lost"] / probe["sent"]
        words = f"{seen:.2%} of {probe['sent']:,}, in {probe['gap_count']} outages"
        yield _near(f"a link that loses {loss:.0%}: share lost", seen, loss, words)
    for rate in _RATES:
        for stream in ("protocol: tcp", f"protocol: udp, rate: {2 * rate / 1e6}M"):
            (probe,) = trial(f"rate: {rate / 1e6}M, delay: 2ms", f"kind: iperf, {stream}", 5)[
                "probes"
            ]
            seen = statistics.fmean(bits for at, bits in probe["throughput"] if at >= 1)
            name = f"a link of {format_rate(rate)}: {stream[10:13].upper()}'s throughput"
            yield _near(name, seen, rate, format_rate(seen))
    cut = f"control-delay: {_CONTROL_DELAY}\nevents: [{{at: 1s, down: 'A:1'}}]"
    played = trial("", "kind: ping", 2, cut)
    heard = min(
        change["at_s"] for change in played["timeline"] if change.get("state") == "disabled"
    )
    seen = heard - played["events"][0]["played_s"]
    name = f"a control delay of {format_time(_CONTROL_DELAY)}: a cut's report"
    yield _near(name, seen, _CONTROL_DELAY, format_time(seen))


def _near(what: str, seen: float, wanted: float, words: str) -> Json:
    error = seen / wanted - 1
    return verdict(f"{what} within 10%", f"{words} ({error:+.1%})", abs(error) <= _TOLERANCE)


def reuse(datapath: str) -> Iterator[Json]:
    """The trial is one cut, watched for as long as it takes to heal, and no longer."""
    lab = load_lab("rstp")
    lab = replace(lab, events=(cut_at(lab, "A:2/1", at=0.5),), duration=1)
    seconds, medians = [], []
    for trials, fresh in ((1, False), (_TRIALS, False), (_TRIALS, True)):
        start = time.monotonic()
        result = run_lab(lab, trials=trials, fresh=fresh, datapath=datapath)
        seconds.append(time.monotonic() - start)
        outages = [trial["events"][0]["probes"][0]["outage_s"] for trial in result["trials"]]
        medians.append(time_or_never(median(outages)))
    one, reused, anew = seconds
    yield verdict(
        f"{_TRIALS} RSTP trials on the triangle cost at most {_MOST_COST} x one",
        f"{reused / one:.1f} x {one:.1f} s, with a median outage of {medians[1]};"
        f" on fresh networks {anew / one:.1f} x, and {medians[2]}",
        reused <= _MOST_COST * one,
    )
