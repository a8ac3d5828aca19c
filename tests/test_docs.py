import re

import pytest

from stplab.cli.main import stplab

from judges import CHECKOUT
from tutorial import follow, follow_page

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_tutorial_in_the_simulator(tmp_path):
    assert follow(with_root=False, folder=tmp_path) > 20
    assert all((tmp_path / name).exists() for name in ("indirect.html", "mine.svg", "mine.html"))


def test_the_page_on_studies(tmp_path):
    follow_page("studies.md", tmp_path)
    assert (tmp_path / "lag.pdf").exists() and (tmp_path / "rings/result.csv").exists()


def test_the_page_on_mst(tmp_path):
    assert follow_page("mst.md", tmp_path) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_command_and_option_is_in_the_reference():
    reference = text_of(CHECKOUT / "docs/commands.md")
    for name, command in stplab.commands.items():
        options = [word for option in command.params for word in option.opts if word[0] == "-"]
        assert [w for w in (name, *options) if not re.search(rf"`{w}[ `]", reference)] == []
