"""The result's types agree with real results, with the manual and with the JSON Schema."""

import json
import re

import pytest

from stplab.experiments import run_lab
from stplab.experiments.campaigns.sweep import sweep_lab
from stplab.experiments.results.json_schema import RESULT, json_schema
from stplab.experiments.trials.setups import Backend
from stplab.experiments.trials.workers import Workers
from stplab.topologies import load_lab
from stplab.topologies.loader import shipped_labs

from judges import CHECKOUT

DOCS = CHECKOUT / "docs"


def assert_fits(result):
    """Validation drops a key that the types lack, and refuses a value of another type."""
    text = json.dumps(result)
    assert json.loads(json.dumps(RESULT.validate_json(text, strict=True))) == json.loads(text)


def fields(schema):
    return {
        name: (list(kind["properties"]), kind["required"]) for name, kind in schema["$defs"].items()
    }


@pytest.mark.parametrize("name", shipped_labs())
def test_a_run_has_the_fields_of_its_type(name):
    assert_fits(run_lab(load_lab(name), sim=True))


def test_a_sweep_has_the_fields_of_its_type():
    assert_fits(sweep_lab(load_lab("ring,10", mode="rstp"), "down", Backend(sim=True), Workers()))


def test_the_published_schema_follows_from_the_types():
    published = json.loads((DOCS / "result.schema.json").read_text())
    assert fields(published) == fields(json_schema())


def test_the_manual_names_every_field():
    pages = "".join((DOCS / page).read_text() for page in ("results.md", "protection.md"))
    named = set(re.findall(r"`(\w+)`", pages))
    assert {f for names, _ in fields(json_schema()).values() for f in names} - named == set()


def test_the_manuals_tables_list_no_field_that_the_types_lack():
    section = (DOCS / "results.md").read_text().partition("## Fields")[2].partition("###")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`[^|]*)\|", section, re.MULTILINE)))
    known = {field for names, _ in fields(json_schema()).values() for field in names}
    assert len(listed) > 30 and set(listed) - known == set()
