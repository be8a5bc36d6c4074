import openpyxl

from cellform.plant import Costs
from cellform.report import write_workbook
from cellform.report.workbook import book as workbook
from cellform.results.status import PlantStatus, RunFailure
from tests.planning.loaded_shop import CELLS, DEPARTMENTS, lathe_shop
from tests.planning.loaded_shop import outcome_with as loaded_outcome
from tests.planning.shop import DEMAND, HOSTILE, SPLIT, TODAY, TWO_SAWS, hostile_outcome, outcome_of, shop
from tests.report.plants import outcome_with


def written(tmp_path, *outcomes, **options):
    write_workbook(tmp_path / "alternatives.xlsx", outcomes, run_id="run", **options)
    return openpyxl.load_workbook(tmp_path / "alternatives.xlsx")


def rows(sheet):
    headings, *values = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in values]


def test_the_sheets_hold_the_figures_the_cells_and_the_steps(tmp_path):
    book = written(tmp_path, outcome_of(shop(current_layout=TODAY, demand=DEMAND), SPLIT, None, TWO_SAWS))
    assert book.sheetnames == [
        "Verdict",
        "Summary",
        "Cells",
        "Steps",
        "Machines",
        "Parts",
        "From-to",
        "Matrix",
        "Scenarios",
    ]
    wanted = ("Layout", "Recommended", "Exceptional elements", "Exceptional elements saved", "Moves", "Setup cost")
    assert [tuple(row[key] for key in wanted) for row in rows(book["Summary"])] == [
        ("Today", None, 5, None, 0, 1000),
        ("A", "yes", 0, 5, 2, 1100),
        ("B", None, 2, 3, 2, 1000),
    ]
    assert rows(book["Scenarios"])[1]["Note"] == "Raise max_machines to 3."
    saw, dial = rows(book["Machines"])[-1], rows(book["Parts"])[3]
    assert (saw["Machine"], saw["Today"], saw["Layout A"]) == ("Saw", "North", "Lathe cell, North")
    assert (dial["Part"], dial["Demand"], dial["Today"], dial["Layout A"]) == ("dial", 100.5, "North", "North")
    assert [row["Step"] for row in rows(book["Steps"])][:2] == [
        "Move Mill from South to North",
        "Buy another Saw for Lathe cell",
    ]


def test_the_workbook_has_the_verdict_the_loads_the_trips_and_the_matrix(tmp_path):
    book = written(tmp_path, outcome_with("build"))
    best = next(row for row in rows(book["Summary"]) if row["Recommended"])
    assert [best[key] for key in ("Layout", "Verdict", "Trips between cells", "Project cost")] == ["A", "build", 0, 110]
    wanted = ("Machine", "Number", "To buy", "Hours", "Utilisation", "Overloaded")
    assert {tuple(row[key] for key in wanted) for row in rows(book["Cells"]) if row["Layout"] == "A"} == {
        ("Drill", 1, None, 30, 0.3, None),
        ("Lathe", 2, None, 110, 0.55, None),
        ("Mill", 1, None, 90, 0.9, "yes"),
        ("Saw", 1, None, 10, 0.1, None),
        ("Saw", 1, 1, 20, 0.2, None),
    }
    assert rows(book["Parts"])[3]["Description"] == "=Dial, brass"
    assert list(book["From-to"].values)[-4:] == [
        ("shop: today's layout, in pieces", None, None),
        ("From ↓ to →", "North", "South"),
        ("North", None, 103.5),
        ("South", 115.5, None),
    ]
    _, (_, _, *machines), *parts = written(tmp_path, outcome_of(shop(), SPLIT))["Matrix"].values
    marks = {(row[1], m): mark for row in parts for m, mark in zip(machines, row[2:], strict=True) if mark}
    assert marks == dict.fromkeys(shop().pairs, 1) | {("dial", "Saw"): "x", ("edge", "Saw"): "x"}


def test_each_plant_has_its_date_and_any_later_failure(tmp_path):
    failure = RunFailure("20260302T020000Z-b", "No file.")
    statuses = {name: PlantStatus(name, "20260301T020000Z-a", failure) for name in ("shop", "older")}
    older, failed, layout = rows(written(tmp_path, outcome_of(shop(), SPLIT), statuses=statuses)["Summary"])
    assert layout["Result of"] == older["Result of"] == "Sunday 1 March 2026, 02:00 UTC"
    assert all("Monday 2 March 2026" in row["Note"] and "No file." in row["Note"] for row in (older, failed))


def test_names_stay_text(tmp_path):
    book = written(tmp_path, hostile_outcome(), failures={"=2+2": "=cmd|x"})
    assert {row["Machine"] for row in rows(book["Machines"])} == set(HOSTILE)
    assert {row["Part"] for row in rows(book["Parts"])} == set(HOSTILE)
    assert [rows(book["Summary"])[0][key] for key in ("Plant", "Status", "Note")] == ["=2+2", "failed", "=cmd|x"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_run_in_which_every_plant_failed_still_has_a_workbook(tmp_path):
    assert rows(written(tmp_path, failures={"shop": "No file."})["Summary"])[0]["Note"] == "No file."


def test_past_its_limits_the_workbook_keeps_the_recommended_layout_and_says_what_it_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "PART_ENTRIES", 5)
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 4)
    book = written(tmp_path, outcome_of(shop(), SPLIT, TWO_SAWS))
    assert [len(rows(book[name])) for name in ("Parts", "Parts 2")] == [3, 2]
    assert list(rows(book["Parts"])[0]) == ["Plant", "Part", "Layout A"]
    assert "alternatives.parquet" in rows(book["Summary"])[1]["Note"]


def test_it_opens_on_the_verdict_which_prints_on_one_page(tmp_path):
    plant = lathe_shop(costs=Costs(4, 100, 2, "year", "€"), current_layout=DEPARTMENTS | {"Turning": ("Lathe", "Pack")})
    book = written(tmp_path, loaded_outcome(plant, CELLS))
    sheet, setup = book.active, book.active.page_setup
    assert (sheet.title, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("Verdict", True)
    assert setup.fitToWidth in (None, 1) and setup.fitToHeight in (None, 1)  # the default is one page
    lines = [" | ".join(filter(None, line)) for line in sheet.values]
    assert lines[1] == "Build layout A." and "pays back in 15 months" in lines[2]
    assert {"Trips between areas (lots) | 80 | 20", "Net saving over 2 years | €180"} <= set(lines)
    assert [row["Stage"] for row in rows(book["Steps"]) if row["Action"] == "move"] == [1, 2, 2]
