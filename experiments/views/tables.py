"""A result's figures as rows of text, for the terminal and the page alike."""

from __future__ import annotations

import statistics
from typing import Iterable, Iterator, NamedTuple, Sequence

from ...controller.json_types import Json
from ...topologies.labfile.units import format_rate, format_time, time_or_never
from ..measure.cut_off import never_recovered
from ..results.stats import median, worst
from ..results.windows import event_name, proves_nothing, windows

# A gap that starts this long after its event would be misread without the time of recovery.
_LATE_GAP = 1.0
# A shorter round trip is the machine's own, and not the links'.
_ROUND_TRIP_WORTH_TELLING = 0.002


class Table(NamedTuple):
    """A heading that ends in ">" is over a column of figures."""

    headings: list[str]
    rows: list[list[str]]


def provenance(result: Json) -> str:
    environment = result["environment"]
    if result["backend"] == "sim":
        return "simulated, not measured"
    if "open_vswitch" not in environment:
        return "measured"
    other = f", under {environment['controller']['name']}" if "controller" in environment else ""
    other = "" if "study" in result else other
    faster = f", timers {result['speed']:g} times faster" if result["speed"] != 1 else ""
    return (
        f"measured on Open vSwitch {environment['open_vswitch']},"
        f" {environment['datapath']} datapath{faster}{other}"
    )


def format_outage(seconds: float | None) -> str:
    return "did not recover" if seconds is None else format_time(seconds)


def probe_name(probe: Json) -> str:
    return f"{probe['kind']} {probe['from']} > {probe['to']}"


def outage_tells_all(probes: Iterable[Json]) -> bool:
    """Whether none had more than one gap, and none had its gap long after the event."""

    def is_late(probe: Json) -> bool:
        delay = (probe["recovery_s"] or 0) - (probe["outage_s"] or 0)
        return bool(delay > _LATE_GAP + probe["interval_s"])

    return not any(probe["gap_count"] > 1 or is_late(probe) for probe in probes)


def gap_headings(of_several: bool) -> list[str]:
    if of_several:
        return ["most gaps>", "worst total loss>", "worst recovery>"]
    return ["gaps>", "total loss>", "recovery>"]


def gap_cells(probes: Sequence[Json]) -> list[str]:
    if not any(probe["gap_count"] for probe in probes):
        return ["0", "", ""]
    times = (worst([probe[key] for probe in probes]) for key in ("total_loss_s", "recovery_s"))
    return [
        str(max(probe["gap_count"] for probe in probes)),
        *("-" if time is None else format_time(time) for time in times),
    ]


def event_table(trials: Sequence[Json]) -> Table:
    several, events = len(trials) > 1, [windows(trial) for trial in trials]
    with_gaps = not outage_tells_all(p for each in events for e in each for p in e["probes"])
    figures = ["median outage>", "worst>"] if several else ["outage>"]
    if with_gaps:
        figures += gap_headings(several)
    table = Table(["at>", "event", "probe", *figures, "lost>", "duplicates>", ""], [])
    for repeats in zip(*events):
        lead = [f"{repeats[0]['at_s']:g} s", event_name(repeats[0])]
        if not repeats[0]["probes"]:
            table.rows.append(lead)
        for probes in zip(*(repeat["probes"] for repeat in repeats)):
            table.rows.append([*lead, *_probe_cells(probes, with_gaps)])
            lead = ["", ""]
    return table


def _probe_cells(probes: Sequence[Json], with_gaps: bool) -> list[str]:
    """Of one probe under one event, in every trial."""
    sent = [probe for probe in probes if probe["sent"]]
    outages = [probe["outage_s"] for probe in sent]
    figures = [
        _probes_outage(probes[0], statistic(outages)) if sent else "nothing sent"
        for statistic in ((median, worst) if len(probes) > 1 else (worst,))
    ]
    if with_gaps:
        figures += gap_cells(sent)
    return [
        probe_name(probes[0]),
        *figures,
        str(sum(p["lost"] for p in probes)),
        str(sum(p["duplicates"] for p in probes)),
        "; ".join(_remarks(probes)),
    ]


def _probes_outage(probe: Json, outage: float | None) -> str:
    """TCP and lossy links hide a short gap, so that seeing none does not show that there was none."""
    if outage == 0 and (probe["kind"] in ("tcp", "iperf") or "background_lost" in probe):
        return f"under {format_time(probe['resolution_s'])}"
    return format_outage(outage)


def _remarks(probes: Sequence[Json]) -> Iterator[str]:
    unhealed, off_path = sum(map(never_recovered, probes)), sum(proves_nothing([p]) for p in probes)
    if off_path == len(probes):
        yield "off this probe's path: proves nothing"
    elif off_path:
        yield f"{off_path} of {len(probes)} were off this probe's path"
    if unhealed and len(probes) > 1:
        yield f"{unhealed} of {len(probes)} never recovered"
    if background := sum(probe.get("background_lost", 0) for probe in probes):
        yield f"{background} lost to the links themselves"
    if reordered := sum(probe.get("reordered", 0) for probe in probes):
        yield f"{reordered} reordered"
    if rates := [rate for probe in probes for _, rate in probe.get("throughput", ())]:
        yield f"{format_rate(statistics.fmean(rates))} on average"
    times = [_round_trip(probes, when) for when in ("before", "after", "whole run")]
    if max(time or 0 for time in times) >= _ROUND_TRIP_WORTH_TELLING:
        yield "round trip " + ", then ".join(format_time(t) for t in times if t is not None)


def _round_trip(probes: Sequence[Json], when: str) -> float | None:
    times = [probe.get("rtt_s", {}).get(when) for probe in probes]
    if when == "whole run":
        times = [time for probe in probes for _, time in probe.get("round_trips", ())]
    known = [time for time in times if time is not None]
    return median(known) if known else None


def bench_table(cells: Iterable[Json]) -> Table:
    headings = ["topology", "fault", "contender", "cache", "trials>", "median>", "95%>", "max>"]
    return Table([*headings, "messages>", "rules>", ""], [_bench_row(cell) for cell in cells])


def _bench_row(cell: Json) -> list[str]:
    return [
        *(cell[key] for key in ("topology", "fault", "contender")),
        "on" if cell["flow_cache"] else "off",
        str(cell["trials"]),
        *(
            time_or_never(cell[k]) if cell["trials"] else "-"
            for k in ("median_s", "p95_s", "max_s")
        ),
        *(_median_count(cell.get(key, ())) for key in ("control_messages", "rules_after")),
        "; ".join(_bench_remarks(cell)),
    ]


def _median_count(counts: Iterable[int | None]) -> str:
    known = [count for count in counts if count]
    return f"{statistics.median(known):,.0f}" if known else ""


def _bench_remarks(cell: Json) -> Iterator[str]:
    if cell.get("never_healed"):
        yield f"{cell['never_healed']} never healed"
    if gapped := [count for count in cell.get("gap_counts", []) if (count or 0) > 1]:
        middle, most = (time_or_never(of(cell["total_losses_s"])) for of in (median, worst))
        yield f"{len(gapped)} had several gaps (up to {max(gapped)}): total loss {middle}, max {most}"
    if cell.get("unsettled"):
        yield f"{cell['unsettled']} never settled"
    if cell["refused"]:
        yield f"{len(cell['refused'])} refused: {cell['refused'][0]}"
    if cell["fault"] == "none":
        yield f"probe's longest pause {format_time(cell['longest_pause_s'])}"
