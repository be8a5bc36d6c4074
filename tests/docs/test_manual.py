"""The manual is current, and holds together."""

import re

import pytest

from tests.docs import reference
from tests.docs.pages import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def links(page):
    """Each as (file, heading)."""
    found = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / file).resolve() if file else page, heading) for file, heading in found]


def headings(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize(("name", "text"), reference.pages().items(), ids=list(reference.pages()))
def test_the_reference_says_what_the_code_does(name, text):
    assert (reference.FOLDER / name).read_text("utf-8") == text, "Run python -m tests.docs.reference"


def test_every_flag_is_in_the_reference():
    flags = {flag for parser in reference.COMMANDS.values() for flag in parser._option_string_actions}
    assert flags - set(re.findall(r"`(--[\w-]+)", "".join(reference.pages().values()))) == {"-h", "--help"}


def test_every_link_leads_somewhere():
    broken = [
        (page.name, file.name, heading)
        for page in PAGES
        for file, heading in links(page)
        if not file.exists() or (heading and heading not in headings(file))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {file for file, _ in links(PAGES[0])}
