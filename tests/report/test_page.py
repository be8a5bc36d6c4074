"""The page, as headless Chromium shows it."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pyarrow.compute
import pyarrow.parquet
import pytest

from cellform import Cell, Limits, Scenario, read_plant, solve_all
from cellform.plant import Costs
from cellform.report import page as report_page
from cellform.report import write_report
from cellform.results.status import PlantStatus, RunFailure
from cellform.results.tables import alternatives_table
from tests.floor.halls import write_hall
from tests.planning import loaded_shop
from tests.planning.loaded_shop import CELLS, lathe_shop
from tests.planning.loaded_shop import outcome_with as of_layouts
from tests.planning.shop import (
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
from tests.queueing import shops
from tests.report.plants import outcome_with, timed_shop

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


def covered_labels(page):
    """The pairs of visible texts that overlap, in the drawings and around them."""
    return page.evaluate(
        """() => {
            const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), boxes = [], found = [];
            while (walker.nextNode()) {
                const node = walker.currentNode, range = document.createRange(), parent = node.parentElement;
                if (!node.data.trim() || !parent.checkVisibility()) continue;
                range.selectNode(node);
                const clipped = getComputedStyle(parent).overflow == 'hidden';
                for (const box of clipped ? [parent.getBoundingClientRect()] : range.getClientRects())
                    boxes.push([node, box]);
            }
            boxes.forEach(([one, a], n) => boxes.slice(0, n).forEach(([other, b]) => {
                const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                if (one != other && across > 2 && down > 3) found.push([one.data, other.data]);
            }));
            return found;
        }"""
    )


def test_the_page_answers_the_six_questions_in_order(show):
    previous = {"shop": alternatives_table("run-0", outcome_of(timed_shop(), TODAY))}
    page = show(outcome_with("build"), previous=previous)
    assert [text[:10] for text in page.locator("h2").all_inner_texts()] == [
        "1 Should w", "2 What are", "3 What sti", "4 Will it ", "5 How do w", "6 What els"
    ]  # fmt: skip
    decision, cells, travel, holding, steps, proof = (page.locator(".question").nth(n) for n in range(6))
    assert "fall by 6% to bring Mill" in holding.inner_text() and "lot_size" in holding.inner_text()
    assert decision.locator(".verdict.build h3").inner_text() == "✔ Build layout A."
    assert " ".join(decision.locator(".tiles b").all_inner_texts()) == "100% 100% 0 1 1 100 110 438 1,204 0.25 periods"
    assert "The recommended layout has changed." in decision.locator(".changes").inner_text()
    mill, lathe = (cells.locator("tr:not(.members)", has_text=name).inner_text().split() for name in ("Mill", "Lathe"))
    assert (mill, lathe[-3:]) == (["Mill", "1", "3", "▲90%"], ["2", "2", "55%"])
    assert [svg.locator(".trip").count() for svg in travel.locator(".flows svg").all()] == [2, 0]
    assert travel.locator(".from-to").last.locator("tbody td").all_text_contents() == ["", "104", "116", ""]
    assert "The largest 1 of 5 parts makes 86% of the volume" in travel.locator(".quantities").inner_text()
    assert steps.locator(".steps .buy").inner_text().split("\t")[1:] == ["Buy another Saw for South", "100"]
    assert steps.locator(".total").inner_text().endswith("110")
    assert sorted(proof.locator(".chart > svg :is(.badge, .today) text").all_text_contents()) == ["A", "B", "Today"]
    assert (proof.locator(".matrix").count(), proof.locator(".matrix:visible").count()) == (3, 1)
    assert "Raise max_machines to 3." in proof.locator(".scenarios").inner_text()
    assert "Floor space" in proof.locator(".assumptions").inner_text()
    plain = " ".join(section.inner_text() for section in (decision, cells, travel, holding, steps))
    assert re.findall(r"(?i)exceptional|\bvoid|efficacy|λ|aspiration|\bNIS\b|setup cost|proven", plain) == []
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")
    assert covered_labels(page) == []
    page.set_viewport_size({"width": A4_BETWEEN_MARGINS, "height": 1000})
    page.emulate_media(media="print")
    assert covered_labels(page) == []


def test_the_page_gives_the_stages_the_least_trip_cost_and_the_proof_of_the_saving(show):
    plant = lathe_shop(costs=Costs(10, 100, 2, "year", "EUR"))
    page = show(solve_all(plant, [Scenario(Limits(cells=2, copies=(1, 2), remainder=True), method="saving")]))
    assert "It stops paying if a trip costs less than 3 EUR." in page.inner_text(".verdict")
    stages = [line.split("\t")[1:] for line in page.locator(".stages tbody tr").all_inner_texts()]
    assert stages[-1][1:] == ["300 EUR", "40", "500 EUR", "7 months"] and len(stages) == 2
    assert page.locator(".question").nth(4).locator(".steps .stage").count() == 2
    assert (
        page.locator(".proof")
        .first.inner_text()
        .startswith("Proven: no viable layout within these limits (2 cells, max 2")
    )
    assert "700 net saving" in page.inner_text(".scenarios")
    assert covered_labels(page) == []


def test_a_long_log_with_a_long_forecast_keeps_to_one_screen_and_slow_cells_get_no_green_box(show, tmp_path):
    forecast = {f"Plan for {year}": {"a": year - 1800} for year in range(2030, 2040)}
    page = show(of_layouts(replace(read_plant(shops.write_log(tmp_path, months=20)), forecast=forecast), shops.SPLIT))
    holding = page.locator(".question").nth(3)
    assert holding.bounding_box()["height"] < 900 and holding.locator(".loads .front").count() == 4
    assert holding.locator(".cases tbody tr").count() == 13 and "has 18 more cases" in holding.inner_text()
    assert "operators, breakdowns, priorities" in holding.inner_text()
    assert "Queues grow most at Lathe in" in page.inner_text(".verdict.build.slow")
    assert "One more machine there" in page.inner_text(".question")


def test_the_verdict_and_its_figures_fit_the_first_screen_of_a_laptop(show):
    costs, forecast = Costs(9, 1, 3, "year", "€"), {"2031": {"a": 120}}
    today = {"Turning": ("Lathe",), "Cutting": ("Drill", "Mill")}
    page = show(of_layouts(shops.two_lathes(current_layout=today, costs=costs, forecast=forecast), shops.SPLIT))
    page.set_viewport_size({"width": 1366, "height": 700})
    assert page.locator(".verdict dt").all_inner_texts()[:4] == ["Cost", "Cells", "Lead time", "Growth"]
    last = page.locator(".tiles").last.bounding_box()
    assert "Net saving" in page.locator(".tiles").last.inner_text() and last["y"] + last["height"] < 700
    assert page.locator(".scroll:has(.layouts)").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_the_floor_is_drawn_to_scale_with_what_moves_or_else_the_page_says_what_to_add(show, tmp_path):
    page = show(solve_all(read_plant(write_hall(tmp_path)), [Scenario(Limits(cells=2), 1)]))
    for drawing, lathe in zip(page.locator(".floor svg").all(), (2, 4), strict=True):
        hall, box = (
            drawing.locator(".hall").bounding_box(),
            drawing.locator("g:has-text('Lathe') rect.moved").bounding_box(),
        )
        assert 8 * (box["x"] - hall["x"]) / hall["width"] == pytest.approx(lathe, abs=0.02)
        assert box["y"] + box["height"] == pytest.approx(hall["y"] + hall["height"], abs=2)  # y points up
        assert (drawing.locator(".machine.moved").count(), drawing.locator(".flow").count()) == (2, 2)
    assert "[floor]" in show(outcome_with("build")).locator(".question").nth(1).locator(".note").first.inner_text()


def test_without_times_the_page_says_only_what_lead_time_needs(show):
    page = show(of_layouts(lathe_shop(loads={}), CELLS))
    assert page.locator(".question").nth(3).locator("> :not(h2)").all_inner_texts()[0].count("need times") == 1
    assert page.locator(".question").nth(3).locator("> :not(h2)").count() == 1
    assert "Lead time" not in page.locator(".question").first.inner_text()


def test_the_verdicts_look_different_even_without_colour_and_only_build_gives_steps(show):
    looks, frame = set(), "box => [getComputedStyle(box).borderTopStyle, box.querySelector('.sign').innerText]"
    for verdict in ("build", "keep today", "no good cells"):
        page = show(outcome_with(verdict))
        looks |= set(page.locator(f".verdict.{verdict.replace(' ', '-')}").evaluate(frame))
        shown = page.locator(".question").nth(4).inner_text()
        assert ("cellform adopt" in shown) == ("not advised" not in page.inner_text("article")) == (verdict == "build")
    assert len(looks) == 6
    assert page.inner_text(".verdict code").startswith("cellform init")


def test_what_still_travels_is_named_with_its_description_and_the_cost_of_a_copy(show):
    page = show(outcome_of(timed_shop(), SPLIT))
    first = page.locator(".travellers tbody tr").first.inner_text().split("\t")
    assert (first[0], first[2:]) == ("dial =Dial, brass", ["Saw", "100", "83%"])
    assert page.locator(".bottlenecks tbody tr").inner_text().split("\t")[::4] == ["Saw", "100"]


def test_an_old_result_has_its_date_and_says_first_that_a_later_run_failed(show):
    status = PlantStatus("shop", "20260301T020000Z-a", RunFailure("20260302T020000Z-b", "<b>No file.</b>"))
    page = show(outcome_with("build"), statuses={"shop": status})
    text = page.inner_text("article")
    assert page.inner_text(".date") == "Sunday 1 March 2026, 02:00 UTC"
    assert text.index("Monday 2 March 2026, 02:00 UTC, failed") < text.index("<b>No file.</b>") < text.index("Build")
    assert "--run 20260301T020000Z-a " in text


def test_a_result_of_format_1_is_drawn_from_its_rows_and_compared_with(show):
    rows = pyarrow.parquet.read_table(Path(__file__).parents[1] / "results" / "format_1" / "alternatives.parquet")
    (row,) = rows.filter(rows["recommended"]).slice(0, 1).to_pylist()
    name, own = row["plant"], rows.filter(pyarrow.compute.field("plant") == row["plant"])
    statuses = {name: PlantStatus(name, "20260301T020000Z-a")}
    page = show(outcome_of(shop(name="new"), SPLIT), stored={name: own}, statuses=statuses)
    assert page.locator(".overview tbody tr").count() == 2
    old = page.locator("article", has=page.locator(".unjudged"))
    assert row["recommendation"] in old.inner_text()
    assert old.locator("td bdi").count() == row["machines_selected"]
    assert old.locator("p a").get_attribute("href") == "runs/20260301T020000Z-a/report.html"
    assert "Since the last run." in show(outcome_of(shop(name=name), SPLIT), previous={name: own}).inner_text("article")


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
    assert found == ["###..", "ooo..", "###..", "...##", ".xx##"]
    assert page.locator(".machines div").all_text_contents() == ["Drill", "Lathe×2", "Mill", "Lathe×2", "Saw"]
    assert page.locator("td:has(.idle)").all_inner_texts() == ["Lathe buy 1 no part here uses it"]


def test_gaps_and_unproven_ideals_are_not_hidden(show):
    page = show(outcome_of(shop(), TODAY, bound=2))
    assert "Not proven best" in page.inner_text(".question > .proof")
    assert page.locator(".chart > svg .bound").count() == 1
    assert "best found, not all proven" in page.inner_text("body")
    assert page.locator(".status.optimal").count() == 0


def test_names_stay_text(show):
    hostile = hostile_outcome()
    routes = {part: tuple(m for p, m in hostile.plant.pairs if p == part) for part in HOSTILE}
    known = {"routes": routes, "demand": dict.fromkeys(HOSTILE, 1), "descriptions": dict.fromkeys(HOSTILE, HOSTILE[7])}
    hostile = replace(hostile, plant=replace(hostile.plant, **known))
    page = show(hostile, failures={"<i>gone</i>": "<script>alert(1)</script>"})
    assert set(page.locator(".machines bdi").all_text_contents()) == set(HOSTILE)
    assert set(page.locator(".parts i").all_text_contents()) == set(HOSTILE)
    assert page.inner_text("article h1 bdi") == "<b>A&B</b>"
    assert "<script>alert(1)</script>" in page.inner_text(".alert")
    assert page.locator("img, script, r, bdi *, li b, p b, td b:not(.flag)").count() == 0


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


def test_plants_beyond_the_room_keep_their_verdict_and_cells(show, monkeypatch):
    monkeypatch.setattr(report_page, "PAGE_BYTES", 1000)
    page = show(outcome_with("build"))
    assert page.locator("h2").count() == 2
    assert "the rest is left out" in page.inner_text("article")
    assert page.evaluate("[...document.links].every(link => document.querySelector(link.hash))")


def test_a_long_remainder_gives_figures_for_its_most_used_machines_and_names_the_rest(show):
    routes = {"a": ("A", "B"), "b": ("C", "D")} | {f"p{j}": [f"R{i}" for i in range(j, 20)] for j in range(20)}
    cells = Cell(1, ("A", "B"), ("a",)), Cell(2, ("C", "D"), ("b",))
    card = show(loaded_shop.outcome_with(loaded_shop.routed(routes), cells)).locator(".card.remainder")
    assert card.locator("td:first-child").all_inner_texts() == [f"R{i}" for i in range(19, 11, -1)]
    assert re.findall(r"R\d+", card.locator("p", has_text="Used less").inner_text()) == [f"R{i}" for i in range(12)]
