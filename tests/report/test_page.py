"""The page, as headless Chromium shows it."""

import shutil
from dataclasses import replace

import pytest

from cellform.report import write_report
from cellform.results.tables import alternatives_table
from tests.planning.shop import (
    DEMAND,
    HOSTILE,
    SPLIT,
    TODAY,
    TWO_SAWS,
    hostile_outcome,
    outcome_of,
    random_layout,
    random_plant,
    shop,
)

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
FIVE_MB = 5_000_000
A4_BETWEEN_MARGINS = 695


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("there is no Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def show(browser, tmp_path):
    """Write and open a report. Afterwards, no console message, no request and no sideways scrolling must be seen."""
    path, page, noise = tmp_path / "report.html", browser.new_page(offline=True), []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", noise.append)
    page.on("request", lambda request: request.url == path.as_uri() or noise.append(request.url))

    def opened(*outcomes, **options):
        write_report(path, outcomes, run_id="run-1", **options)
        page.goto(path.as_uri())
        return page

    yield opened
    assert noise == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()


def test_the_page_leads_with_the_recommendation_and_has_all_that_backs_it(show):
    plant = shop(current_layout=TODAY, demand=DEMAND, weight="demand")
    previous = {"shop": alternatives_table("run-0", outcome_of(plant, TODAY))}
    page = show(outcome_of(plant, SPLIT, None, TWO_SAWS), previous=previous)
    assert page.locator("h2").first.inner_text() == "Recommended: layout A, with 2 cells"
    assert "The recommended layout has changed." in page.inner_text(".changes")
    assert sorted(page.locator(".chart > svg :is(.badge, .today) text").all_text_contents()) == ["A", "B", "Today"]
    assert page.locator(".matrix:visible").count() == 3
    assert "Buy another Saw for South (cost 100)" in page.locator(".steps li").all_inner_texts()
    assert page.locator(".bottlenecks").last.locator("tbody tr").first.inner_text().split("\t")[::6] == ["Saw", "100"]
    assert "Raise max_machines to 3." in page.inner_text(".scenarios")
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
    page.set_viewport_size({"width": A4_BETWEEN_MARGINS, "height": 1000})
    page.emulate_media(media="print")


def test_each_kind_of_entry_is_drawn_in_its_place_with_its_own_shape(show):
    page = show(outcome_of(shop(), {"1": ("Saw", "Lathe"), "2": ("Mill", "Drill", "Lathe")}))
    found = page.evaluate(
        """() => {
            const svg = document.querySelector('.sheet > svg');
            const hit = (kind, x, y) => svg.querySelector(kind).isPointInStroke(new DOMPoint(x, y));
            const mark = (x, y) => hit('.inside', x + .25, y + .25) ? '#'
                : hit('.exceptional', x + .3, y + .3) ? 'x' : hit('.void path', x, y) ? 'o' : '.';
            return [0, 1, 2, 3, 4].map(y => [0, 1, 2, 3, 4].map(x => mark(x, y)).join(''));
        }"""
    )
    assert found == ["##...", "##.xx", "..###", "..ooo", "..###"]
    assert page.locator(".machines div").all_text_contents() == ["Lathe×2", "Saw", "Drill", "Lathe×2", "Mill"]
    assert page.locator(".cells p").all_inner_texts() == ["1 machine here serves no part of this cell."]


def test_gaps_and_unproven_ideals_are_not_hidden(show):
    page = show(outcome_of(shop(), TODAY, bound=2))
    assert "Not proven best" in page.inner_text(".recommended")
    assert page.locator(".chart > svg .bound").count() == 1
    assert "best found, not all proven" in page.inner_text("body")
    assert page.locator(".status.optimal").count() == 0


def test_names_stay_text(show):
    page = show(hostile_outcome(), failures={"<i>gone</i>": "<script>alert(1)</script>"})
    assert set(page.locator(".machines bdi").all_text_contents()) == set(HOSTILE)
    assert set(page.locator(".parts i").all_text_contents()) == set(HOSTILE)
    assert page.inner_text("article h1 bdi") == "<b>A&B</b>"
    assert "<script>alert(1)</script>" in page.inner_text(".alert")
    assert page.locator("img, script, r, bdi *, li b:not(.copies)").count() == 0


def test_a_plant_without_a_layout_says_why(show):
    assert "Raise max_machines to 3. (2 scenarios)" in show(outcome_of(shop(), None, None)).inner_text(".alert")


def test_a_run_in_which_every_plant_failed_says_why(show):
    assert "No file." in show(failures={"shop": "No file."}).inner_text(".alert")


def test_a_large_matrix_fits_the_page_enlarges_with_part_names_and_prints(show):
    plant = random_plant(0, 60, 1000)
    page = show(outcome_of(plant, random_layout(plant, 0, 8)))
    fits = "sheet => sheet.scrollWidth <= sheet.clientWidth"
    assert page.locator(".sheet").evaluate(fits)
    page.check(".matrix input")
    assert page.locator(".parts i").first.is_visible()
    assert not page.locator(".sheet").evaluate(fits)
    page.emulate_media(media="print")
    assert page.locator(".sheet").evaluate(fits)
    assert page.pdf().startswith(b"%PDF")


def test_dozens_of_plants_open_with_an_overview(show):
    page = show(*(outcome_of(shop(name=f"Plant {n}"), SPLIT, TWO_SAWS) for n in range(12, 0, -1)))
    assert page.locator(".overview a").all_inner_texts() == [f"Plant {n}" for n in range(1, 13)]
    assert page.locator(".matrix:visible").count() == 12


def test_a_large_plant_with_thousands_of_scenarios_stays_under_5_mb_and_says_what_it_left_out(tmp_path):
    plant = random_plant(0, 60, 1000)
    plant = replace(plant, current_layout=random_layout(plant, 99, 8))
    outcome = outcome_of(plant, *(random_layout(plant, seed, 8) for seed in range(50)), bound=1)
    many = tuple(replace(a, label=f"{a.label} · {n}") for n in range(60) for a in outcome.alternatives)
    write_report(tmp_path / "report.html", [replace(outcome, alternatives=many)], run_id="run-1")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(html.encode()) < FIVE_MB
    assert html.count('<figure class="matrix') > 20
    assert "40 of the 50 layouts" in html
    assert "first 300 of 3,000 scenarios" in html
