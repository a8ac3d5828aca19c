"""A result as CSV and as JUnit XML."""

from __future__ import annotations

import csv
import io
import re
from typing import Iterator, Sequence
from xml.etree import ElementTree

from ...controller.json_types import Json
from ...topologies.problems import printable
from .stored_lab import controller_of, mode_of
from .studies import cells_of, label_of
from .windows import windows

_EVENT_COLUMNS = ("at_s", "action", "target")
_CONTROL_COLUMNS = ("control_messages", "control_bytes")
_RUN_COLUMNS = (
    *("lab", "backend", "trial", *_EVENT_COLUMNS),
    *("from", "to", "kind", "outage_s", "sent", "lost", "duplicates", "on_path"),
    *("outcome", "recovery_s", "total_loss_s", "gaps", "cut_off", "interval_s", "resolution_s"),
    *("mode", "protection", "speed", "seed", "loops", "converged_s", "passed"),
    *("controller", "reused", "background_lost", "reordered", "rtt_before_s", "rtt_after_s"),
    *("throughput_bps", *_CONTROL_COLUMNS, "rules_before", "rules_after"),
)
_BENCH_COLUMNS = (
    *("backend", "topology", "fault", "contender", "flow_cache", "trial", "outage_s", "healed"),
    *("outcome", "recovery_s", "total_loss_s", "gaps", "interval_s"),
    *("mode", "protection", "speed", "seed", *_CONTROL_COLUMNS, "rules_after"),
)
_RESERVED = {*_RUN_COLUMNS, *_BENCH_COLUMNS} - {"controller"}
# A parameter such as 8 or 5ms, which no spreadsheet takes for a formula or a date.
_AMOUNT = re.compile(r"[0-9]+(\.[0-9]+)?[A-Za-z%]{0,3}")


def rows_of(result: Json) -> list[Json]:
    """Each has every column. A parameter whose name is taken by one gets "param_" before it."""
    if "cells" in result:
        return [_row(result, row, _BENCH_COLUMNS) for row in _bench_rows(result)]
    rows: list[Json] = []
    for _, cell in cells_of(result):
        for row in _run_rows(cell):
            own = {n: v for n, v in row["params"].items() if n not in ("mode", "protection")}
            named = {f"param_{n}" if n in _RESERVED else n: value for n, value in own.items()}
            rows.append({**_row(cell, row, _RUN_COLUMNS), **named})
    return rows


def _row(result: Json, figures: Json, columns: Sequence[str]) -> Json:
    known = {**result, "seed": result["environment"]["seed"], **figures}
    return {column: known.get(column) for column in columns}


def as_csv(result: Json) -> bytes:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    rows, text = rows_of(result), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]) if rows else _BENCH_COLUMNS)
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {
                key: value
                if key not in _RESERVED and _AMOUNT.fullmatch(str(value))
                else _cell(value)
                for key, value in row.items()
            }
        )
    return text.getvalue().encode("utf-8-sig")


def _run_rows(result: Json) -> Iterator[Json]:
    """A trial that had no probe still gets a row, for its own figures."""
    for number, trial in enumerate(result["trials"], start=1):
        about = {
            "trial": number,
            "mode": mode_of(result, trial),
            "protection": result["environment"]["lab"]["protection"],
            "loops": trial["loops"],
            "converged_s": trial["converged_s"],
            "passed": not trial["failures"],
            "controller": controller_of(result),
            "reused": trial.get("reused", False),
            "params": trial.get("params", {}),
        }
        rows = [
            {
                **about,
                **{key: event[key] for key in _EVENT_COLUMNS},
                **probe,
                **_flattened(event, probe),
                "gaps": probe["gap_count"],
                "outcome": _outcome(probe["outage_s"]) if probe["sent"] else "nothing sent",
            }
            for event in windows(trial)
            for probe in event["probes"]
        ]
        yield from rows or [{**about, "at_s": 0, "action": "whole run", "outcome": "no probe"}]


def _flattened(event: Json, probe: Json) -> Json:
    figures = {f"rtt_{when}_s": value for when, value in probe.get("rtt_s", {}).items()}
    figures.update({f"rules_{when}": count for when, count in event.get("rules", {}).items()})
    figures.update({f"control_{what}": n for what, n in event.get("control", {}).items()})
    if rates := [rate for _, rate in probe.get("throughput", ())]:
        figures["throughput_bps"] = round(sum(rates) / len(rates))
    return figures


def _bench_rows(result: Json) -> Iterator[Json]:
    for cell in result["cells"]:
        for index, outage in enumerate(cell["outages_s"]):
            yield {
                **cell,
                "trial": index + 1,
                "outage_s": outage,
                "healed": outage is not None,
                "outcome": _outcome(outage),
                "recovery_s": cell["recoveries_s"][index],
                "total_loss_s": cell["total_losses_s"][index],
                "gaps": cell["gap_counts"][index],
                "interval_s": cell["probe_interval_s"],
                **{k: cell[k][index] for k in (*_CONTROL_COLUMNS, "rules_after") if k in cell},
            }


def _outcome(outage: float | None) -> str:
    if outage is None:
        return "never recovered"
    return "recovered" if outage else "no loss"


def _cell(value: object) -> object:
    """A spreadsheet would take a name that does not start with a letter for a formula or a date."""
    return f"'{value}" if isinstance(value, str) and value and not value[0].isalpha() else value


def as_junit(result: Json) -> bytes:
    """A case for each trial, or for each of a benchmark's targets."""
    cases = {
        f"{label_of(params)}, trial {n}" if params else f"trial {n}": trial["failures"]
        for params, cell in cells_of(result)
        for n, trial in enumerate(cell.get("trials", []), start=1)
    }
    for target in result.get("targets", []):
        cases[target["target"]] = [] if target["met"] else [target["measured"]]
    name = printable(f"{result['lab']} ({result['backend']})")
    failed = str(sum(map(bool, cases.values())))
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        suites, "testsuite", name=name, tests=str(len(cases)), failures=failed
    )
    for case, failures in cases.items():
        element = ElementTree.SubElement(suite, "testcase", classname=name, name=case)
        if failures:
            failure = ElementTree.SubElement(element, "failure", message=printable(failures[0]))
            failure.text = "\n".join(map(printable, failures))
    return bytes(ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True))
