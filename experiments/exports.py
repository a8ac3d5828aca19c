"""A result as CSV and as JUnit XML."""

from __future__ import annotations

import csv
import io
from typing import Iterator
from xml.etree import ElementTree

from ..topologies.problems import printable
from .network import Json

_PROBE_COLUMNS = ("from", "to", "kind", "outage_s", "sent", "lost", "duplicates", "on_path")


def as_csv(result: Json) -> bytes:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in _rows(result))
    return text.getvalue().encode("utf-8-sig")


def _rows(result: Json) -> Iterator[tuple[object, ...]]:
    if "cells" in result:
        yield (
            "backend",
            "topology",
            "fault",
            "contender",
            "flow_cache",
            "trial",
            "outage_s",
            "healed",
        )
        for cell in result["cells"]:
            lead = (
                result["backend"],
                cell["topology"],
                cell["fault"],
                cell["contender"],
                cell["flow_cache"],
            )
            yield from (
                (*lead, n, s, s is not None) for n, s in enumerate(cell["outages_s"], start=1)
            )
        return
    yield ("lab", "backend", "trial", "at_s", "action", "target", *_PROBE_COLUMNS)
    for number, trial in enumerate(result["trials"], start=1):
        for event in trial["events"]:
            start = (
                result["lab"],
                result["backend"],
                number,
                event["at_s"],
                event["action"],
                event["target"],
            )
            yield from (
                (*start, *(probe[key] for key in _PROBE_COLUMNS)) for probe in event["probes"]
            )


def _cell(value: object) -> object:
    """A spreadsheet would take a name that does not start with a letter for a formula or a date."""
    return f"'{value}" if isinstance(value, str) and not value[:1].isalpha() else value


def as_junit(result: Json) -> bytes:
    """A case for each trial, or for each of a benchmark's targets."""
    cases = {
        f"trial {n}": trial["failures"] for n, trial in enumerate(result.get("trials", []), start=1)
    }
    cases.update({t["target"]: [t["measured"]] * (not t["met"]) for t in result.get("targets", [])})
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
