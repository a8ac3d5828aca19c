"""A result as CSV and as JUnit XML."""

from __future__ import annotations

import csv
import io
from typing import Iterator
from xml.etree import ElementTree

from ...controller.json_types import Json
from ...topologies.problems import printable
from .series import windows
from .stored_lab import mode_of

_EVENT_COLUMNS = ("at_s", "action", "target")
_RUN_COLUMNS = (
    *("lab", "backend", "trial", *_EVENT_COLUMNS),
    *("from", "to", "kind", "outage_s", "sent", "lost", "duplicates", "on_path"),
    *("outcome", "recovery_s", "total_loss_s", "gaps", "cut_off", "interval_s", "resolution_s"),
    *("mode", "protection", "speed", "seed", "loops", "converged_s", "passed"),
)
_BENCH_COLUMNS = (
    *("backend", "topology", "fault", "contender", "flow_cache", "trial", "outage_s", "healed"),
    *("outcome", "recovery_s", "total_loss_s", "gaps", "interval_s"),
    *("mode", "protection", "speed", "seed"),
)


def as_csv(result: Json) -> bytes:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    columns, rows = (
        (_BENCH_COLUMNS, _bench_rows) if "cells" in result else (_RUN_COLUMNS, _run_rows)
    )
    common = {key: result[key] for key in ("lab", "backend", "speed")}
    common["seed"] = result["environment"]["seed"]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore")
    writer.writeheader()
    for row in rows(result):
        writer.writerow({key: _cell(value) for key, value in {**common, **row}.items()})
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
        }
        rows = [
            {
                **about,
                **{key: event[key] for key in _EVENT_COLUMNS},
                **probe,
                "gaps": probe["gap_count"],
                "outcome": _outcome(probe["outage_s"]) if probe["sent"] else "nothing sent",
            }
            for event in windows(trial)
            for probe in event["probes"]
        ]
        yield from rows or [{**about, "at_s": 0, "action": "whole run", "outcome": "no probe"}]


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
        f"trial {n}": trial["failures"] for n, trial in enumerate(result.get("trials", []), start=1)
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
